#include "contact.h"

#include <fissura/base/errors.h>
#include <fissura/solvers/assembled_matrix.h>

#include <map>

namespace fissura::detail {
namespace {

/// What is summed over the constraints of a fracture cell.
enum CellSum { n_corners, n_closed_corners, pressure_sum, false_gap_sum, n_cell_sums };

} // namespace

template <int dim>
Contact<dim>::Contact(const DiscreteModel<dim>& problem, const Supports<dim>& supports,
                      const DistributedSpace& node_space, ContactConstraints constraints)
    : mesh_(problem.mesh), materials_(problem.materials), supports_(supports),
      points_(contact_points(mesh_, problem.materials, constraints)),
      cell_sums_(mesh_.fracture_layout, n_cell_sums, mesh_.comm) {
  std::vector<std::size_t> starts{0};
  std::vector<Index> columns;
  std::vector<double> values;
  for (const auto& point : points_) {
    std::map<Index, double> row;
    for (const auto& [node, weight] : point.terms) {
      const Vec<dim> normal = supports.to_unknowns(node, point.normal);
      for (int d = 0; d < dim; ++d)
        if (std::abs(normal[d]) > 1e-14)
          row[node * dim + d] -= weight * normal[d];
    }
    if (std::all_of(row.begin(), row.end(),
                    [](auto& entry) { return std::abs(entry.second) < 1e-8; }))
      row.clear();
    for (const auto& [column, value] : row) {
      columns.push_back(column);
      values.push_back(value);
    }
    starts.push_back(columns.size());
    is_fixed_.push_back(row.empty());
  }
  matrix_ = matrix_from_rows(starts, columns, values, node_space);
}

template <int dim>
Vector Contact<dim>::bounds() const {
  Vector bounds(matrix_->getRowMap());
  double* c = entries(bounds);
  collectively(mesh_.comm, [&] {
    for (Index i = 0; i < size(); ++i) {
      double scale = c[i] = points_[i].clearance;
      for (const auto& [node, weight] : points_[i].terms)
        if (const auto* support = supports_.at(node)) {
          c[i] += weight * (points_[i].normal * support->displacement);
          scale += support->displacement.norm();
        }
      if (is_fixed_[i] != 0 && c[i] < -1e-8 * scale)
        throw InputError(concat(
            "The prescribed displacements press the fracture at ",
            to_text(mesh_.frame.point(mesh_.nodes[points_[i].terms[0].first].position)), " by ",
            -c[i], " m below its minimum aperture. Free one wall, or set 'contact: false'."));
      if (is_fixed_[i] != 0)
        c[i] = std::max(c[i], 0.0);
    }
  });
  return bounds;
}

template <int dim>
void Contact<dim>::describe(const std::vector<double>& forces,
                            const std::vector<Vec<dim>>& displacement,
                            Deformation& deformation) const {
  std::vector<double> sums(mesh_.fractures.size() * n_cell_sums);
  for (Index i = 0; i < size(); ++i) {
    double gap = points_[i].clearance;
    for (const auto& [node, weight] : points_[i].terms)
      gap += weight * (points_[i].normal * displacement[node]);
    for (const Index corner : points_[i].corners) {
      double* sum = &sums[corner / dim * n_cell_sums];
      sum[n_corners] += is_fixed_[i] != 0 ? 0 : 1;
      sum[n_closed_corners] += forces[i] > 0 ? 1 : 0;
      sum[pressure_sum] += forces[i] / points_[i].area;
      sum[false_gap_sum] += forces[i] > 0 || gap < 0 ? gap : 0;
    }
  }
  cell_sums_.add_to_owners(sums);
  cell_sums_.update_ghosts(sums);
  for (Index c = 0; c < count(mesh_.fractures); ++c) {
    const double* sum = &sums[c * n_cell_sums];
    deformation.aperture[c] -= sum[false_gap_sum] / dim;
    deformation.fracture_dilation[c] -= sum[false_gap_sum] / dim / materials_.fractures[c].width;
    deformation.closed[c] = sum[n_closed_corners] / std::max(sum[n_corners], 1.0);
    deformation.contact_pressure[c] = sum[pressure_sum] / std::max(sum[n_corners], 1.0);
  }
}

template class Contact<2>;
template class Contact<3>;

} // namespace fissura::detail
