#pragma once

#include <fissura/base/distributed_space.h>
#include <fissura/base/errors.h>
#include <fissura/discretization/discrete_model.h>

namespace fissura::detail {

/// The flow's boundary conditions on the traces.
template <int dim>
class FlowBoundary {
public:
  /// A condition on one owned trace.
  struct Patch {
    Index trace;
    Vec<dim> centre;
    BoundaryAssignment::Source source;
    Index body;
    double area = 0;
    double outflow = 0; ///< m³/s, if it is given.
  };

  /// Collective. It refers to its arguments. Throws InputError if nothing determines the heads.
  FlowBoundary(const DiscreteModel<dim>& problem, const DistributedSpace& space)
      : problem_(problem), space_(space) {
    if (!problem.model.has_flow())
      throw InputError("Darcy flow needs a model whose physics has flow.");
    find_patches();
    std::vector<double> flags(problem.mesh.trace_layout.n_local());
    for (const Patch& patch : patches_)
      flags[patch.trace] = entry_of(patch).sets_head() ? 1 : 0;
    space.update_ghosts(flags);
    has_head_.assign(flags.begin(), flags.end());
    check_heads_are_determined(problem.model.initial.n_forms() == 0);
  }

  /// Collective. Evaluates the outflows at the problem's time, and writes the given heads into
  /// `traces`.
  void update(std::vector<double>& traces) {
    if (problem_.materials.variation().stiffness) // the widths of fracture edges
      find_patches();
    collectively(problem_.mesh.comm, [&] {
      for (Patch& patch : patches_) {
        const Site site = problem_.mesh.site_at(patch.centre, patch.source.tag, problem_.time());
        if (has_head(patch.trace))
          traces[patch.trace] = problem_.model.head(entry_of(patch), site);
        else
          patch.outflow = patch.area * entry_of(patch).outflow.scalar(site);
      }
    });
    space_.update_ghosts(traces);
  }

  bool has_head(Index trace) const { return has_head_[trace] != 0; }
  const std::vector<Patch>& patches() const { return patches_; }

private:
  void check_heads_are_determined(bool is_steady) const {
    const Mesh<dim>& mesh = problem_.mesh;
    std::vector<int> is_determined(mesh.n_bodies);
    for (const Patch& patch : patches_)
      is_determined[patch.body] |= has_head_[patch.trace];
    const auto note_storage = [&](const auto& cells, const auto& properties) {
      for (Index c = 0; c < count(cells) && !is_steady; ++c)
        if (properties[c].storativity > 0 || properties[c].biot > 0)
          is_determined[mesh.nodes[cells[c].nodes[0]].body] = 1;
    };
    note_storage(mesh.rock, problem_.materials.rock);
    note_storage(mesh.fractures, problem_.materials.fractures);
    reduce_each(is_determined, MPI_MAX, mesh.comm);
    if (const auto n_open = std::count(is_determined.begin(), is_determined.end(), 0); n_open > 0)
      throw InputError(concat(
          is_steady ? "Steady flow" : "Flow without storage", " needs a head, but none is given ",
          mesh.n_bodies > 1 ? concat("on ", n_open, " of the mesh's ", mesh.n_bodies, " pieces")
                            : "anywhere",
          ". Give 'pressure_head' on a boundary, or ",
          is_steady ? "an 'initial' head and time steps." : "a storativity."));
  }

  const BoundaryCondition& entry_of(const Patch& patch) const {
    return problem_.model.boundaries[patch.source.entry];
  }

  void find_patches() {
    const Mesh<dim>& mesh = problem_.mesh;
    patches_.clear();
    const auto add = [&](const auto& entity, const BoundaryAssignment::Source& source,
                         double area) {
      if (source && mesh.trace_layout.owns(entity.trace))
        patches_.push_back({entity.trace, centroid(mesh.corners(entity.nodes)), source,
                            mesh.nodes[entity.nodes[0]].body, area});
    };
    for (Index f = 0; f < count(mesh.boundary); ++f)
      add(mesh.boundary[f], problem_.boundaries.faces[f].flow,
          area_vector(mesh.corners(mesh.boundary[f].nodes)).norm());

    std::vector<double> areas(mesh.edges.size());
    for (Index c = 0; c < count(mesh.fractures); ++c) {
      const auto shape = mesh.shape(mesh.fractures[c]);
      for (int k = 0; k < dim; ++k)
        areas[mesh.fractures[c].edges[k]] +=
            problem_.materials.fractures[c].width * shape.side_measure(k);
    }
    for (Index e = 0; e < count(mesh.edges); ++e)
      add(mesh.edges[e], problem_.boundaries.edges[e].flow, areas[e]);
  }

  const DiscreteModel<dim>& problem_;
  const DistributedSpace& space_;
  std::vector<Patch> patches_;
  std::vector<char> has_head_;
};

} // namespace fissura::detail
