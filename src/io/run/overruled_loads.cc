#include "overruled_loads.h"

#include <fissura/base/text.h>

namespace fissura::detail {
namespace {

/// Whether a load has a part along which the other entry holds the face.
template <int dim>
bool is_held_against(const BoundaryCondition& load, const BoundaryCondition& hold,
                     const Vec<dim>& face_normal, const Site& site) {
  const Vec<3> normal = site.frame.to_world(face_normal);
  const Vec<3> traction =
      load.stress.is_set() ? load.stress.tensor(site) * normal : load.traction.vector(site);
  double held = hold.displacement.is_set() ? 0 : std::abs(traction * normal);
  for (int axis = 0; axis < 3 && hold.displacement.is_set(); ++axis)
    held += hold.displacement.is_free(axis, site.frame) ? 0 : std::abs(traction[axis]);
  return held > 0.01 * traction.norm();
}

} // namespace

template <int dim>
std::vector<std::string> overruled_loads(const DiscreteModel<dim>& problem, double end_time) {
  const auto& entries = problem.model.boundaries;
  std::vector<Index> holder(entries.size(), no_index);
  collectively(problem.mesh.comm, [&] {
    for (Index f = 0; f < count(problem.mesh.boundary) && problem.model.has_mechanics(); ++f) {
      const auto &hold = problem.boundaries.faces[f].displacement,
                 &load = problem.boundaries.faces[f].load;
      const auto& face = problem.mesh.boundary[f];
      // A later Dirichlet condition is meant to overrule.
      for (const double share : {0.0, 0.13, 0.52, 1.0})
        if (hold && load.entry >= hold.entry &&
            is_held_against<dim>(entries[load.entry], entries[hold.entry], face.normal,
                                 problem.mesh.site_at(centroid(problem.mesh.corners(face.nodes)),
                                                      load.tag, share * end_time)))
          holder[load.entry] = std::max(holder[load.entry], hold.entry);
    }
  });
  reduce_each(holder, MPI_MAX, problem.mesh.comm);
  const auto name_of = [&](Index i) {
    return entries[i].origin.empty() ? concat("boundaries.", i) : entries[i].origin;
  };
  std::vector<std::string> notes;
  for (Index i = 0; i < count(entries); ++i)
    if (holder[i] != no_index)
      notes.push_back(concat("Warning: the traction of ", name_of(i),
                             " is ignored where the displacement of ", name_of(holder[i]),
                             " holds the same faces. To apply it, leave them out of that entry."));
  return notes;
}

template std::vector<std::string> overruled_loads(const DiscreteModel<2>&, double);
template std::vector<std::string> overruled_loads(const DiscreteModel<3>&, double);

} // namespace fissura::detail
