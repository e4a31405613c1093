#pragma once

#include <fissura/discretization/cell_materials.h>

#include <vector>

namespace fissura {

/// Where the aperture is kept above its minimum.
enum class ContactConstraints {
  cell, ///< On average over each fracture cell. In 3D the contact pressure is then not unique.
  node, ///< At each pair of split nodes.
};

/// One constraint: `clearance + normal · Σ weight u(node) ≥ 0`.
template <int dim>
struct ContactPoint {
  std::vector<std::pair<Index, double>> terms; ///< Node and weight; they sum to the walls' jump.
  Vec<dim> normal;
  double clearance = 0; ///< δ − δ_min
  double area = 0;
  /// The corners of fracture cells that it stands for, each as cell · dim + corner.
  std::vector<Index> corners;
};

/// The constraints that this rank owns. Places where the walls share their nodes have none.
template <int dim>
std::vector<ContactPoint<dim>> contact_points(const Mesh<dim>& mesh,
                                              const CellMaterials<dim>& materials,
                                              ContactConstraints constraints);

} // namespace fissura
