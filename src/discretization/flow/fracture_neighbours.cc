#include <fissura/discretization/flow/fracture_neighbours.h>

#include <fissura/base/constants.h>

namespace fissura::detail {
namespace {

/// The effective stress on the ray at this angle from a crack's tip, where its greatest tension is
/// the `strength`. The crack runs along x, and tension is positive.
SymTensor<2> stress_at_failure(const SymTensor<2>& far, double angle, double strength) {
  const double sine = std::sin(angle / 2);
  SymTensor<2> of_tip; // Irwin's
  of_tip[0][0] = 1 - sine * std::sin(1.5 * angle);
  of_tip[1][1] = 1 + sine * std::sin(1.5 * angle);
  of_tip[0][1] = sine * std::cos(1.5 * angle);
  double low = 0, high = strength + 2 * far.norm();
  for (int n = 0; n < 40; ++n) {
    const SymTensor<2> stress = far + (low + high) / 2 * of_tip;
    const double tension =
        dealii::trace(stress) / 2 + std::hypot((stress[0][0] - stress[1][1]) / 2, stress[0][1]);
    (tension < strength ? low : high) = (low + high) / 2;
  }
  return far + low * of_tip;
}

/// Under a crack that meets it in the plane of an intact cell, on which the `rock` cell lies.
template <int dim>
bool slips_first(const DiscreteModel<dim>& problem, Index joint, Index intact, Index rock) {
  const Mesh<dim>& mesh = problem.mesh;
  const CellMaterials<dim>& materials = problem.materials;
  const Vec<3> across = mesh.frame.to_world(mesh.fractures[intact].normal);
  Vec<3> normal = mesh.frame.to_world(mesh.fractures[joint].normal);
  normal *= normal * across < 0 ? -1 : 1;
  const double angle = std::acos(std::min(normal * across, 1.0));
  const bool is_cemented =
      !materials.fractures[joint].is_bare && !materials.fracture_material(joint).has_friction();
  if (materials.fractures[joint].is_intact || is_cemented || angle < pi / 36)
    return false;
  const Vec<3> ahead = (std::cos(angle) * across - normal) / std::sin(angle);
  const auto& p = materials.rock[rock];
  const SymTensor<3> initial = p.initial_stress + problem.model.specific_weight() *
                                                      (p.reference_head - p.elevation) *
                                                      dealii::unit_symmetric_tensor<3>();
  SymTensor<2> far;
  far[0][0] = ahead * (initial * ahead);
  far[0][1] = ahead * (initial * across);
  far[1][1] = across * (initial * across);
  const Vec<2> along({std::cos(angle), std::sin(angle)}), outward({-along[1], along[0]});
  const Vec<2> traction =
      stress_at_failure(far, angle, materials.fractures[intact].tensile_strength) * outward;
  const double pressure = -(traction * outward);
  const auto friction = materials.joint_laws(joint).friction(std::max(pressure, 0.0), {});
  return std::abs(traction * along) >=
         friction.strength + friction.coefficient * std::min(pressure, 0.0);
}

} // namespace

template <int dim>
FractureNeighbours::FractureNeighbours(const DiscreteModel<dim>& problem)
    : of(problem.mesh.fracture_layout.n_owned) {
  const Mesh<dim>& mesh = problem.mesh;
  std::vector<Index> walls(mesh.fractures.size(), no_index);
  for (Index c = 0; c < count(mesh.rock); ++c)
    for (const Index fracture : mesh.rock[c].fractures)
      if (fracture != no_index)
        walls[fracture] = c;
  std::vector<std::pair<Index, Index>> corners;
  for (Index c = 0; c < count(mesh.fractures); ++c)
    for (const Index node : mesh.fractures[c].nodes)
      if (!problem.materials.fractures[c].is_excavated)
        corners.emplace_back(node, c);
  std::sort(corners.begin(), corners.end());
  for (Index c = 0; c < count(of); ++c)
    for (const Index node : mesh.fractures[c].nodes) {
      const auto first = std::lower_bound(corners.begin(), corners.end(), std::pair(node, 0));
      const auto end = std::lower_bound(first, corners.end(), std::pair(node + 1, 0));
      const bool is_behind_joint = problem.materials.fractures[c].is_intact &&
                                   std::any_of(first, end, [&](const auto& corner) {
                                     return slips_first(problem, corner.second, c, walls[c]);
                                   });
      for (auto at = first; at != end; ++at)
        if (at->second != c)
          of[c].push_back({at->second, is_behind_joint});
    }
}

template FractureNeighbours::FractureNeighbours(const DiscreteModel<2>&);
template FractureNeighbours::FractureNeighbours(const DiscreteModel<3>&);

} // namespace fissura::detail
