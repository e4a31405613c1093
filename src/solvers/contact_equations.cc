#include "contact_equations.h"

#include "junctions.h"
#include "normal_map.h"

#include <Sacado_Fad_SFad.hpp>

namespace fissura::detail {
namespace {

const JointTangent rigid_contact;

/// The change of the force and of Bx − c that goes with a change of a state.
std::array<Vec<3>, 2> rows_of(const InteriorPoint& change, const PointState<double>& state,
                              const JointTangent& joint) {
  double lift = 0;
  if (const double net = std::sqrt(std::pow(net_slip(joint, state.slip), 2) + state.slip_excess);
      net > 0) {
    const double bound = std::sqrt(std::pow(length_of(state.slip), 2) + state.slip_excess);
    lift = joint.dilatancy / net *
           (joint.old_slip[0] * change.slip[0] + joint.old_slip[1] * change.slip[1] +
            bound * change.slip_bound);
  }
  return {
      Point(change.force, change.shear[0], change.shear[1]),
      Point(joint.compliance * change.force - change.gap - lift, change.slip[0], change.slip[1])};
}

} // namespace

ContactEquations::ContactEquations(const ContactSystem& system, std::vector<double> areas,
                                   bool factorizes)
    : PointTangents(system), damping(system), system_(system), areas_(std::move(areas)),
      rows_(system.rows_per_point), node_compliance_(stiffness_diagonal(system)),
      tangent_(factorizes
                   ? make_assembled_tangent(system, std::make_shared<DirectFactorization>(), 0)
                   : make_multigrid_tangent(system)),
      t_(areas_.size()), slopes_(areas_.size()), overlaps_(areas_.size()),
      closures_(compliance.getMap()), forces_(compliance.getMap()), closing_(compliance.getMap()),
      pushes_(compliance.getMap()), load_(node_compliance_.getMap()) {
  node_compliance_.reciprocal(node_compliance_);
  namespace rule = steering::contact;
  const std::vector<char> is_junction = has_dependent_rows(system);
  const double* yields = entries(compliance);
  for (Index p = 0; p < n_points(); ++p) {
    const double yield = yields[p * rows_];
    const double along = is_junction[p] != 0 ? rule::junction_shear_slack : rule::slack;
    stiffness_.push_back(yield > 0 ? 1 / yield : 0);
    slack_.push_back(yield * Point(rule::slack, along, along));
    penalty_.push_back(factorizes            ? HUGE_VAL
                       : is_junction[p] != 0 ? rule::junction_penalty
                                             : rule::penalty);
  }
}

double ContactEquations::augmentation_of(Index point) const {
  return steering::contact::augmentation * stiffness_[point];
}

/// A barrier adds its own compliance, so that no point is much stiffer than a typical one.
Vec<3> ContactEquations::slack_of(Index point) const {
  return slack_[point] + barrier_slack_ / areas_[point] * Point(1, 1, 1);
}

const JointTangent& ContactEquations::joint_of(Index point) const {
  return rows_ > 1 ? conditions_->joints[point] : rigid_contact;
}

PointState<double> ContactEquations::state_of(Index point) const {
  if (stiffness_[point] == 0)
    return {};
  if (barrier_ > 0) { // with its own step towards the central path
    InteriorPoint centred = interior_[point];
    centred.add(1, change_of(point, {}, 1));
    return centred;
  }
  return state_at(t_[point], joint_of(point), augmentation_of(point), slip_of(point));
}

InteriorPoint::Law ContactEquations::law_of(Index point) const {
  return {joint_of(point), augmentation_of(point), barrier_ * areas_[point]};
}

InteriorPoint ContactEquations::change_of(Index point, const Vec<3>& dt, double centring) const {
  return interior_[point].change({dt[0], dt[1], dt[2]}, centring, law_of(point));
}

Vec<3> ContactEquations::at_point(const double* rows, Index point) const {
  Vec<3> value;
  for (int k = 0; k < 3 && k < rows_; ++k)
    value[k] = rows[point * rows_ + k];
  return value;
}

void ContactEquations::set_point(const Vec<3>& value, Index point, double* rows) const {
  for (int k = 0; k < 3 && k < rows_; ++k)
    rows[point * rows_ + k] = value[k];
}

std::array<double, 2> ContactEquations::slip_of(Index point) const {
  if (rows_ == 1 || conditions_->joints[point].hardening == 0)
    return {};
  const Vec<3> jump =
      at_point(entries(closures_), point) - at_point(entries(conditions_->offsets), point);
  return {jump[1], jump[2]};
}

void ContactEquations::start(ContactConditions& conditions, const Vector& x,
                             const std::vector<double>& forces) {
  conditions_ = &conditions;
  damping = BlockDamping(system_);
  barrier_ = barrier_slack_ = 0;
  start_forces_ = taut_forces_ = forces;
  start_.resize(n_points());
  holds_.resize(n_points());
  std::copy(forces.begin(), forces.end(), entries(forces_));
  system_.constraints->apply(x, closures_);
  if (conditions.follow_laws)
    conditions.follow_laws(closures_, forces_, false);
  const double *closures = entries(closures_), *offsets = entries(conditions.offsets);
  for (Index p = 0; p < n_points(); ++p) {
    t_[p] = {};
    if (stiffness_[p] == 0)
      continue;
    const Vec<3> force = at_point(forces.data(), p) + Point(holds_[p] = pull_at(p, 0), 0, 0),
                 jump = at_point(closures, p) - at_point(offsets, p);
    const double gap = overlap_of<double>(joint_of(p), {force[0]}) - jump[0];
    const bool is_open =
        stiffness_[p] * gap > force[0] && gap > 1e-9 * std::abs(offsets[p * rows_]);
    start_[p] = {is_open ? -augmentation_of(p) * gap : force[0], force[1], force[2]};
    constexpr double lead = 1.0001; // so that what slid goes on sliding
    t_[p] = {start_[p][0], lead * force[1], lead * force[2]};
  }
}

void ContactEquations::set_barrier(double barrier, double pressure) {
  const double before = std::exchange(barrier_, barrier);
  if (before > 0 && barrier == 0)
    throw Error("Call restart() before the exact laws follow a barrier.");
  barrier_slack_ = barrier / (pressure * pressure);
  interior_.resize(barrier > 0 ? n_points() : 0);
  for (Index p = 0; p < count(interior_) && before == 0; ++p)
    if (stiffness_[p] > 0)
      interior_[p] = InteriorPoint::central(start_[p], law_of(p));
}

double ContactEquations::pull_at(Index point, double gap) const {
  return conditions_->ligaments.empty() || stiffness_[point] == 0
             ? 0
             : conditions_->ligaments[point].pull_at(gap);
}

void ContactEquations::tell_ligaments() {
  for (Index p = 0; p < count(conditions_->ligaments); ++p) {
    Ligament& ligament = conditions_->ligaments[p];
    const PointState<double> state = barrier_ > 0 && stiffness_[p] > 0 ? interior_[p] : state_of(p);
    const double c = augmentation_of(p);
    ligament.gap = c * state.gap > state.force ? state.gap : 0;
    ligament.slides =
        c * length_of(state.slip) >
        (barrier_ > 0 ? std::max(0.0, interior_[p].strength - length_of(state.shear)) : 0);
  }
}

/// A closed point keeps its true force if its ligament weakens, or else is about to part.
void ContactEquations::follow_holds() {
  for (Index p = 0; p < count(conditions_->ligaments); ++p) {
    const double loss = std::exchange(holds_[p], pull_at(p, 0)) - pull_at(p, 0);
    if (loss == 0)
      continue;
    const auto lowered = [&](double t) { return t < 0 ? t : std::max(t - loss, -1e-9 * t); };
    start_[p][0] = lowered(start_[p][0]);
    t_[p][0] = lowered(t_[p][0]);
    if (barrier_ == 0)
      continue;
    const InteriorPoint& old = interior_[p];
    const double c = augmentation_of(p);
    interior_[p] =
        InteriorPoint::central({lowered(old.force - c * old.gap), old.shear[0] + c * old.slip[0],
                                old.shear[1] + c * old.slip[1]},
                               law_of(p));
  }
}

void ContactEquations::evaluate(const Vector& x, bool takes_up_slack, double* residual) {
  system_.constraints->apply(x, closures_);
  double* forces = entries(forces_);
  for (Index p = 0; p < n_points(); ++p)
    forces[p * rows_] = barrier_ > 0 ? state_of(p).force : std::max(t_[p][0], 0.0);
  tell_ligaments();
  if (conditions_->follow_laws)
    conditions_->follow_laws(closures_, forces_, false);
  follow_holds();
  const double *closures = entries(closures_), *offsets = entries(conditions_->offsets);
  for (Index p = 0; p < n_points(); ++p) {
    const PointState<double> state = state_of(p);
    const Vec<3> mismatch =
        stiffness_[p] > 0 ? Point(overlap_of(joint_of(p), state), state.slip[0], state.slip[1]) -
                                (at_point(closures, p) - at_point(offsets, p))
                          : Vec<3>();
    set_point(Point(state.force - pull_at(p, state.gap), state.shear[0], state.shear[1]), p,
              forces);
    if (takes_up_slack)
      set_point(at_point(forces, p), p, taut_forces_.data());
    const Vec<3> force = at_point(forces, p);
    set_point(mismatch +
                  dealii::schur_product(slack_[p], force - at_point(taut_forces_.data(), p)) +
                  barrier_slack_ / areas_[p] * (force - at_point(start_forces_.data(), p)),
              p, residual);
    overlaps_[p] = -mismatch[0];
  }
}

void ContactEquations::subtract_forces(const Vector& x, Vector& load) {
  tangent_->elasticity->apply(x, load, -1, 1);
  system_.constraints->apply(forces_, load, Teuchos::TRANS, -1, 1);
}

void ContactEquations::settle() {
  // The laws take any normal force for contact, and the barrier leaves one everywhere.
  for (Index p = 0; p < n_points() && barrier_ > 0; ++p)
    if (const PointState<double> state = state_of(p); state.force < augmentation_of(p) * state.gap)
      set_point((joint_of(p).bond > 0 && state.gap < joint_of(p).parting_gap) ||
                        pull_at(p, state.gap) > 0
                    ? Point(-pull_at(p, state.gap), state.shear[0], state.shear[1])
                    : Vec<3>(),
                p, entries(forces_));
  if (conditions_->follow_laws)
    conditions_->follow_laws(closures_, forces_, true);
}

std::vector<double> ContactEquations::sharp_forces() const {
  std::vector<double> forces(n_rows());
  for (Index p = 0; p < n_points(); ++p)
    forces[p * rows_] = state_of(p).force - stiffness_[p] * state_of(p).gap;
  return forces;
}

std::vector<double> ContactEquations::barrier_gaps() const {
  std::vector<double> gaps(n_points());
  for (Index p = 0; p < n_points(); ++p) {
    if (stiffness_[p] == 0)
      continue;
    const InteriorPoint::Law law = law_of(p);
    const PointState<double> exact = state_at<double>(start_[p], law.joint, law.c, {});
    InteriorPoint central = InteriorPoint::central(start_[p], law);
    // The slip bound of open walls stays as large as their gap, but its dilation lifts nothing.
    central.slip_excess *= std::pow(central.force / (central.force + law.c * central.gap), 2);
    gaps[p] = overlap_of(law.joint, exact) - overlap_of<double>(law.joint, central);
  }
  return gaps;
}

double ContactEquations::largest_shift_by(const Vector& load) const {
  return std::max(largest_shift(load, node_compliance_), largest_shift(forces_, compliance));
}

double ContactEquations::imbalance(const Vector& momentum, double least) const {
  return largest_shift(momentum, node_compliance_) /
         std::max(largest_shift(forces_, compliance), least);
}

void ContactEquations::find_exact_slopes(Index point, Slopes& slopes) const {
  using Real = Sacado::Fad::SFad<double, 5>; // by t, and by the slip that the displacement has made
  const PointVector& t = t_[point];
  const std::array<double, 2> slip = slip_of(point);
  const auto state =
      state_at<Real>({Real(5, 0, t[0]), Real(5, 1, t[1]), Real(5, 2, t[2])}, joint_of(point),
                     augmentation_of(point), {Real(5, 3, slip[0]), Real(5, 4, slip[1])});
  const std::array force{state.force, state.shear[0], state.shear[1]};
  const std::array jump{overlap_of(joint_of(point), state), state.slip[0], state.slip[1]};
  for (int i = 0; i < rows_; ++i)
    for (int j = 0; j < rows_; ++j) {
      slopes.force_by_t[i][j] = force[i].dx(j);
      slopes.jump_by_t[i][j] = jump[i].dx(j);
      slopes.force_by_closing[i][j] = j > 0 ? force[i].dx(2 + j) : 0;
      slopes.jump_by_closing[i][j] = j > 0 ? jump[i].dx(2 + j) : 0;
    }
}

void ContactEquations::find_interior_slopes(Index point, Slopes& slopes) const {
  const PointState<double> state = state_of(point);
  for (int j = 0; j < rows_; ++j) {
    const auto [force, jump] =
        rows_of(change_of(point, Point::unit_vector(j), 0), state, joint_of(point));
    for (int i = 0; i < rows_; ++i) {
      slopes.force_by_t[i][j] = force[i];
      slopes.jump_by_t[i][j] = jump[i];
    }
  }
}

void ContactEquations::linearize() {
  for (Index p = 0; p < n_points(); ++p) {
    Slopes& slopes = slopes_[p] = {};
    if (stiffness_[p] == 0) {
      slopes.jump_by_t = slopes.t_by_closing = Block(dealii::unit_symmetric_tensor<3>());
      continue;
    }
    barrier_ > 0 ? find_interior_slopes(p, slopes) : find_exact_slopes(p, slopes);
    if (!conditions_->ligaments.empty()) {
      const double gap_by_t = barrier_ > 0   ? change_of(p, Point(1, 0, 0), 0).gap
                              : t_[p][0] < 0 ? -1 / augmentation_of(p)
                                             : 0;
      slopes.softening = gap_by_t * conditions_->ligaments[p].softening_at(state_of(p).gap);
    }
    Block penalized = stiffness_[p] * slopes.jump_by_t;
    for (int i = 0; i < 3; ++i)
      penalized[i] +=
          std::max(1 / penalty_[p], stiffness_[p] * slack_of(p)[i]) * slopes.force_by_t[i];
    for (int i = rows_; i < 3; ++i)
      penalized[i][i] = 1;
    slopes.t_by_closing = stiffness_[p] * dealii::invert(penalized);
  }
  tangent_->linearize(this, false,
                      std::max(damping.value(), steering::loose_blocks::preconditioner_damping));
}

PointMatrix ContactEquations::tangent(Index point, bool is_symmetric) const {
  const Slopes& slopes = slopes_[point];
  Block w =
      slopes.force_by_t * (slopes.t_by_closing - slopes.t_by_closing * slopes.jump_by_closing) +
      slopes.force_by_closing;
  if (is_symmetric) {
    // With w = L D U and the normal first, Uᵀ D U is stiff against the same motions.
    const Vec<3> closing = w[0][0] > 0 ? w[0] / w[0][0] : Vec<3>();
    Block rest;
    for (int i = 1; i < 3; ++i)
      for (int j = 1; j < 3; ++j)
        rest[i][j] = (w[i][j] - w[i][0] * closing[j] + w[j][i] - w[j][0] * closing[i]) / 2;
    const double mean = (rest[1][1] + rest[2][2]) / 2;
    const double least = mean - std::hypot(rest[1][1] - mean, rest[1][2]);
    for (int i = 1; i < 3; ++i)
      rest[i][i] -= std::min(least, 0.0);
    w = std::max(w[0][0], 0.0) * dealii::outer_product(closing, closing) + rest;
  }
  PointMatrix result{};
  for (int i = 0; i < 3; ++i)
    for (int j = 0; j < 3; ++j)
      result[i][j] = w[i][j];
  return result;
}

ContactEquations::Response ContactEquations::response(Index point) const {
  if (stiffness_[point] == 0)
    return {0, 0};
  const Slopes& slopes = slopes_[point];
  Block held = augmentation_of(point) * slopes.jump_by_t + slopes.force_by_t;
  for (int i = rows_; i < 3; ++i)
    held[i][i] = 1;
  const Vec<3> dt = dealii::invert(held) * Point(1, 0, 0);
  return {std::max(0.0, slopes.jump_by_t[0] * dt), std::clamp(slopes.force_by_t[0] * dt, 0.0, 1.0)};
}

/// With closing_ as the change of Bx. It leaves the change of the forces in pushes_.
void ContactEquations::find_changes(const double* dt, Changes& changes, double* mismatches) {
  const double* closing = entries(closing_);
  double* pushes = entries(pushes_);
  changes.overlaps.resize(n_points());
  changes.normal_forces.resize(n_points());
  for (Index p = 0; p < n_points(); ++p) {
    const Slopes& slopes = slopes_[p];
    const Vec<3> t = at_point(dt, p), jump = at_point(closing, p);
    const Vec<3> force = slopes.force_by_t * t + Point(slopes.softening * t[0], 0, 0);
    const Vec<3> mismatch = jump - slopes.jump_by_closing * jump - slopes.jump_by_t * t;
    changes.overlaps[p] = stiffness_[p] > 0 ? mismatch[0] : 0;
    changes.normal_forces[p] = force[0];
    if (mismatches == nullptr)
      continue;
    set_point(force + slopes.force_by_closing * jump, p, pushes);
    set_point(mismatch - dealii::schur_product(slack_of(p), force), p, mismatches);
  }
}

void ContactEquations::multiply(const Vector& dx, const double* dt, Vector& momentum,
                                double* contact, Changes& changes) {
  system_.constraints->apply(dx, closing_);
  find_changes(dt, changes, contact);
  tangent_->elasticity->apply(dx, momentum, 1, 0);
  system_.constraints->apply(pushes_, momentum, Teuchos::TRANS, 1, 1);
  if (!system_.loose_weights.is_null())
    momentum.elementWiseMultiply(damping.value(), *system_.loose_weights, dx, 1);
}

void ContactEquations::precondition(const Vector& momentum, const double* contact, Vector& dx,
                                    double* dt, Changes& changes) {
  double* pushes = entries(pushes_);
  for (Index p = 0; p < n_points(); ++p)
    set_point(slopes_[p].force_by_t * (slopes_[p].t_by_closing * at_point(contact, p)), p, pushes);
  load_.assign(momentum);
  system_.constraints->apply(pushes_, load_, Teuchos::TRANS, 1, 1);
  tangent_->precondition(load_, dx);
  system_.constraints->apply(dx, closing_);
  const double* closing = entries(closing_);
  for (Index p = 0; p < n_points(); ++p) {
    const Vec<3> jump = at_point(closing, p);
    set_point(slopes_[p].t_by_closing *
                  (jump - slopes_[p].jump_by_closing * jump - at_point(contact, p)),
              p, dt);
  }
  find_changes(dt, changes, nullptr);
}

double ContactEquations::reach(const double* dt) const {
  double least = HUGE_VAL;
  for (Index p = 0; p < n_points() && barrier_ > 0; ++p)
    if (stiffness_[p] > 0)
      least = std::min(least, interior_[p].reach(change_of(p, at_point(dt, p), 1)));
  return reduce_over_ranks(least, MPI_MIN, communicator_of(*forces_.getMap()));
}

/// The normal t after a change that Newton's method has found with the tangent of the closure law.
/// It keeps force + c · closure as foreseen, for a joint that stiffens as it closes would else leap
/// between open and far too tight.
double ContactEquations::along_closure(Index point, double from, double change) const {
  const double c = augmentation_of(point);
  if (!conditions_->closure || joint_of(point).compliance == 0 || std::max(from, from + change) < 0)
    return from + change;
  const auto load_at = [&](double force) {
    const auto [closure, yield] = conditions_->closure(point, std::max(force, 0.0));
    return std::pair(force + c * closure, force < 0 ? 1 : 1 + c * yield);
  };
  const auto [first, first_slope] = load_at(from);
  const double target = first + first_slope * change;
  if (const double least = load_at(0).first; target < least)
    return target - least;
  double force = std::max(from + change, 0.0);
  for (int n = 0; n < 20; ++n) {
    const auto [load, slope] = load_at(force);
    const double step = (target - load) / slope;
    force = std::max(force + step, 0.0);
    if (std::abs(step) <= 1e-3 * std::abs(force - from))
      break;
  }
  return force;
}

/// Returns whether the point has changed its branch of the laws.
bool ContactEquations::move_exactly(Index point, const Vec<3>& dt) {
  const bool slid = length_of(state_of(point).slip) > 0;
  const PointVector old = t_[point];
  PointVector& t = t_[point];
  t = {along_closure(point, old[0], dt[0]), old[1] + dt[1], old[2] + dt[2]};
  // Tension says that the walls part, but not how far.
  if (old[0] >= 0 && t[0] < 0)
    t[0] *= 1e-9;
  // A slip that turns back sticks first.
  if (slid && old[1] * t[1] + old[2] * t[2] < 0 && old[0] >= 0 && t[0] > 0)
    t[1] = t[2] = 0;
  return (old[0] < 0) != (t[0] < 0) || slid != (length_of(state_of(point).slip) > 0);
}

GlobalIndex ContactEquations::move(const double* dt, double step_length) {
  GlobalIndex n_changed = 0;
  for (Index p = 0; p < n_points(); ++p)
    if (stiffness_[p] > 0 && barrier_ > 0)
      interior_[p].move(step_length, change_of(p, at_point(dt, p), 1), law_of(p));
    else if (stiffness_[p] > 0 && move_exactly(p, step_length * at_point(dt, p)))
      ++n_changed;
  return sum_over_ranks(n_changed, communicator_of(*forces_.getMap()));
}

} // namespace fissura::detail
