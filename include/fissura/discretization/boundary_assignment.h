#pragma once

#include <fissura/discretization/excavation.h>

#include <map>

#include <vector>

namespace fissura {

/// Which entry of Model::boundaries holds on each local boundary face and fracture edge. It is
/// complete for every face and edge that touches an owned node or has an owned trace.
struct BoundaryAssignment {
  struct Source {
    Index entry = no_index;
    Tag tag; ///< Of the element that the entry selected, for values from the mesh.

    explicit operator bool() const { return entry != no_index; }
  };

  struct Conditions {
    Source flow, displacement, load;
    Source spring, water; ///< The second is a water_level, for its weight.
    Source heat, tracer;
    Source last_load, last_water; ///< Whether they apply at this time or not.
    bool was_held = false;        ///< At t = 0.
  };

  std::vector<Conditions> faces;
  /// An edge's displacement condition is only its own: otherwise it follows each face that it lies
  /// on.
  std::vector<Conditions> edges;
  std::vector<char> edge_follows_faces;
  /// By trace of an excavated cell, where an entry selects it.
  std::map<Index, Conditions> excavated;

  Conditions on_excavated(Index trace) const {
    const auto found = excavated.find(trace);
    return found != excavated.end() ? found->second : Conditions();
  }
};

/// Collective. At one time, and without what is excavated. A load frees the faces that an earlier
/// entry holds against it. Throws InputError for an entry that
/// selects nothing. It is defined in boundary_assignment.templates.h.
template <int dim>
BoundaryAssignment assign_boundaries(const Mesh<dim>& mesh, const Model& model, double time = 0,
                                     const Excavation& excavation = {});

} // namespace fissura
