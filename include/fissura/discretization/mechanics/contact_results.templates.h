#pragma once

// The functions of ContactOperator that pass between the forces of points and the cells.

#include <fissura/discretization/mechanics/contact_operator.h>
#include <fissura/discretization/mechanics/even_pressures.h>

namespace fissura {
namespace detail {
namespace cell_sums {

/// What is summed over the corners of a fracture cell.
enum CellSum {
  n_corners,
  n_closed_corners,
  n_sliding_corners,
  false_gap_sum,
  compliance_sum,
  corner_pressures,
  shear_sums = corner_pressures + n_simplex_nodes(3, 2),
  n_cell_sums = shear_sums + 3
};

} // namespace cell_sums

/// 1 if the point's jump is that of the cell's walls, and −1 if it is the opposite.
template <int dim>
double sense_of(const ContactPoint<dim>& point, const typename Mesh<dim>::FractureCell& cell) {
  return point.normal * cell.normal > 0 ? 1 : -1;
}

} // namespace detail

template <int dim>
std::vector<char> ContactOperator<dim>::pressed_nodes(const std::vector<double>& forces) const {
  std::vector<char> is_pressed(mesh_.nodes.size());
  for (Index i = 0; i < count(points_); ++i)
    for (const auto& term : points_[i].terms)
      is_pressed[term.first] |= forces[i * rows_] > 0 ? 1 : 0;
  return is_pressed;
}

template <int dim>
NodalVectors<dim> ContactOperator<dim>::nodal_forces(const std::vector<double>& forces) const {
  std::vector<double> sums(mesh_.nodes.size() * dim);
  for (Index row = 0; row < count(forces); ++row) {
    if (forces[row] == 0)
      continue;
    const ContactPoint<dim>& point = points_[row / rows_];
    const Vec<dim> force = -forces[row] * point.axes()[row % rows_];
    for (const auto& [node, weight] : point.terms)
      for (int d = 0; d < dim; ++d)
        sums[node * dim + d] += weight * force[d];
  }
  elasticity_.space().distribution().add_to_owners(sums);
  NodalVectors<dim> by_node(mesh_.nodes.size());
  for (Index node = 0; node < count(by_node); ++node)
    std::copy_n(&sums[node * dim], dim, components_of(by_node[node]));
  return by_node;
}

template <int dim>
void ContactOperator<dim>::guess_forces(const std::vector<double>& pressures,
                                        ContactTractions<dim>& tractions) const {
  if (count(tractions.forces) == count(points_) * rows_)
    return;
  tractions.forces.assign(points_.size() * rows_, 0);
  for (Index i = 0; i < count(points_); ++i)
    for (const auto& [cell, number, area] : points_[i].corners) {
      double* force = &tractions.forces[i * rows_];
      force[0] += status_[i].is_fixed ? 0 : area * pressures[cell];
      for (int k = 1; k < rows_ && status_[i].has_friction && !status_[i].is_fixed; ++k)
        force[k] += area * detail::sense_of(points_[i], mesh_.fractures[cell]) *
                    (points_[i].axes()[k] * tractions.shear[cell]);
    }
}

template <int dim>
std::vector<double>
ContactOperator<dim>::contact_pressures(const NodalVectors<dim>& displacement,
                                        const std::vector<double>& forces) const {
  std::vector<double> pressures(points_.size());
  for (Index i = 0; i < count(points_); ++i)
    pressures[i] = forces[i * rows_] / points_[i].area;

  // The points of a pair of nodes follow each other.
  for (Index first = 0, end = 0; first < count(points_); first = end) {
    const auto& terms = points_[first].terms;
    while (end < count(points_) && points_[end].terms == terms)
      ++end;
    if (end - first == 1)
      continue;
    const Index freer = dirichlet_.at(terms[0].first) == nullptr ? terms[0].first : terms[1].first;
    std::vector<detail::Facet<dim>> facets;
    std::vector<Index> touching;
    for (Index i = first; i < end; ++i) {
      const ContactPoint<dim>& point = points_[i];
      const Index cell = point.corners[0].cell;
      const double gap = point.clearance + point.normal * point.jump(displacement);
      if (!status_[i].has_friction && !materials_.fracture_material(cell).has_closure() &&
          (pressures[i] > 0 || gap < touching_gap * materials_.fractures[cell].width)) {
        facets.push_back({dirichlet_.to_unknowns(freer, point.normal), point.area, pressures[i]});
        touching.push_back(i);
      }
    }
    detail::even_out_pressures(facets);
    for (Index k = 0; k < count(touching); ++k)
      pressures[touching[k]] = facets[k].pressure;
  }
  return pressures;
}

template <int dim>
void ContactOperator<dim>::describe(const NodalVectors<dim>& displacement,
                                    ContactTractions<dim>& tractions, Deformation& deformation,
                                    const std::vector<double>* false_gaps) const {
  using namespace detail::cell_sums;
  const double* offsets = entries(conditions_.offsets);
  const std::vector<double> point_pressures = contact_pressures(displacement, tractions.forces);
  std::vector<double> sums(mesh_.fractures.size() * n_cell_sums);
  for (Index i = 0; i < count(points_); ++i) {
    const ContactPoint<dim>& point = points_[i];
    const Status& status = status_[i];
    const Index row = i * rows_;
    const double force = tractions.forces[row];
    const JointTangent joint = rows_ > 1 ? conditions_.joints[i] : JointTangent();
    const Vec<dim> jump = point.jump(displacement);
    const double opening = jump * point.normal, slip = (jump - opening * point.normal).norm();
    const double room = status.has_laws && !status.is_fixed
                            ? offsets[row] + joint.compliance * force - joint.dilatancy * slip -
                                  point.normal * status.prescribed_jump
                            : point.clearance;
    const double gap = room + opening;
    Vec<dim> shear;
    for (int k = 1; k < rows_; ++k)
      shear += tractions.forces[row + k] * point.axes()[k];
    const Ligament ligament = ligaments_ ? conditions_.ligaments[i] : Ligament();
    const bool is_closed = ligament.hold > 0 ? ligament.gap == 0 : force > 0;
    const double strength =
        joint.cohesion + joint.friction * (force + ligament.hold) + joint.hardening * slip;
    const bool slides = status.has_friction && is_closed && shear.norm() >= 0.9999 * strength &&
                        (strength > 0 || !status.is_intact);
    for (const auto& corner : point.corners) {
      double* sum = &sums[corner.cell * n_cell_sums];
      sum[n_corners] += status.is_fixed ? 0 : 1;
      sum[n_closed_corners] += is_closed ? 1 : 0;
      sum[n_sliding_corners] += slides ? 1 : 0;
      sum[false_gap_sum] += false_gaps != nullptr  ? (*false_gaps)[i]
                            : force > 0 || gap < 0 ? gap
                                                   : 0;
      sum[compliance_sum] += joint.compliance * point.area;
      sum[corner_pressures + corner.number] = point_pressures[i];
      for (int d = 0; d < dim && status.has_friction; ++d)
        sum[shear_sums + d] +=
            detail::sense_of(point, mesh_.fractures[corner.cell]) * shear[d] / point.area;
    }
  }
  cell_sums_.add_to_owners(sums);
  cell_sums_.update_ghosts(sums);

  const int n_nodes = n_simplex_nodes(dim, mesh_.order);

  for (Index c = 0; c < count(mesh_.fractures); ++c) {
    const double* sum = &sums[c * n_cell_sums];
    const double* pressures = sum + corner_pressures;
    const double n = std::max(sum[n_corners], 1.0);
    deformation.aperture[c] -= sum[false_gap_sum] / n_nodes;
    deformation.fracture_volume_strain[c] -=
        sum[false_gap_sum] / n_nodes / materials_.fractures[c].width;
    deformation.closed[c] = sum[n_closed_corners] / n;
    deformation.sliding[c] = sum[n_sliding_corners] / n;

    deformation.contact_compliance[c] = sum[compliance_sum] / n_nodes;
    deformation.contact_pressure[c] = std::accumulate(pressures, pressures + n_nodes, 0.0) / n;

    for (int d = 0; d < dim; ++d)
      tractions.shear[c][d] = sum[shear_sums + d] / n;
    if (is_start_)
      std::copy_n(pressures, n_nodes, tractions.initial_pressure[c].begin());
  }
  find_held_corners(deformation);
  if (materials_.history_length() > 0)
    advance_history(displacement, tractions);
}

template <int dim>
void ContactOperator<dim>::advance_history(const NodalVectors<dim>& displacement,
                                           ContactTractions<dim>& tractions) const {
  constexpr int length = std::tuple_size_v<InterfaceLaw::History>;
  const int n_nodes = n_simplex_nodes(dim, mesh_.order);
  std::vector<double> numbers(mesh_.fractures.size() * n_nodes * length);
  collectively(mesh_.comm, [&] {
    for (Index i = 0; i < count(points_); ++i)
      for (const auto& corner : points_[i].corners) {
        const auto friction =
            materials_.joint_laws(corner.cell)
                .friction(tractions.forces[i * rows_] / points_[i].area,
                          slip_of(i, points_[i].jump(displacement)), old_history(corner));
        std::copy_n(friction.history.begin(), length,
                    &numbers[(corner.cell * n_nodes + corner.number) * length]);
      }
  });
  const detail::DistributedSpace space(mesh_.fracture_layout, n_nodes * length, mesh_.comm);
  space.add_to_owners(numbers);
  space.update_ghosts(numbers);
  tractions.history.resize(numbers.size() / length);
  for (Index k = 0; k < count(tractions.history); ++k)
    std::copy_n(&numbers[k * length], length, tractions.history[k].begin());
}

/// Constraints on cells outnumber the nodes, so one without a force may still be unable to open.
template <int dim>
void ContactOperator<dim>::find_held_corners(Deformation& deformation) const {
  deformation.held = deformation.closed;
  if (!node_flags_)
    return;
  std::vector<double> is_held(mesh_.nodes.size());
  for (Index c = 0; c < count(mesh_.fractures); ++c)
    if (deformation.closed[c] >= 1)
      for (const Index node : mesh_.fractures[c].nodes)
        is_held[node] = 1;
  node_flags_->update_ghosts(is_held);
  for (Index c = 0; c < count(mesh_.fractures); ++c) {
    double n_held = 0;
    for (const Index node : mesh_.fractures[c].nodes)
      n_held += is_held[node];
    deformation.held[c] = std::max(deformation.closed[c], n_held / dim);
  }
}

} // namespace fissura
