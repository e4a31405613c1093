#include "junction_solver.h"

#include "junctions.h"
#include "return_mapping.h"

#include <fissura/base/sort_unique.h>

#include <Eigen/LU>

#include <map>

namespace fissura::detail {
namespace {

constexpr int most_junction_points = 24, most_junction_unknowns = 48;
/// A node yields about four times as much as if its neighbours were held. A whole block yields far
/// more, and its forces would overshoot if PenaltyControl's softest did not outweigh this.
constexpr double spring_share = 0.25;

/// What JunctionSolver::State holds, as arrays.
struct ContactArrays {
  const std::vector<JointTangent>& joints;
  const double *offsets, *compliance, *closures, *forces, *violations, *balanced;
  int rows;
};

/// Springs · shift + Bᵀ (force − balanced force) = 0, by the augmented Lagrangian.
class JunctionProblem {
public:
  using Nodal = Eigen::Matrix<double, Eigen::Dynamic, 1, 0, most_junction_unknowns, 1>;

  /// It refers to its arguments.
  JunctionProblem(const JunctionSolver::Junction& junction, const ContactArrays& given)
      : shift(Nodal::Zero(count(junction.unknowns))), junction_(junction), given_(given),
        springs_(spring_share * Nodal::Map(junction.stiffness.data(), shift.size())) {
    for (Index p = 0; p < count(junction.points); ++p) {
      multipliers_[p] = gaps_[p] = balanced_[p] = {};
      for (Index k = 0, row = junction.points[p] * given.rows; k < given.rows; ++k, ++row) {
        multipliers_[p][k] = given.forces[row];
        gaps_[p][k] = given.closures[row] - given.offsets[row];
        balanced_[p][k] = given.balanced[row];
      }
    }
  }

  /// Returns whether it has met the `tolerance` [m].
  bool solve(double tolerance) {
    constexpr int most_steps = 60;
    constexpr double most_penalty = 1e6;
    double last_violation = HUGE_VAL;
    for (int step = 0; step < most_steps; ++step) {
      take_newton_step();
      const double error = residual_.cwiseQuotient(springs_).lpNorm<Eigen::Infinity>(),
                   violation = largest_violation();
      if (error <= tolerance && violation <= tolerance)
        return true;
      if (error > std::max(tolerance, 0.3 * penalty_ * violation))
        continue;
      std::copy_n(forces.begin(), junction_.points.size(), multipliers_.begin());
      if (violation > 0.1 * std::exchange(last_violation, violation))
        penalty_ = std::min(4 * penalty_, most_penalty);
    }
    return false;
  }

  Nodal shift;
  std::array<PointVector, most_junction_points> forces;

private:
  using Tangent = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, 0, most_junction_unknowns,
                                most_junction_unknowns>;

  static double dot(const PointVector& a, const PointVector& b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  }
  double penalty_of(Index p) const {
    return penalty_ / given_.compliance[junction_.points[p] * given_.rows];
  }

  /// Finds the forces and the residual. It calls visit(terms, return mapping) for each point.
  template <class Visitor>
  void evaluate(const Nodal& at, Visitor visit) {
    residual_ = -springs_.cwiseProduct(at);
    for (Index p = 0; p < count(junction_.points); ++p) {
      const double penalty = penalty_of(p);
      PointVector trial = gaps_[p], excess{};
      for (const auto& [unknown, weights] : junction_.terms[p])
        for (int k = 0; k < 3; ++k)
          trial[k] += weights[k] * at[unknown];
      for (int k = 0; k < 3; ++k)
        trial[k] = multipliers_[p][k] + penalty * trial[k];
      const ReturnMapping mapping(given_.joints[junction_.points[p]], penalty, trial);
      forces[p] = mapping.force();
      for (int k = 0; k < 3; ++k)
        excess[k] = forces[p][k] - balanced_[p][k];
      for (const auto& [unknown, weights] : junction_.terms[p])
        residual_[unknown] -= dot(weights, excess);
      visit(junction_.terms[p], mapping);
    }
  }

  Nodal find_direction(bool is_symmetric) {
    Tangent tangent = springs_.asDiagonal();
    evaluate(shift, [&](const auto& terms, const ReturnMapping& mapping) {
      const PointMatrix w = is_symmetric ? mapping.symmetric_tangent() : mapping.tangent();
      for (const auto& [column, moved] : terms) {
        const PointVector push{dot(w[0], moved), dot(w[1], moved), dot(w[2], moved)};
        for (const auto& [row, pushed] : terms)
          tangent(row, column) += dot(pushed, push);
      }
    });
    return tangent.partialPivLu().solve(residual_);
  }

  /// As far as the residual works along it. Friction can turn the true tangent's step against it.
  void take_newton_step() {
    Nodal direction = find_direction(false);
    if (!(direction.dot(residual_) > 0))
      direction = find_direction(true);
    const double first_work = direction.dot(residual_);
    const auto work_at = [&](double length) {
      evaluate(shift + length * direction, [](const auto&, const auto&) {});
      return direction.dot(residual_);
    };
    double length = 1;
    if (work_at(length) < -0.1 * first_work)
      for (double low = 0, high = 1; high > 1e-9 && high - low > 1e-9;) {
        const double work = work_at(length = (low + high) / 2);
        if (work <= 0 && (work > -0.3 * first_work || high - low < 0.01 * high))
          break;
        (work < 0 ? high : low) = length;
      }
    shift += length * direction;
  }

  double largest_violation() const {
    double largest = 0;
    for (Index p = 0; p < count(junction_.points); ++p)
      for (int k = 0; k < 3; ++k)
        largest = std::max(largest, std::abs(forces[p][k] - multipliers_[p][k]) / penalty_of(p));
    return largest;
  }

  const JunctionSolver::Junction& junction_;
  const ContactArrays& given_;
  Nodal springs_, residual_;
  std::array<PointVector, most_junction_points> multipliers_, gaps_, balanced_;
  double penalty_ = 1; ///< In units of the nodes' stiffness.
};

/// The largest violation, or force that the step has missed [m].
double error_at(const JunctionSolver::Junction& junction, const ContactArrays& given) {
  double largest = 0;
  for (const Index point : junction.points)
    for (Index row = point * given.rows; row < (point + 1) * given.rows; ++row)
      largest =
          std::max({largest, std::abs(given.violations[row]),
                    std::abs(given.forces[row] - given.balanced[row]) * given.compliance[row]});
  return largest;
}

} // namespace

JunctionSolver::JunctionSolver(const ContactSystem& system) : rows_(system.rows_per_point) {
  const auto b = system.constraints->getLocalMatrixHost();
  const Vector diagonal = stiffness_diagonal(system);
  const double* stiffness = entries(diagonal);
  const std::vector<Index> unknown_of = unshared_unknowns(system);
  for (std::vector<Index>& points : points_by_junction(system)) {
    std::vector<std::map<Index, PointVector>> columns(points.size());
    std::vector<Index> unknowns;
    for (Index p = 0; p < count(points); ++p)
      for (Index k = 0, row = points[p] * rows_; k < rows_; ++k, ++row)
        for (auto at = b.graph.row_map(row); at < b.graph.row_map(row + 1); ++at)
          columns[p][unknowns.emplace_back(unknown_of[b.graph.entries(at)])][k] = b.values(at);
    sort_unique(unknowns);
    if (unknowns.empty() || unknowns[0] == no_index || count(points) > most_junction_points ||
        count(unknowns) > most_junction_unknowns)
      continue;
    Junction& junction = junctions_.emplace_back(Junction{std::move(points), unknowns, {}, {}});
    for (const auto& of_point : columns) {
      std::vector<Term>& terms = junction.terms.emplace_back();
      for (const auto& [unknown, weights] : of_point) {
        const auto found = std::lower_bound(unknowns.begin(), unknowns.end(), unknown);
        terms.push_back({static_cast<Index>(found - unknowns.begin()), weights});
      }
    }
    for (const Index unknown : unknowns)
      junction.stiffness.push_back(stiffness[unknown]);
  }
}

void JunctionSolver::solve(const State& state, Vector& x, Vector& multipliers) const {
  const ContactArrays given{state.conditions.joints,   entries(state.conditions.offsets),
                            entries(state.compliance), entries(state.closures),
                            entries(state.forces),     entries(state.violations),
                            entries(state.balanced),   rows_};
  double *displacement = entries(x), *lambda = entries(multipliers);
  for (const Junction& junction : junctions_) {
    if (error_at(junction, given) <= 0.3 * state.target)
      continue;
    JunctionProblem problem(junction, given);
    if (!problem.solve(0.1 * state.target))
      continue;
    for (Index p = 0; p < count(junction.points); ++p)
      std::copy_n(problem.forces[p].begin(), rows_, lambda + junction.points[p] * rows_);
    for (Index i = 0; i < count(junction.unknowns); ++i)
      displacement[junction.unknowns[i]] += problem.shift[i];
  }
}

} // namespace fissura::detail
