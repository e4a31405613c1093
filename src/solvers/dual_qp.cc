#include <fissura/solvers/dual_qp.h>

#include <fissura/base/errors.h>
#include <fissura/base/text.h>
#include <fissura/solvers/direct_solver.h>
#include <fissura/solvers/mpgp.h>

#include <algorithm>
#include <cmath>

namespace fissura::detail {
namespace {

/// F = S B A⁻¹ Bᵀ S, with the row scaling S.
class DualHessian : public Operator {
public:
  DualHessian(const RCP<const Matrix>& a, const RCP<const Matrix>& b, int block,
              const Vector& compliance, Heartbeat heartbeat)
      : inverse(factorize(a, block)), scaling(compliance, Teuchos::Copy), b_(b),
        heartbeat_(std::move(heartbeat)), last_input_(b->getRowMap()), response_(a->getRowMap()),
        load_(a->getRowMap()) {
    double* s = entries(scaling);
    // Powers of two scale without rounding, so a warm start meets the remembered product.
    for (Index i = 0; i < local_size(scaling); ++i)
      s[i] = s[i] > 0 ? std::exp2(std::round(-0.5 * std::log2(s[i]))) : 0;
  }

  RCP<const Map> getDomainMap() const override { return b_->getRowMap(); }
  RCP<const Map> getRangeMap() const override { return b_->getRowMap(); }

  void apply(const MultiVector& in, MultiVector& out, Teuchos::ETransp /*symmetric*/, double alpha,
             double beta) const override {
    heartbeat_();
    if (dense_.empty() && n_sparse_products_ > n_constraints() &&
        n_constraints() <= most_dense_rows)
      form_densely();
    Vector product(b_->getRowMap());
    if (dense_.empty())
      multiply_sparsely(*in.getVector(0), product);
    else
      multiply_densely(*in.getVector(0), product);
    out.update(alpha, product, beta);
  }

  /// A⁻¹ Bᵀ S λ. The last one is remembered, as a solve ends with the λ that the next starts from.
  const Vector& response(const Vector& scaled_multipliers) const {
    const double* in = entries(scaled_multipliers);
    const bool same = std::equal(in, in + local_size(last_input_), entries(last_input_));
    if (any_rank(!same, communicator_of(*b_->getRowMap()))) {
      last_input_.elementWiseMultiply(1, scaling, scaled_multipliers, 0);
      b_->apply(last_input_, load_, Teuchos::TRANS);
      inverse->solve(load_, response_);
      last_input_.assign(scaled_multipliers);
      ++n_products;
      ++n_sparse_products_;
    }
    return response_;
  }

  std::unique_ptr<DirectSolver> inverse;
  Vector scaling;
  mutable int n_products = 0;

private:
  /// Once the products have cost as much as F itself would, a small F is formed.
  static constexpr Index most_dense_rows = 2000;

  Index n_constraints() const { return static_cast<Index>(b_->getGlobalNumRows()); }

  void multiply_sparsely(const Vector& in, Vector& out) const {
    Vector gaps(b_->getRowMap());
    b_->apply(response(in), gaps);
    out.elementWiseMultiply(1, scaling, gaps, 0);
  }

  void form_densely() const {
    const int products_before = n_products;
    Vector unit(b_->getRowMap()), column(b_->getRowMap());
    std::vector<std::vector<double>> columns;
    for (Index j = 0; j < n_constraints(); ++j) {
      heartbeat_();
      unit.putScalar(0);
      if (b_->getRowMap()->isNodeGlobalElement(j))
        unit.replaceGlobalValue(j, 1);
      multiply_sparsely(unit, column);
      columns.emplace_back(entries(column), entries(column) + local_size(column));
    }
    dense_ = std::move(columns);
    n_products = products_before;
  }

  void multiply_densely(const Vector& in, Vector& out) const {
    std::vector<double> whole(n_constraints());
    if (local_size(in) > 0)
      std::copy_n(entries(in), local_size(in), &whole[in.getMap()->getMinGlobalIndex()]);
    reduce_each(whole, MPI_SUM, communicator_of(*in.getMap()));
    double* sum = entries(out);
    for (Index j = 0; j < n_constraints(); ++j)
      for (Index i = 0; i < count(dense_[j]) && whole[j] != 0; ++i)
        sum[i] += dense_[j][i] * whole[j];
    ++n_products;
  }

  RCP<const Matrix> b_;
  Heartbeat heartbeat_;
  mutable Vector last_input_, response_, load_;
  mutable GlobalIndex n_sparse_products_ = 0;
  mutable std::vector<std::vector<double>> dense_; ///< This rank's rows of each column of F.
};

class DualMpgpSolver : public ContactSolver {
public:
  explicit DualMpgpSolver(const ContactSystem& system)
      : b_(system.constraints), compliance_(constraint_compliance(system)),
        hessian_(Teuchos::rcp(
            new DualHessian(system.stiffness, b_, system.dim, compliance_, system.heartbeat))),
        mpgp_(hessian_), last_overlaps_(b_->getRowMap()), old_overlaps_(b_->getRowMap()) {}

  void begin_step() override { old_overlaps_.assign(last_overlaps_); }

  void solve_unconstrained(const Vector& b, Vector& x) override { hessian_->inverse->solve(b, x); }

  Work solve(const Vector& b, ContactConditions& conditions, const Accuracy& accuracy, Vector& x,
             Vector& multipliers) override {
    const double size = std::max(largest_entry(x), largest_shift(multipliers, compliance_));
    hessian_->inverse->solve(b, x);
    return b_->getGlobalNumRows() > 0
               ? add_contact(conditions.offsets, accuracy, size, x, multipliers)
               : Work();
  }

private:
  /// `x` comes in as A⁻¹ b, and `size` is the scale of the last solution.
  Work add_contact(const Vector& offsets, const Accuracy& accuracy, double size, Vector& x,
                   Vector& multipliers) {
    Vector d(offsets, Teuchos::Copy), scaled(multipliers, Teuchos::Copy);
    b_->apply(x, d, Teuchos::NO_TRANS, 1, -1);
    const double* s = entries(hessian_->scaling);
    double *overlaps = entries(d), *forces = entries(scaled);
    for (Index i = 0, n = local_size(d); i < n; ++i) {
      overlaps[i] *= s[i];
      forces[i] = s[i] > 0 ? forces[i] / s[i] : 0;
    }

    // d is the overlap without contact, which behind soft layers is far above any displacement.
    const double d_norm = d.norm2(), per_metre = hessian_->scaling.norm2();
    const double least = std::clamp(1e-12 / accuracy.tolerance, 1e-4, 1.0) * d_norm;
    const double length = accuracy.scale_for(size > 0 ? size : HUGE_VAL);
    const double scale = per_metre > 0 ? std::clamp(length * per_metre, least, d_norm) : 0;
    Mpgp::Options options;
    options.tolerance = d_norm > 0 ? 0 : accuracy.tolerance;
    Vector change(d, Teuchos::Copy);
    change.update(-1, old_overlaps_, 1);
    last_overlaps_.assign(d);
    constexpr double margin = 0.1; // as the dual gradient understates the error
    const double allowed =
        margin *
        std::max(accuracy.tolerance * scale,
                 std::min(accuracy.gap, 10 * accuracy.tolerance * largest_entry(x)) * per_metre);
    options.absolute_tolerance =
        std::max(accuracy.resolving(change.norm2(), allowed), std::min(allowed, 1e-12 * d_norm));
    options.reduction = margin * accuracy.reduction;
    hessian_->n_products = 0;
    const Vector zero(d.getMap());
    const Mpgp::Result last = mpgp_.solve(d, &zero, nullptr, scaled, options);
    const int steps = last.steps();
    if (last.status == Mpgp::Status::unbounded)
      throw ConvergenceError("No displacement meets all contact constraints. Do the prescribed "
                             "displacements force a fracture below its minimum aperture?");
    if (!last.converged())
      throw ConvergenceError(concat("MPGP stopped after ", steps, " steps, with ",
                                    last.relative_residual * d_norm / options.absolute_tolerance,
                                    " times the overlap that the tolerance allows."));

    x.update(-1, hessian_->response(scaled), 1);
    multipliers.elementWiseMultiply(1, hessian_->scaling, scaled, 0);
    return {hessian_->n_products, steps,
            steps == 0 || last.relative_residual * d_norm <= options.absolute_tolerance};
  }

  RCP<const Matrix> b_;
  Vector compliance_;
  RCP<DualHessian> hessian_;
  Mpgp mpgp_;
  Vector last_overlaps_, old_overlaps_; ///< d of the last solve, and of the last step.
};

} // namespace
} // namespace fissura::detail

std::unique_ptr<fissura::ContactSolver>
fissura::DualMpgp::create(const ContactSystem& system) const {
  if (system.rows_per_point > 1)
    throw InputError("DualMpgp solves rigid contact between elastic layers, without friction. Take "
                     "SemismoothNewton for bare joints, friction or a closure law.");
  return std::make_unique<detail::DualMpgpSolver>(system);
}
