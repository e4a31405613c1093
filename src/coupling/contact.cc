#include "contact.h"

#include <fissura/base/errors.h>
#include <fissura/solvers/assembled_matrix.h>

#include <map>

namespace fissura::detail {
namespace {

/// What is summed over the corners of a fracture cell.
enum CellSum {
  n_corners,
  n_closed_corners,
  n_sliding_corners,
  false_gap_sum,
  propping_sum,
  compliance_sum,
  corner_pressures,
  shear_sums = corner_pressures + 3,
  n_cell_sums = shear_sums + 3
};

/// 1 if the point's jump is that of the cell's walls, and −1 if it is the opposite.
template <int dim>
double sense_of(const ContactPoint<dim>& point, const typename Mesh<dim>::FractureCell& cell) {
  return point.normal * cell.normal > 0 ? 1 : -1;
}

} // namespace

template <int dim>
Contact<dim>::Contact(const DiscreteModel<dim>& problem, const Supports<dim>& supports,
                      const DistributedSpace& node_space, ContactConstraints constraints)
    : mesh_(problem.mesh), materials_(problem.materials), supports_(supports),
      points_(contact_points(mesh_, problem.materials, constraints)), status_(points_.size()),
      rows_(materials_.has_friction() ? dim : 1),
      matrix_(assemble(node_space)), bounds_{Vector(matrix_->getRowMap()),
                                             Vector(matrix_->getRowMap()),
                                             Vector(matrix_->getRowMap())},
      cell_sums_(mesh_.fracture_layout, n_cell_sums, mesh_.comm) {
  if (constraints == ContactConstraints::cell)
    node_flags_.emplace(mesh_.node_layout, 1, mesh_.comm);
}

template <int dim>
RCP<const Matrix> Contact<dim>::assemble(const DistributedSpace& node_space) {
  std::vector<std::size_t> starts{0};
  std::vector<Index> columns;
  std::vector<double> values;
  for (Index i = 0; i < count(points_); ++i) {
    Status& status = status_[i];
    for (const auto& corner : points_[i].corners) {
      status.has_laws |= materials_.fracture_material(corner.cell).has_joint_laws();
      status.has_friction |= materials_.fracture_material(corner.cell).friction.is_set();
    }
    const auto axes = points_[i].axes();
    for (int k = 0; k < rows_; ++k) {
      std::map<Index, double> row;
      for (const auto& [node, weight] : points_[i].terms) {
        const Vec<dim> direction = supports_.to_unknowns(node, axes[k]);
        // Tangential rows keep their zeros, as a solver couples the two.
        for (int d = 0; d < dim; ++d)
          if (k > 0 ? status.has_friction : std::abs(direction[d]) > 1e-14)
            row[node * dim + d] += weight * direction[d];
      }
      const bool is_fixed = std::all_of(row.begin(), row.end(),
                                        [](auto& entry) { return std::abs(entry.second) < 1e-8; });
      if (k == 0 && (status.is_fixed = is_fixed))
        row.clear();
      for (const auto& [column, value] : row) {
        columns.push_back(column);
        values.push_back(is_fixed ? 0 : value);
      }
      starts.push_back(columns.size());
    }
  }
  return matrix_from_rows(starts, columns, values, node_space);
}

template <int dim>
void Contact<dim>::begin_step(const State<dim>& state) {
  collectively(mesh_.comm, [&] {
    double* c = entries(bounds_.offsets);
    for (Index i = 0; i < count(points_); ++i, c += rows_) {
      const ContactPoint<dim>& point = points_[i];
      Status& status = status_[i];
      Vec<dim> prescribed;
      double scale = point.clearance;
      for (const auto& [node, weight] : point.terms)
        if (const auto* support = supports_.at(node)) {
          prescribed += weight * support->displacement;
          scale += support->displacement.norm();
        }
      status.prescribed_opening = point.normal * prescribed;
      status.n_partings = 0;
      c[0] = point.clearance + status.prescribed_opening;
      if (status.is_fixed && c[0] < -1e-8 * scale)
        throw InputError(concat(
            "The prescribed displacements press the fracture at ",
            to_text(mesh_.frame.point(mesh_.nodes[point.terms[0].first].position)), " by ", -c[0],
            " m below its minimum aperture. Free one wall, or set 'contact: false'."));
      if (status.is_fixed)
        c[0] = std::max(c[0], 0.0);
      for (int k = 1; k < rows_ && status.has_friction; ++k)
        c[k] = point.axes()[k] * (point.jump(state.displacement) - prescribed);
    }
  });
}

template <int dim>
double Contact<dim>::clearance(const ContactPoint<dim>& point, double pressure,
                               const State<dim>& state) const {
  double least = point.clearance;
  for (const auto& [cell, number, area] : point.corners)
    if (materials_.fracture_material(cell).closure.is_set()) {
      const JointLaws laws = materials_.joint_laws(cell);
      const double initial = state.initial_contact_pressure[cell][number];
      least = std::min(least, state.step == 0 ? 0 : laws.closure(pressure) - laws.closure(initial));
    }
  return least;
}

template <int dim>
void Contact<dim>::follow_laws_at(Index i, const State<dim>& state, bool is_whole_step) {
  // Cohesion ends with the contact, and may itself keep the walls apart. It is then left out.
  constexpr int most_partings = 3;
  constexpr double touching_gap = 1e-3; // of the width
  const ContactPoint<dim>& point = points_[i];
  Status& status = status_[i];
  const Index row = i * rows_;
  const Vec<dim> jump = point.jump(state.displacement);
  const double opening = jump * point.normal, slip = (jump - opening * point.normal).norm();
  const double force = std::max(state.contact_forces[row], 0.0), pressure = force / point.area;

  double strength = 0, cohesion = 0, dilation = 0;
  for (const auto& corner : point.corners) {
    const JointLaws laws = materials_.joint_laws(corner.cell);
    strength += corner.area * laws.strength(pressure, slip);
    cohesion += corner.area * laws.strength(0, slip);
    dilation += corner.area / point.area * laws.dilation(slip);
  }
  const auto approach = [&](double& value, double goal, SwingDamper& damper) {
    value += (goal - value) * (is_whole_step ? 1 : damper.share_of(goal - value));
  };
  approach(status.dilation, dilation, status.dilation_damper);

  // The tangent to the closure law, which makes this Newton's method.
  const double here = clearance(point, pressure, state), nudge = 1e-6 * pressure + 1e-2;
  const double compliance =
      std::max(0.0, clearance(point, pressure + nudge, state) - here) / (nudge * point.area);
  entries(bounds_.compliances)[row] = compliance;
  entries(bounds_.offsets)[row] =
      status.prescribed_opening + here - compliance * force - status.dilation;
  if (!status.has_friction)
    return;

  const double width = materials_.fractures[point.corners[0].cell].width;
  const bool touches = force > 0 || here - dilation + opening < touching_gap * width;
  status.n_partings += std::exchange(status.touches, touches) && !touches ? 1 : 0;
  if (!touches || status.n_partings >= most_partings)
    strength = std::max(0.0, strength - cohesion);
  approach(entries(bounds_.radii)[row + 1], strength, status.strength_damper);
}

template <int dim>
void Contact<dim>::follow_laws(const State<dim>& state, bool is_whole_step) {
  collectively(mesh_.comm, [&] {
    for (Index i = 0; i < count(points_); ++i)
      if (status_[i].has_laws && !status_[i].is_fixed)
        follow_laws_at(i, state, is_whole_step);
  });
}

template <int dim>
void Contact<dim>::guess_forces(State<dim>& state) const {
  if (count(state.contact_forces) == count(points_) * rows_)
    return;
  state.contact_forces.assign(points_.size() * rows_, 0);
  for (Index i = 0; i < count(points_); ++i)
    for (const auto& [cell, number, area] : points_[i].corners) {
      double* force = &state.contact_forces[i * rows_];
      force[0] += status_[i].is_fixed ? 0 : area * state.deformation.contact_pressure[cell];
      for (int k = 1; k < rows_ && status_[i].has_friction; ++k)
        force[k] += area * sense_of(points_[i], mesh_.fractures[cell]) *
                    (points_[i].axes()[k] * state.shear_traction[cell]);
    }
}

template <int dim>
void Contact<dim>::describe(State<dim>& state) const {
  const double *offsets = entries(bounds_.offsets), *compliances = entries(bounds_.compliances),
               *radii = entries(bounds_.radii);
  std::vector<double> sums(mesh_.fractures.size() * n_cell_sums);
  for (Index i = 0; i < count(points_); ++i) {
    const ContactPoint<dim>& point = points_[i];
    const Status& status = status_[i];
    const Index row = i * rows_;
    const double force = state.contact_forces[row];
    const double room = status.has_laws && !status.is_fixed
                            ? offsets[row] + compliances[row] * force - status.prescribed_opening
                            : point.clearance;
    const double gap = room + point.normal * point.jump(state.displacement);
    Vec<dim> shear;
    for (int k = 1; k < rows_; ++k)
      shear += state.contact_forces[row + k] * point.axes()[k];
    const bool slides = status.has_friction && force > 0 && shear.norm() >= 0.9999 * radii[row + 1];
    for (const auto& corner : point.corners) {
      double* sum = &sums[corner.cell * n_cell_sums];
      sum[n_corners] += status.is_fixed ? 0 : 1;
      sum[n_closed_corners] += force > 0 ? 1 : 0;
      sum[n_sliding_corners] += slides ? 1 : 0;
      sum[false_gap_sum] += force > 0 || gap < 0 ? gap : 0;
      sum[propping_sum] += point.clearance - room;
      sum[compliance_sum] += compliances[row] * point.area;
      sum[corner_pressures + corner.number] = force / point.area;
      for (int d = 0; d < dim && status.has_friction; ++d)
        sum[shear_sums + d] +=
            sense_of(point, mesh_.fractures[corner.cell]) * shear[d] / point.area;
    }
  }
  cell_sums_.add_to_owners(sums);
  cell_sums_.update_ghosts(sums);

  Deformation& deformation = state.deformation;
  for (Index c = 0; c < count(mesh_.fractures); ++c) {
    const double* sum = &sums[c * n_cell_sums];
    const double* pressures = sum + corner_pressures;
    const double n = std::max(sum[n_corners], 1.0);
    deformation.aperture[c] -= sum[false_gap_sum] / dim;
    deformation.fracture_volume_strain[c] -=
        sum[false_gap_sum] / dim / materials_.fractures[c].width;
    deformation.closed[c] = sum[n_closed_corners] / n;
    deformation.sliding[c] = sum[n_sliding_corners] / n;
    deformation.propping[c] = sum[propping_sum] / dim;
    deformation.contact_compliance[c] = sum[compliance_sum] / dim;
    deformation.contact_pressure[c] = std::accumulate(pressures, pressures + dim, 0.0) / n;
    for (int d = 0; d < dim; ++d)
      state.shear_traction[c][d] = sum[shear_sums + d] / n;
    if (state.step == 0)
      std::copy_n(pressures, dim, state.initial_contact_pressure[c].begin());
  }
  find_held_corners(deformation);
}

/// Constraints on cells outnumber the nodes, so one without a force may still be unable to open.
template <int dim>
void Contact<dim>::find_held_corners(Deformation& deformation) const {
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

template class Contact<2>;
template class Contact<3>;

} // namespace fissura::detail
