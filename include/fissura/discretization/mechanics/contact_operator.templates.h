#pragma once

#include <fissura/base/errors.h>
#include <fissura/base/steering.h>
#include <fissura/discretization/mechanics/contact_results.templates.h>
#include <fissura/discretization/mechanics/linear_subspace.h>
#include <fissura/mesh/bounding_box.h>

#include <map>

namespace fissura {

template <int dim>
ContactOperator<dim>::ContactOperator(const Elasticity<dim>& elasticity,
                                      ContactConstraints constraints)
    : elasticity_(elasticity), mesh_(elasticity.problem().mesh),
      materials_(elasticity.problem().materials), dirichlet_(elasticity.dirichlet()),
      points_(detail::contact_points(mesh_, materials_, constraints)), status_(points_.size()),
      rows_(materials_.has_joint_laws() ? dim : 1),
      matrix_(assemble()), conditions_{Vector(matrix_->getRowMap()), {}, {}},
      cell_sums_(mesh_.fracture_layout, detail::cell_sums::n_cell_sums, mesh_.comm) {
  if (constraints == ContactConstraints::cell)
    node_flags_.emplace(mesh_.node_layout, 1, mesh_.comm);
  if (elasticity.problem().model.has_intact_surfaces())
    ligaments_.emplace(elasticity.problem(), points_, conditions_.ligaments);
  if (rows_ > 1) {
    conditions_.joints.resize(points_.size());
    conditions_.follow_laws = [this](const Vector& closures, const Vector& forces,
                                     bool is_settled) {
      if (ligaments_)
        ligaments_->spread();
      collectively(mesh_.comm, [&] { follow_laws(closures, forces, is_settled); });
    };
    conditions_.closure = [this](Index point, double force) { return closure_by(point, force); };
  }
  begin_step(NodalVectors<dim>(mesh_.nodes.size()), ContactTractions<dim>(mesh_), true);
}

template <int dim>
ContactSystem ContactOperator<dim>::system(bool couples_walls) const {
  const RCP<Matrix> stiffness = elasticity_.matrix(couples_walls);
  const auto [lower, upper] = detail::bounding_box(mesh_);
  return {stiffness,
          matrix_,
          dim,
          rows_,
          elasticity_.rigid_motions(),
          elasticity_.loose_weights(*stiffness),
          (upper - lower).norm(),
          detail::linear_subspace(elasticity_)};
}

template <int dim>
RCP<const Matrix> ContactOperator<dim>::assemble() {
  std::vector<std::size_t> starts{0};
  std::vector<Index> columns;
  std::vector<double> values;
  for (Index i = 0; i < count(points_); ++i) {
    Status& status = status_[i];
    for (const auto& corner : points_[i].corners) {
      status.has_laws |= materials_.fracture_material(corner.cell).has_joint_laws();
      status.has_closure |= materials_.fracture_material(corner.cell).has_closure();
      status.is_intact |= materials_.fractures[corner.cell].is_intact;
      status.has_friction |=
          status.is_intact || materials_.fracture_material(corner.cell).has_friction();
    }
    const auto axes = points_[i].axes();
    for (int k = 0; k < rows_; ++k) {
      std::map<Index, double> row;
      for (const auto& [node, weight] : points_[i].terms) {
        const Vec<dim> direction = dirichlet_.to_unknowns(node, axes[k]);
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
  return detail::matrix_from_rows(starts, columns, values, elasticity_.space().distribution());
}

template <int dim>
void ContactOperator<dim>::begin_step(const NodalVectors<dim>& displacement,
                                      const ContactTractions<dim>& tractions, bool is_start) {
  is_start_ = is_start;
  initial_pressure_ = tractions.initial_pressure;
  old_history_ = tractions.history;
  if (ligaments_)
    ligaments_->begin_step();
  collectively(mesh_.comm, [&] {
    double* c = entries(conditions_.offsets);
    for (Index i = 0; i < count(points_); ++i, c += rows_) {
      const ContactPoint<dim>& point = points_[i];
      Status& status = status_[i];
      find_shared_closure(i);
      status.prescribed_jump = {};
      double scale = point.clearance;
      for (const auto& [node, weight] : point.terms)
        if (const auto* condition = dirichlet_.at(node)) {
          status.prescribed_jump += weight * condition->displacement;
          scale += condition->displacement.norm();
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
      const Vec<dim> jump = point.jump(displacement);
      for (int k = 1; k < dim; ++k) {
        conditions_.joints[i].old_slip[k - 1] = point.axes()[k] * jump;
        c[k] = point.axes()[k] * (jump - status.prescribed_jump);
      }
      status.n_partings = 0;
      status.has_linear_friction = false; // until it has its tangents
      c[0] =
          follow_laws_at(i, jump, tractions.forces.empty() ? 0 : tractions.forces[i * rows_], true);
      status.has_linear_friction =
          !status.is_intact &&
          std::all_of(point.corners.begin(), point.corners.end(), [&](const auto& corner) {
            return materials_.joint_laws(corner.cell).has_linear_friction();
          });
    }
  });
}

template <int dim>
void ContactOperator<dim>::find_shared_closure(Index point) {
  Status& status = status_[point];
  status.shared_closure.reset();
  status.initial_closure = 0;
  if (is_start_ || status.is_intact)
    return;
  const BartonBandis* shared = nullptr;
  for (const auto& [cell, number, area] : points_[point].corners) {
    const JointLaw* law = materials_.fractures[cell].joint_law.get();
    if (law == nullptr || typeid(*law) != typeid(BartonBandis) ||
        (shared != nullptr && !(*shared == static_cast<const BartonBandis&>(*law))))
      return;
    shared = static_cast<const BartonBandis*>(law);
    status.initial_closure =
        std::max(status.initial_closure,
                 materials_.joint_laws(cell).closure(initial_pressure_[cell][number]));
  }
  status.shared_closure = *shared;
}

template <int dim>
std::pair<double, double> ContactOperator<dim>::clearance(Index i, double pressure) const {
  const ContactPoint<dim>& point = points_[i];
  std::pair least(point.clearance, 0.0);
  if (const auto& law = status_[i].shared_closure)
    return std::min(least,
                    std::pair(law->BartonBandis::closure(pressure, {}) - status_[i].initial_closure,
                              law->BartonBandis::compliance(pressure, {})));
  for (const auto& [cell, number, area] : point.corners)
    if (materials_.fracture_material(cell).has_closure()) {
      const detail::JointLaws laws = materials_.joint_laws(cell);
      const double initial = initial_pressure_[cell][number];
      // Fresh walls part at no pressure, and yield as far as they have broken.
      const bool is_fresh = materials_.fractures[cell].is_intact;
      const double share = is_fresh ? elasticity_.problem().breakage.broken_share(cell) : 1;
      least = std::min(least, is_start_ ? std::pair(0.0, 0.0)
                                        : std::pair(share * laws.closure(pressure) -
                                                        (is_fresh ? 0 : laws.closure(initial)),
                                                    share * laws.compliance(pressure)));
    }
  return least;
}

template <int dim>
detail::JointLaws::Slip ContactOperator<dim>::slip_of(Index point, const Vec<dim>& jump) const {
  const auto axes = points_[point].axes();
  Vec<dim> net, in_step;
  for (int k = 1; k < dim; ++k) {
    net[k] = axes[k] * jump;
    in_step[k] = net[k] - conditions_.joints[point].old_slip[k - 1];
  }
  const double length = net.norm(), step_length = in_step.norm();
  return {length, step_length,
          length * step_length > 0 ? net * in_step / (length * step_length) : 1};
}

template <int dim>
InterfaceLaw::History
ContactOperator<dim>::old_history(const typename ContactPoint<dim>::Corner& corner) const {
  return old_history_.empty()
             ? InterfaceLaw::History()
             : old_history_[corner.cell * n_simplex_nodes(dim, mesh_.order) + corner.number];
}

template <int dim>
std::pair<double, double> ContactOperator<dim>::closure_by(Index point, double force) const {
  const double area = points_[point].area;
  const auto [room, yield] = clearance(point, force / area);
  return {room, yield / area};
}

template <int dim>
double ContactOperator<dim>::follow_closure_at(Index i, double force) {
  const auto [room, compliance] = closure_by(i, force);
  conditions_.joints[i].compliance = compliance;
  return points_[i].normal * status_[i].prescribed_jump + room - compliance * force;
}

template <int dim>
std::pair<double, double>
ContactOperator<dim>::follow_friction_at(Index i, const detail::JointLaws::Slip& slip,
                                         double force) {
  const ContactPoint<dim>& point = points_[i];
  const double pressure = force / point.area;
  JointTangent& joint = conditions_.joints[i];
  joint = {0,
           0,
           0,
           0,
           0,
           joint.old_slip,
           0,
           parting_gap * materials_.fractures[point.corners[0].cell].width,
           joint.bond_share};
  double strength = 0, dilation = 0;
  for (const auto& corner : point.corners) {
    const detail::JointLaws laws = materials_.joint_laws(corner.cell);
    const auto friction = laws.friction(pressure, slip, old_history(corner));
    const double share = corner.area / point.area;
    strength += corner.area * friction.strength;
    dilation += share * friction.dilation;
    joint.bond += corner.area * laws.friction(0, slip, old_history(corner)).strength;
    joint.friction += share * friction.coefficient;
    joint.dilatancy += share * friction.dilatancy;
    joint.hardening += corner.area * friction.hardening;
  }
  return {strength, dilation};
}

template <int dim>
double ContactOperator<dim>::follow_laws_at(Index i, const Vec<dim>& jump, double force,
                                            bool is_settled) {
  Status& status = status_[i];
  JointTangent& joint = conditions_.joints[i];
  const detail::JointLaws::Slip slip = slip_of(i, jump);
  auto [strength, dilation] =
      status.has_linear_friction
          ? std::pair(joint.bond + joint.friction * force, joint.dilatancy * slip.net)
          : follow_friction_at(i, slip, force);
  const double offset = follow_closure_at(i, force) - (dilation - joint.dilatancy * slip.net);

  if (is_settled && joint.bond > 0) {
    const double gap = force > 0 ? 0 : clearance(i, 0).first - dilation + jump * points_[i].normal;
    const bool is_broken = status.n_partings >= detail::steering::contact::most_partings;
    const double share = is_broken ? 0 : bond_share_at(gap / joint.parting_gap);
    status.n_partings += std::exchange(joint.bond_share, share) - share > 0.5 ? 1 : 0;
  }
  strength -= (1 - joint.bond_share) * joint.bond;
  joint.cohesion = strength - joint.friction * force - joint.hardening * slip.net;
  if (std::abs(joint.cohesion) < 1e-12 * (strength + joint.bond)) // what rounding leaves of none
    joint.cohesion = 0;
  if (status.is_intact)
    ligaments_->follow(i, slip.net, joint);
  return offset;
}

template <int dim>
void ContactOperator<dim>::follow_laws(const Vector& closures, const Vector& forces,
                                       bool is_settled) {
  const double *bx = entries(closures), *lambda = entries(forces);
  double* offsets = entries(conditions_.offsets);
  for (Index i = 0; i < count(points_); ++i) {
    const Status& status = status_[i];
    const double force = std::max(lambda[i * dim], 0.0);
    if (!status.has_laws || status.is_fixed)
      continue;
    // A whole bond stays so while the walls press on each other.
    if (const JointTangent& joint = conditions_.joints[i];
        status.has_linear_friction &&
        (joint.bond == 0 || !is_settled || (force > 0 && joint.bond_share == 1))) {
      if (status.has_closure)
        offsets[i * rows_] = follow_closure_at(i, force);
      continue;
    }
    Vec<dim> jump = status_[i].prescribed_jump;
    const auto axes = points_[i].axes();
    for (int k = 0; k < dim; ++k)
      jump += bx[i * dim + k] * axes[k];
    offsets[i * rows_] = follow_laws_at(i, jump, force, is_settled);
  }
}

} // namespace fissura
