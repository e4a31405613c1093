#include <fissura/solvers/mpgp.h>

#include <fissura/base/errors.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace fissura {

/// The state of one solve. The gradient g = Hx − b is updated along with x.
class Mpgp::Iteration {
public:
  Iteration(Mpgp& solver, const Vector& b, const Vector* lower, const Vector* upper, Vector& x,
            const Options& options)
      : solver_(solver), options_(options), comm_(communicator_of(*b.getMap())), n_(local_size(b)),
        b_(b), x_(x), lower_(bound(lower, -infinity)), upper_(bound(upper, infinity)),
        gradient_(b.getMap()), free_(b.getMap()), chopped_(b.getMap()), direction_(b.getMap()),
        product_(b.getMap()), preconditioned_(b.getMap()) {
    bool crossed = false;
    for (Index i = 0; i < n_; ++i)
      crossed = crossed || !(lower_[i] <= upper_[i]);
    if (any_rank(crossed, comm_))
      throw InputError("MPGP: a lower bound exceeds its upper bound.");
  }

  Result run() {
    move_projected(0, direction_);
    refresh_gradient();
    const double b_norm = b_.norm2();
    const double scale = b_norm > 0 ? b_norm : gradient_.norm2();
    double target = std::max(options_.tolerance * scale, options_.absolute_tolerance);

    while (result_.status == Status::converged) {
      const auto [free_norm, chopped_norm] = split_gradient();
      const double residual = std::hypot(free_norm, chopped_norm);
      result_.relative_residual = scale > 0 ? residual / scale : residual;
      if (result_.steps() == 0) {
        result_.first_residual = residual;
        target = std::max(target, options_.reduction * residual);
      }
      if (residual <= target)
        break;
      if (result_.steps() >= options_.max_steps || !std::isfinite(residual)) {
        result_.status = Status::step_limit;
        break;
      }
      const Step step =
          chopped_norm <= options_.proportioning * free_norm ? minimise_on_face() : proportion();
      continues_cg_ = step == Step::conjugate_gradient;
      if (options_.observer)
        options_.observer(step, residual);
    }
    return result_;
  }

private:
  static constexpr double infinity = std::numeric_limits<double>::infinity();

  std::vector<double> bound(const Vector* given, double absent) const {
    return given != nullptr ? std::vector<double>(entries(*given), entries(*given) + n_)
                            : std::vector<double>(n_, absent);
  }

  void multiply(const Vector& in, Vector& out) {
    solver_.hessian_->apply(in, out);
    ++result_.hessian_products;
  }

  void refresh_gradient() {
    multiply(x_, gradient_);
    gradient_.update(-1, b_, 1);
  }

  /// Fills φ and β, and returns their norms.
  std::array<double, 2> split_gradient() {
    const double *x = entries(x_), *g = entries(gradient_);
    double *phi = entries(free_), *beta = entries(chopped_);
    std::array<double, 2> squares{};
    for (Index i = 0; i < n_; ++i) {
      const bool may_fall = x[i] > lower_[i], may_rise = x[i] < upper_[i];
      phi[i] = may_fall && may_rise ? g[i] : 0;
      beta[i] = may_fall != may_rise && (may_fall ? g[i] > 0 : g[i] < 0) ? g[i] : 0;
      squares[0] += phi[i] * phi[i];
      squares[1] += beta[i] * beta[i];
    }
    reduce_each(squares, MPI_SUM, comm_);
    return {std::sqrt(squares[0]), std::sqrt(squares[1])};
  }

  /// The step along −d at which entry i meets a bound.
  double step_to_bound(Index i, double x, double d) const {
    return d == 0 ? infinity : (x - (d > 0 ? lower_[i] : upper_[i])) / d;
  }

  double feasible_step(const Vector& direction) const {
    const double *x = entries(x_), *d = entries(direction);
    double step = infinity;
    for (Index i = 0; i < n_; ++i)
      step = std::min(step, step_to_bound(i, x[i], d[i]));
    return reduce_over_ranks(step, MPI_MIN, comm_);
  }

  /// x ← P(x − step · direction). An entry that reaches its bound lands on it exactly.
  void move_projected(double step, const Vector& direction) {
    double* x = entries(x_);
    const double* d = entries(direction);
    for (Index i = 0; i < n_; ++i)
      x[i] = step >= step_to_bound(i, x[i], d[i])
                 ? (d[i] > 0 ? lower_[i] : upper_[i])
                 : std::clamp(x[i] - step * d[i], lower_[i], upper_[i]);
  }

  /// A feasible move along `direction`, whose product with H is in product_.
  void move(double step, const Vector& direction) {
    if (std::isinf(step)) {
      result_.status = Status::unbounded;
      return;
    }
    move_projected(step, direction);
    gradient_.update(-step, product_, 1);
  }

  /// Multiplies `direction` by H, and returns the exact line search's step along its negative.
  double line_search(const Vector& direction) {
    multiply(direction, product_);
    curvature_ = direction.dot(product_);
    const double length_squared = direction.dot(direction);
    largest_quotient_ = std::max(largest_quotient_, curvature_ / length_squared);
    // In the null space of H the curvature is rounding noise, of either sign.
    const bool is_flat = curvature_ <= 1e-15 * largest_quotient_ * length_squared;
    return is_flat ? infinity : gradient_.dot(direction) / curvature_;
  }

  const Vector& precondition() {
    if (solver_.preconditioner_.is_null())
      return free_;
    solver_.preconditioner_->apply(free_, preconditioned_);
    const double* x = entries(x_);
    double* z = entries(preconditioned_);
    for (Index i = 0; i < n_; ++i)
      if (x[i] <= lower_[i] || x[i] >= upper_[i])
        z[i] = 0;
    return preconditioned_;
  }

  Step minimise_on_face() {
    const Vector& z = precondition();
    direction_.update(1, z, continues_cg_ ? -z.dot(product_) / curvature_ : 0);
    const double step = line_search(direction_), feasible = feasible_step(direction_);
    if (step < feasible || std::isinf(feasible)) {
      move(step, direction_);
      ++result_.cg_steps;
      return Step::conjugate_gradient;
    }
    if (options_.expansion == Expansion::fixed_step || std::isinf(step) || !try_projected(step)) {
      move(feasible, direction_);
      split_gradient();
      if (const double norm = hessian_norm(); norm > 0) {
        move_projected(options_.fixed_step / norm, free_);
        refresh_gradient();
      }
    }
    ++result_.expansion_steps;
    return Step::expansion;
  }

  bool try_projected(double step) {
    const Vector old_x(x_, Teuchos::Copy), old_gradient(gradient_, Teuchos::Copy);
    move_projected(step, direction_);
    refresh_gradient();
    if (options_.expansion == Expansion::projected_cg)
      return true;
    // f(new) − f(old) = ½ (x_new − x_old)·(g_new + g_old), free of cancellation.
    Vector shift(x_, Teuchos::Copy);
    shift.update(-1, old_x, 1);
    if (shift.dot(gradient_) + shift.dot(old_gradient) < 0)
      return true;
    x_.assign(old_x);
    gradient_.assign(old_gradient);
    ++result_.fallbacks;
    return false;
  }

  Step proportion() {
    const double step = line_search(chopped_);
    move(std::min(step, feasible_step(chopped_)), chopped_);
    ++result_.proportioning_steps;
    return Step::proportioning;
  }

  double hessian_norm() {
    const int before = solver_.norm_products_;
    const double norm = options_.hessian_norm > 0 ? options_.hessian_norm : solver_.hessian_norm();
    result_.norm_products += solver_.norm_products_ - before;
    return std::max(norm, largest_quotient_);
  }

  Mpgp& solver_;
  const Options& options_;
  MPI_Comm comm_;
  Index n_;
  const Vector& b_;
  Vector& x_;
  std::vector<double> lower_, upper_;
  Vector gradient_, free_, chopped_, direction_, product_, preconditioned_;
  double curvature_ = 0;
  double largest_quotient_ = 0;
  bool continues_cg_ = false;
  Result result_;
};

Mpgp::Mpgp(RCP<const Operator> hessian, RCP<const Operator> preconditioner)
    : hessian_(std::move(hessian)), preconditioner_(std::move(preconditioner)) {}

double Mpgp::hessian_norm() {
  if (hessian_norm_)
    return *hessian_norm_;
  const RCP<const Map> map = hessian_->getDomainMap();
  Vector v(map), next(map);
  double* start = entries(v);
  for (Index i = 0; i < local_size(v); ++i) // rough, and the same for any number of ranks
    start[i] = 0.5 + std::sin(1e3 * static_cast<double>(map->getGlobalElement(i) + 1));
  double norm = v.norm2();
  for (int iteration = 0; iteration < 50 && norm > 0; ++iteration) {
    v.scale(1 / norm);
    hessian_->apply(v, next);
    ++norm_products_;
    v.assign(next);
    const double previous = std::exchange(norm, v.norm2());
    if (iteration > 2 && std::abs(norm - previous) < 2e-3 * norm)
      break;
  }
  return hessian_norm_.emplace(norm);
}

Mpgp::Result Mpgp::solve(const Vector& b, const Vector* lower, const Vector* upper, Vector& x,
                         const Options& options) {
  for (const Vector* vector : std::array<const Vector*, 4>{&b, lower, upper, &x})
    if (vector != nullptr && !vector->getMap()->isCompatible(*hessian_->getDomainMap()))
      throw InputError("MPGP: a vector is not distributed like the Hessian.");
  return Iteration(*this, b, lower, upper, x, options).run();
}

} // namespace fissura
