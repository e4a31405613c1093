#include "cone_qp.h"

#include <array>
#include <cmath>

namespace fissura::detail {
namespace {

using Pair = std::array<double, 2>;

/// Where fractures meet, F is singular, and a small change of the bounds could make the forces
/// jump. This weight on their distance from the given ones prevents it, and vanishes once they
/// settle.
double inertia(int rows) {
  return rows > 1 ? 0.05 : 0;
}

Pair tangential_part(const double* point, int rows) {
  return {rows > 1 ? point[1] : 0, rows > 2 ? point[2] : 0};
}

void project_onto_discs(const Vector& radii, int rows, Vector& forces) {
  const double* r = entries(radii);
  double* force = entries(forces);
  for (Index i = 0; i < local_size(forces) && rows > 1; i += rows) {
    const auto [a, b] = tangential_part(force + i, rows);
    if (const double length = std::hypot(a, b); length > r[i + 1])
      for (int k = 1; k < rows; ++k)
        force[i + k] *= r[i + 1] / length;
  }
}

} // namespace

/// The problem around given forces, in variables y with λ = T y. T turns the tangential axes, and
/// scales each row so that its compliance leaves the diagonal near 1.
class ConeQp::Box : public Operator {
public:
  Box(const Operator& hessian, int rows, const Vector& compliances, const Vector& radii,
      const Vector& forces, const Vector& slips)
      : lower(forces.getMap()), upper(forces.getMap()), start(forces.getMap()), hessian_(hessian),
        rows_(rows), scales_(local_size(forces), 1), axes_(local_size(forces) / rows, {1, 0}) {

    const double *compliance = entries(compliances), *radius = entries(radii),
                 *force = entries(forces), *slip = entries(slips);
    double *low = entries(lower), *high = entries(upper), *y = entries(start);
    for (Index i = 0; i < local_size(forces); i += rows) {
      scales_[i] = 1 / std::sqrt(1 + compliance[i]);
      high[i] = HUGE_VAL;
      y[i] = force[i] / scales_[i];
      if (rows == 1)
        continue;
      const Pair f = tangential_part(force + i, rows), s = tangential_part(slip + i, rows);
      const Pair& lead = f == Pair{} ? s : f;
      Pair& axis = axes_[i / rows];
      if (const double length = std::hypot(lead[0], lead[1]); length > 0)
        axis = {lead[0] / length, lead[1] / length};
      const double r = radius[i + 1], push = axis[0] * s[0] + axis[1] * s[1];
      y[i + 1] = std::hypot(f[0], f[1]);
      // A sliding force follows a radius that has grown, or its whole slip would count as error.
      if (r > 0 && push > std::max(0.0, r - y[i + 1])) {
        y[i + 1] = r;
        if (rows > 2)
          scales_[i + 2] = 1 / std::sqrt(1 + push / r);
      }
      for (int k = 1; k < rows; ++k)
        low[i + k] = -(high[i + k] = r / scales_[i + k]);
    }
  }

  /// T y
  Vector to_forces(const Vector& variables) const {
    Vector result(variables, Teuchos::Copy);
    scale(result);
    turn(result, 1);
    return result;
  }

  /// Tᵀ g
  Vector to_gradient(const Vector& gaps) const {
    Vector result(gaps, Teuchos::Copy);
    turn(result, -1);
    scale(result);
    return result;
  }

  RCP<const Map> getDomainMap() const override { return hessian_.getDomainMap(); }
  RCP<const Map> getRangeMap() const override { return hessian_.getRangeMap(); }

  /// With s = 1 / √(1 + D), a compliance adds s D s = 1 − s² to the diagonal.
  void apply(const MultiVector& in, MultiVector& out, Teuchos::ETransp /*symmetric*/, double alpha,
             double beta) const override {
    const Vector forces = to_forces(*in.getVector(0));
    Vector gaps(forces, Teuchos::Copy);
    hessian_.apply(forces, gaps, Teuchos::NO_TRANS, 1, inertia(rows_));
    Vector product = to_gradient(gaps);
    const double* y = entries(in);
    double* sum = entries(product);
    for (Index i = 0; i < count(scales_); ++i)
      sum[i] += (1 - scales_[i] * scales_[i]) * y[i];
    out.update(alpha, product, beta);
  }

  Vector lower, upper, start;

private:
  void scale(Vector& vector) const {
    double* values = entries(vector);
    for (Index i = 0; i < count(scales_); ++i)
      values[i] *= scales_[i];
  }

  void turn(Vector& vector, double sense) const {
    double* values = entries(vector);
    for (Index i = 0; i < count(scales_) && rows_ > 1; i += rows_) {
      const auto [a, b] = tangential_part(values + i, rows_);
      const double cosine = axes_[i / rows_][0], sine = sense * axes_[i / rows_][1];
      values[i + 1] = cosine * a - sine * b;
      if (rows_ > 2)
        values[i + 2] = sine * a + cosine * b;
    }
  }

  const Operator& hessian_;
  int rows_;
  std::vector<double> scales_;
  std::vector<Pair> axes_;
};

ConeQp::ConeQp(RCP<const Operator> hessian, int rows_per_point)
    : hessian_(std::move(hessian)), rows_(rows_per_point), plain_(hessian_) {}

ConeQp::Result ConeQp::solve(const Vector& d, const Vector& compliances, const Vector& radii,
                             Vector& forces, Mpgp::Options options) {
  constexpr int most_boxes = 200;
  constexpr double reduction_per_box = 1e-3;
  if (rows_ == 1 && compliances.normInf() == 0) {
    const Vector zero(d.getMap());
    const Mpgp::Result result = plain_.solve(d, &zero, nullptr, forces, options);
    return {result, result.steps(), result.first_residual};
  }

  const double reduction = options.reduction;
  options.hessian_norm = plain_.hessian_norm() + 1;
  double enough = options.absolute_tolerance;
  if (rows_ > 2)
    options.reduction = std::max(reduction, reduction_per_box);
  Result result;
  project_onto_discs(radii, rows_, forces);
  Vector load(d, Teuchos::Copy);
  load.update(inertia(rows_), forces, 1);
  for (int pass = 0; pass < most_boxes; ++pass) {
    Vector slips(load, Teuchos::Copy);
    slips.update(-inertia(rows_), forces, 1);
    if (rows_ > 1)
      hessian_->apply(forces, slips, Teuchos::NO_TRANS, -1, 1);
    Box box(*hessian_, rows_, compliances, radii, forces, slips);
    result.last = Mpgp(Teuchos::rcpFromRef(box))
                      .solve(box.to_gradient(load), &box.lower, &box.upper, box.start, options);
    forces.assign(box.to_forces(box.start));
    project_onto_discs(radii, rows_, forces);
    result.steps += result.last.steps();
    if (pass == 0) {
      result.first_residual = result.last.first_residual;
      enough = std::max(enough, reduction * result.first_residual);
      options.absolute_tolerance = enough / 4; // which leaves room for the next box's turn
    }
    if (rows_ < 3 || result.last.steps() == 0 || result.last.first_residual <= enough ||
        !result.last.converged())
      return result;
  }
  result.last.status = Mpgp::Status::step_limit;
  return result;
}

} // namespace fissura::detail
