#pragma once

#include <fissura/discretization/cell_materials.h>
#include <fissura/discretization/contact_constraints.h>

#include <vector>

namespace fissura::detail {

/// A place where the walls may touch: `clearance + normal · jump ≥ 0`.
template <int dim>
struct ContactPoint {
  /// A corner of a fracture cell that the point stands for.
  struct Corner {
    Index cell;
    int number; ///< In the order of Mesh::corner_order(), which all ranks agree on.
    double area;
  };

  std::vector<std::pair<Index, double>> terms; ///< Node and weight; they sum to the walls' jump.
  Vec<dim> normal;
  double clearance = 0; ///< δ − δ_min
  double area = 0;
  std::vector<Corner> corners;

  Vec<dim> jump(const std::vector<Vec<dim>>& displacement) const {
    Vec<dim> sum;
    for (const auto& [node, weight] : terms)
      sum += weight * displacement[node];
    return sum;
  }

  /// Orthonormal rows: the direction in which the walls close, then the tangents.
  dealii::Tensor<2, dim> axes() const {
    dealii::Tensor<2, dim> rows;
    rows[0] = -normal;
    if constexpr (dim == 2) {
      rows[1] = dealii::cross_product_2d(normal);
    } else {
      const int far_axis = std::abs(normal[0]) < 0.6 ? 0 : 1;
      rows[1] = dealii::cross_product_3d(normal, Point::unit_vector(far_axis));
      rows[1] /= rows[1].norm();
      rows[2] = dealii::cross_product_3d(normal, rows[1]);
    }
    return rows;
  }
};

/// The points that this rank owns. Places where the walls share their nodes have none.
template <int dim>
std::vector<ContactPoint<dim>> contact_points(const Mesh<dim>& mesh,
                                              const CellMaterials<dim>& materials,
                                              ContactConstraints constraints);

} // namespace fissura::detail
