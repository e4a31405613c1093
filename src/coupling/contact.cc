#include "contact.h"

#include "even_pressures.h"

#include <fissura/base/errors.h>
#include <fissura/solvers/assembled_matrix.h>

#include <map>

namespace fissura::detail {
namespace {

constexpr double touching_gap = 1e-3; // of the width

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
      rows_(materials_.has_joint_laws() ? dim : 1),
      matrix_(assemble(node_space)), conditions_{Vector(matrix_->getRowMap()),
                                                 std::vector<JointTangent>(
                                                     rows_ > 1 ? points_.size() : 0),
                                                 {}},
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
        // With friction the rows keep their zeros, as a solver couples them.
        for (int d = 0; d < dim; ++d)
          if (status.has_friction || (k == 0 && std::abs(direction[d]) > 1e-14))
            row[node * dim + d] += weight * direction[d];
      }
      const bool is_fixed = std::all_of(row.begin(), row.end(),
                                        [](auto& entry) { return std::abs(entry.second) < 1e-8; });
      if (k == 0)
        status.is_fixed = is_fixed;
      if (status.is_fixed)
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
    double* c = entries(conditions_.offsets);
    for (Index i = 0; i < count(points_); ++i, c += rows_) {
      const ContactPoint<dim>& point = points_[i];
      Status& status = status_[i];
      status.prescribed_jump = {};
      double scale = point.clearance;
      for (const auto& [node, weight] : point.terms)
        if (const auto* support = supports_.at(node)) {
          status.prescribed_jump += weight * support->displacement;
          scale += support->displacement.norm();
        }
      c[0] = point.clearance + point.normal * status.prescribed_jump;
      if (status.is_fixed && c[0] < -1e-8 * scale)
        throw InputError(concat(
            "The prescribed displacements press the fracture at ",
            to_text(mesh_.frame.point(mesh_.nodes[point.terms[0].first].position)), " by ", -c[0],
            " m below its minimum aperture. Free one wall, or set 'contact: false'."));
      if (status.is_fixed)
        c[0] = std::max(c[0], 0.0);
      if (!status.has_friction || status.is_fixed)
        continue;
      const Vec<dim> jump = point.jump(state.displacement);
      for (int k = 1; k < dim; ++k) {
        conditions_.joints[i].old_slip[k - 1] = point.axes()[k] * jump;
        c[k] = point.axes()[k] * (jump - status.prescribed_jump);
      }
      follow_laws_at(i, jump, state.contact_forces.empty() ? 0 : state.contact_forces[i * rows_],
                     state, true);
      status.n_partings = 0;
    }
  });
}

template <int dim>
std::pair<double, double> Contact<dim>::clearance(const ContactPoint<dim>& point, double pressure,
                                                  const State<dim>& state) const {
  std::pair least(point.clearance, 0.0);
  for (const auto& [cell, number, area] : point.corners)
    if (materials_.fracture_material(cell).closure.is_set()) {
      const JointLaws laws = materials_.joint_laws(cell);
      const double initial = state.initial_contact_pressure[cell][number];
      least = std::min(least, state.step == 0
                                  ? std::pair(0.0, 0.0)
                                  : std::pair(laws.closure(pressure) - laws.closure(initial),
                                              std::max(0.0, laws.compliance(pressure))));
    }
  return least;
}

template <int dim>
void Contact<dim>::follow_laws_at(Index i, const Vec<dim>& jump, double force,
                                  const State<dim>& state, bool is_settled) {
  // Cohesion ends with the contact, and may itself keep the walls apart. It is then left out.
  constexpr int most_partings = 3;
  const ContactPoint<dim>& point = points_[i];
  Status& status = status_[i];
  const double opening = jump * point.normal, slip = (jump - opening * point.normal).norm();
  const double pressure = force / point.area;

  JointTangent& joint = conditions_.joints[i];
  joint = {0, 0, 0, 0, 0, joint.old_slip};
  double strength = 0, cohesion = 0, dilation = 0;
  for (const auto& corner : point.corners) {
    const JointLaws laws = materials_.joint_laws(corner.cell);
    const double share = corner.area / point.area;
    strength += corner.area * laws.strength(pressure, slip);
    cohesion += corner.area * laws.strength(0, slip);
    dilation += share * laws.dilation(slip);
    joint.friction += share * std::max(0.0, laws.friction_coefficient(pressure, slip));
    joint.dilatancy += share * std::max(0.0, laws.dilatancy(slip));
    // Weakening lags by an iteration: its tangent would lead Newton's method to unstable states.
    joint.hardening += corner.area * std::max(0.0, laws.hardening(pressure, slip));
  }
  const auto [room, yield] = clearance(point, pressure, state);
  joint.compliance = yield / point.area;
  entries(conditions_.offsets)[i * rows_] = point.normal * status.prescribed_jump + room -
                                            joint.compliance * force -
                                            (dilation - joint.dilatancy * slip);

  if (is_settled) {
    const double width = materials_.fractures[point.corners[0].cell].width;
    const bool touches = force > 0 || room - dilation + opening < touching_gap * width;
    status.n_partings += std::exchange(status.touches, touches) && !touches ? 1 : 0;
  }
  if (!status.touches || status.n_partings >= most_partings)
    strength -= cohesion;
  joint.cohesion = strength - joint.friction * force - joint.hardening * slip;
  if (std::abs(joint.cohesion) < 1e-12 * (strength + cohesion)) // what rounding leaves of none
    joint.cohesion = 0;
}

template <int dim>
ContactConditions& Contact<dim>::conditions(const State<dim>& state) {
  if (rows_ > 1)
    conditions_.follow_laws = [this, &state](const Vector& closures, const Vector& forces,
                                             bool is_settled) {
      collectively(mesh_.comm, [&] {
        const double *bx = entries(closures), *lambda = entries(forces);
        for (Index i = 0; i < count(points_); ++i) {
          if (!status_[i].has_laws || status_[i].is_fixed)
            continue;
          Vec<dim> jump = status_[i].prescribed_jump;
          const auto axes = points_[i].axes();
          for (int k = 0; k < dim; ++k)
            jump += bx[i * dim + k] * axes[k];
          follow_laws_at(i, jump, std::max(lambda[i * dim], 0.0), state, is_settled);
        }
      });
    };
  return conditions_;
}

template <int dim>
std::vector<char> Contact<dim>::pressed_nodes(const std::vector<double>& forces) const {
  std::vector<char> is_pressed(mesh_.nodes.size());
  for (Index i = 0; i < count(points_); ++i)
    for (const auto& term : points_[i].terms)
      is_pressed[term.first] |= forces[i * rows_] > 0 ? 1 : 0;
  return is_pressed;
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
      for (int k = 1; k < rows_ && status_[i].has_friction && !status_[i].is_fixed; ++k)
        force[k] += area * sense_of(points_[i], mesh_.fractures[cell]) *
                    (points_[i].axes()[k] * state.shear_traction[cell]);
    }
}

template <int dim>
std::vector<double> Contact<dim>::contact_pressures(const State<dim>& state) const {
  std::vector<double> pressures(points_.size());
  for (Index i = 0; i < count(points_); ++i)
    pressures[i] = state.contact_forces[i * rows_] / points_[i].area;

  // The points of a pair of nodes follow each other.
  for (Index first = 0, end = 0; first < count(points_); first = end) {
    const auto& terms = points_[first].terms;
    while (end < count(points_) && points_[end].terms == terms)
      ++end;
    if (end - first == 1)
      continue;
    const Index freer = supports_.at(terms[0].first) == nullptr ? terms[0].first : terms[1].first;
    std::vector<Facet<dim>> facets;
    std::vector<Index> touching;
    for (Index i = first; i < end; ++i) {
      const ContactPoint<dim>& point = points_[i];
      const Index cell = point.corners[0].cell;
      const double gap = point.clearance + point.normal * point.jump(state.displacement);
      if (!status_[i].has_friction && !materials_.fracture_material(cell).closure.is_set() &&
          (pressures[i] > 0 || gap < touching_gap * materials_.fractures[cell].width)) {
        facets.push_back({supports_.to_unknowns(freer, point.normal), point.area, pressures[i]});
        touching.push_back(i);
      }
    }
    even_out_pressures(facets);
    for (Index k = 0; k < count(touching); ++k)
      pressures[touching[k]] = facets[k].pressure;
  }
  return pressures;
}

template <int dim>
void Contact<dim>::describe(State<dim>& state) const {
  const double* offsets = entries(conditions_.offsets);
  const std::vector<double> point_pressures = contact_pressures(state);
  std::vector<double> sums(mesh_.fractures.size() * n_cell_sums);
  for (Index i = 0; i < count(points_); ++i) {
    const ContactPoint<dim>& point = points_[i];
    const Status& status = status_[i];
    const Index row = i * rows_;
    const double force = state.contact_forces[row];
    const JointTangent joint = rows_ > 1 ? conditions_.joints[i] : JointTangent();
    const Vec<dim> jump = point.jump(state.displacement);
    const double opening = jump * point.normal, slip = (jump - opening * point.normal).norm();
    const double room = status.has_laws && !status.is_fixed
                            ? offsets[row] + joint.compliance * force - joint.dilatancy * slip -
                                  point.normal * status.prescribed_jump
                            : point.clearance;
    const double gap = room + opening;
    Vec<dim> shear;
    for (int k = 1; k < rows_; ++k)
      shear += state.contact_forces[row + k] * point.axes()[k];
    const double strength = joint.cohesion + joint.friction * force + joint.hardening * slip;
    const bool slides = status.has_friction && force > 0 && shear.norm() >= 0.9999 * strength;
    for (const auto& corner : point.corners) {
      double* sum = &sums[corner.cell * n_cell_sums];
      sum[n_corners] += status.is_fixed ? 0 : 1;
      sum[n_closed_corners] += force > 0 ? 1 : 0;
      sum[n_sliding_corners] += slides ? 1 : 0;
      sum[false_gap_sum] += force > 0 || gap < 0 ? gap : 0;
      sum[propping_sum] += point.clearance - room;
      sum[compliance_sum] += joint.compliance * point.area;
      sum[corner_pressures + corner.number] = point_pressures[i];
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
