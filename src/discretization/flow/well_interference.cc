#include <fissura/discretization/flow/wells/interference.h>

#include <fissura/base/sort_unique.h>

#include <Eigen/SparseCholesky>

namespace fissura::detail {

WellInterference::WellInterference(std::vector<LinkPair> resistances)
    : resistances_(std::move(resistances)), factors_(resistances_.size(), 1) {
  constexpr double least_coupling = 3e-4;
  for (const LinkPair& pair : resistances_)
    links_.insert(links_.end(), {pair.first, pair.second});
  sort_unique(links_);
  invert([&](Index column, const double* values) {
    for (Index row = 0; row <= column; ++row)
      if (row == column || std::abs(values[row]) > least_coupling)
        couplings_.push_back({links_[row], links_[column], values[row] - (row == column ? 1 : 0)});
  });
}

Index WellInterference::place_of(Index link) const {
  return static_cast<Index>(std::lower_bound(links_.begin(), links_.end(), link) - links_.begin());
}

void WellInterference::update(const std::vector<double>& conductivities) {
  std::vector<double> factors;
  factors.reserve(resistances_.size());
  // Across an interface, a source acts as in the arithmetic mean of the two conductivities.
  for (const LinkPair& pair : resistances_) {
    const double a = conductivities[pair.first], b = conductivities[pair.second];
    factors.push_back(a > 0 && b > 0 ? (a == b ? 1 : 2 * std::sqrt(a * b) / (a + b)) : 0);
  }
  if (factors == factors_)
    return;
  factors_ = std::move(factors);
  auto next = couplings_.begin();
  invert([&](Index column, const double* values) {
    for (; next != couplings_.end() && next->second == links_[column]; ++next)
      next->value = values[place_of(next->first)] - (next->first == next->second ? 1 : 0);
  });
}

void WellInterference::invert(const std::function<void(Index, const double*)>& visit) const {
  constexpr double least_pivot = 0.005;
  const Index n = count(links_);
  if (n == 0)
    return;
  std::vector<Eigen::Triplet<double>> listed;
  for (Index k = 0; k < count(resistances_); ++k) {
    const auto [row, column] =
        std::array{place_of(resistances_[k].first), place_of(resistances_[k].second)};
    listed.emplace_back(row, column, factors_[k] * resistances_[k].value);
    listed.emplace_back(column, row, factors_[k] * resistances_[k].value);
  }
  Eigen::SparseMatrix<double> mutual(n, n), identity(n, n);
  mutual.setFromTriplets(listed.begin(), listed.end());
  identity.setIdentity();
  // Bores that coincide have no resistance between them, so they are moved apart a little.
  Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> factor(identity + mutual);
  for (double gap = least_pivot;
       gap < 2 && !(factor.info() == Eigen::Success && factor.vectorD().minCoeff() > least_pivot);
       gap *= 2)
    factor.compute(identity + std::max(0.0, 1 - gap) * mutual);
  for (Index column = 0; column < n; ++column) {
    const Eigen::VectorXd values = factor.solve(Eigen::VectorXd::Unit(n, column));
    visit(column, values.data());
  }
}

} // namespace fissura::detail
