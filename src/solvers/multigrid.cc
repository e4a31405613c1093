#include <fissura/solvers/multigrid.h>

#include "multigrid_levels.h"

#include <cmath>

namespace fissura::detail {
namespace {

template <int B, class Finest>
std::unique_ptr<Multigrid::Level> make_levels(const Hierarchy& hierarchy) {
  if (hierarchy.prolongations.empty())
    return std::make_unique<DirectLevel<double>>(hierarchy, 0, B);
  return std::make_unique<Finest>(hierarchy, 0);
}

template <class Real>
std::unique_ptr<Multigrid::Level> elastic_levels(const Hierarchy& hierarchy, int dim,
                                                 bool is_quadratic) {
  if (is_quadratic)
    return dim == 2 ? make_levels<2, SmoothedLevel<2, 2, Real, 3>>(hierarchy)
                    : make_levels<3, SmoothedLevel<3, 3, Real, 6>>(hierarchy);
  return dim == 2 ? make_levels<2, SmoothedLevel<2, 3, Real>>(hierarchy)
                  : make_levels<3, SmoothedLevel<3, 6, Real>>(hierarchy);
}

/// Collective. The largest factor by which two positive vectors differ anywhere.
double largest_ratio(const Vector& first, const Vector& second) {
  const double *a = entries(first), *b = entries(second);
  double factor = 1;
  for (Index i = 0, n = local_size(first); i < n; ++i)
    if (a[i] > factor * b[i] || b[i] > factor * a[i])
      factor = std::max(a[i] / b[i], b[i] / a[i]);
  return max_over_ranks(factor, communicator_of(*first.getMap()));
}

} // namespace

Multigrid::Multigrid(const RCP<Matrix>& matrix, const Subspace& coarse_space)
    : matrix_(matrix),
      hierarchy_(std::make_unique<Hierarchy>(matrix, 1, Teuchos::null, coarse_space)),
      finest_(make_levels<1, PatchedLevel>(*hierarchy_)),
      smoothed_diagonal_(hierarchy_->diagonal()), coarsened_diagonal_(smoothed_diagonal_) {}

Multigrid::Multigrid(const RCP<Matrix>& matrix, int dim, const RCP<MultiVector>& rigid_motions,
                     bool in_single_precision, const RCP<const Matrix>& linear_subspace)
    : matrix_(matrix), hierarchy_(std::make_unique<Hierarchy>(matrix, dim, rigid_motions,
                                                              [&] { return linear_subspace; })),
      finest_((in_single_precision
                   ? elastic_levels<float>
                   : elastic_levels<double>)(*hierarchy_, dim, !linear_subspace.is_null())) {}

Multigrid::~Multigrid() = default;

bool Multigrid::is_direct() const {
  return hierarchy_->prolongations.empty();
}

void Multigrid::expect_change(const std::vector<Index>& nodes) {
  hierarchy_->keep_rows_of(nodes);
}

void Multigrid::refresh(const std::vector<Index>* nodes) {
  finest_->refresh(nodes);
}

bool Multigrid::follow_drift() {
  constexpr double tolerated_on_finest = 1.05, tolerated_on_coarse = 2;
  Vector diagonal = hierarchy_->diagonal();
  if (largest_ratio(diagonal, smoothed_diagonal_) <= tolerated_on_finest)
    return false;
  // An element that changes does so on its diagonal too.
  std::vector<Index> changed;
  const double *now = entries(diagonal), *before = entries(smoothed_diagonal_);
  for (Index i = 0, n = local_size(diagonal); i < n; ++i)
    if (now[i] != before[i])
      changed.push_back(i);
  smoothed_diagonal_ = diagonal;
  refresh(4 * count(changed) < local_size(diagonal) ? &changed : nullptr);
  if (!is_direct() && largest_ratio(diagonal, coarsened_diagonal_) > tolerated_on_coarse)
    catch_up();
  return true;
}

void Multigrid::catch_up() {
  coarsened_diagonal_ = hierarchy_->diagonal();
  hierarchy_->update_coarse_matrices();
  finest_->refresh_coarser();
}

void Multigrid::apply(const MultiVector& in, MultiVector& out, Teuchos::ETransp /*symmetric*/,
                      double alpha, double beta) const {
  if (alpha != 1 || beta != 0) {
    MultiVector result(out.getMap(), out.getNumVectors());
    apply(in, result, Teuchos::NO_TRANS, 1, 0);
    return out.update(alpha, result, beta);
  }
  for (int column = 0; column < static_cast<int>(in.getNumVectors()); ++column)
    finest_->apply(entries(in, column), entries(out, column));
}

void HierarchyAge::record(int iterations, double first_error, double last_error) {
  constexpr double digits_to_learn = 6; // fewer give too noisy a rate
  const double digits = std::log10(first_error / last_error);
  if (iterations == 0 || !std::isfinite(digits))
    return;
  if (fresh_digits_ < digits_to_learn) {
    fresh_iterations_ += iterations;
    fresh_digits_ += digits;
  } else {
    const double expected = 1.2 * fresh_iterations_ / fresh_digits_ * digits;
    lost_iterations_ = std::max(0.0, lost_iterations_ + iterations - expected);
  }
}

} // namespace fissura::detail
