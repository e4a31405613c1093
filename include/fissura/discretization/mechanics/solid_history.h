#pragma once

#include <fissura/discretization/discrete_model.h>
#include <fissura/discretization/spaces/strain_points.h>

namespace fissura {

/// What the solid remembers of its past. A model leaves empty what it does not need.
template <int dim>
struct SolidHistory {
  /// By medium, then by cell and detail::for_each_history_point(): what yielding and construction
  /// have added to σ0 + Cε, in the user's coordinates.
  std::array<std::vector<SymTensor<3>>, 2> locked_stress;
  std::vector<double> plastic_strain; ///< The same in the rock: the sum of √(2/3 dε:dε).
  std::vector<double> spring_rests;   ///< The outward displacements at which springs carry nothing.
  std::vector<std::vector<double>> supports; ///< By entry of Model::supports: its inner forces.
  NodalVectors<dim> origin;                  ///< See Model::displacements_since.

  SymTensor<3> mean_locked_stress(const DiscreteModel<dim>& problem, Medium medium,
                                  Index cell) const {
    const auto& all = locked_stress[static_cast<int>(medium)];
    if (all.empty() || problem.materials.of(medium, cell).is_excavated)
      return {};
    const int n = detail::n_history_points<dim>(medium, problem.mesh.order);
    const SymTensor<3>* own = &all[static_cast<std::size_t>(cell) * n];
    if (medium == Medium::rock)
      return std::accumulate(own, own + n, SymTensor<3>()) / static_cast<double>(n);
    SymTensor<3> sum;
    detail::for_each_history_point(
        problem.mesh, cell, problem.materials.fractures[cell],
        [&](int k, const auto& point, const auto&) { sum += point.volume * own[k]; });
    return sum / problem.volume(medium, cell);
  }
};

} // namespace fissura
