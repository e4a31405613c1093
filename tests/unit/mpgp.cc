#include <fissura/base/errors.h>
#include <fissura/solvers/mpgp.h>

#include "catch.h"

#include <random>

using namespace fissura;

namespace {

using Values = std::vector<double>;

/// A dense QP that every rank knows whole, and of which each owns a share.
struct DenseQp {
  explicit DenseQp(int size)
      : n(size), hessian(n, Values(n)), b(n), lower(n, -HUGE_VAL), upper(n, HUGE_VAL), x(n) {}

  Mpgp::Result solve(const Mpgp::Options& options, bool precondition = false) {
    const int rank = rank_in(MPI_COMM_WORLD), ranks = size_of(MPI_COMM_WORLD);
    const int first = n * rank / ranks, end = n * (rank + 1) / ranks;
    const auto map = contiguous_map(end - first, MPI_COMM_WORLD);
    const auto matrix = Teuchos::rcp(new Matrix(map, n)), jacobi = Teuchos::rcp(new Matrix(map, 1));
    for (TpetraIndex i = first; i < end; ++i) {
      for (TpetraIndex j = 0; j < n; ++j)
        matrix->insertGlobalValues(i, 1, &hessian[i][j], &j);
      const double inverse = hessian[i][i] > 0 ? 1 / hessian[i][i] : 1;
      jacobi->insertGlobalValues(i, 1, &inverse, &i);
    }
    matrix->fillComplete();
    jacobi->fillComplete();
    const auto share = [&](Values& all) { return view_as_vector(map, all.data() + first); };
    Vector own_x = share(x);
    const Vector own_lower = share(lower), own_upper = share(upper);
    const auto result = Mpgp(matrix, precondition ? jacobi : RCP<Matrix>())
                            .solve(share(b), &own_lower, &own_upper, own_x, options);
    x = gather_records(Values(x.begin() + first, x.begin() + end), MPI_COMM_WORLD);
    broadcast(x, MPI_COMM_WORLD);
    return result;
  }

  /// The largest violation of feasibility, stationarity or the multipliers' signs.
  double kkt_violation() const {
    double worst = 0;
    for (int i = 0; i < n; ++i) {
      const double g = std::inner_product(x.begin(), x.end(), hessian[i].begin(), -b[i]);
      if (!(x[i] >= lower[i] && x[i] <= upper[i]))
        return HUGE_VAL;
      worst = std::max({worst, x[i] > lower[i] ? g : 0, x[i] < upper[i] ? -g : 0});
    }
    return worst;
  }

  int n;
  std::vector<Values> hessian;
  Values b, lower, upper, x;
};

/// H = GᵀG of the given rank, with every fifth row zero if it is singular. The right-hand side is
/// built from a chosen KKT point, so that a solution exists.
DenseQp random_qp(unsigned seed, int n, int rank, Values& solution) {
  std::mt19937 random(seed);
  std::uniform_real_distribution<double> draw(-1, 1);
  DenseQp qp(n);
  for (int k = 0; k < rank; ++k) {
    Values row(n);
    for (int i = 0; i < n; ++i)
      row[i] = rank < n && i % 5 == 0 ? 0 : draw(random);
    for (int i = 0; i < n * n; ++i)
      qp.hessian[i / n][i % n] += row[i / n] * row[i % n];
  }
  solution.assign(n, 0);
  for (int i = 0; i < n; ++i) {
    solution[i] = draw(random);
    const unsigned kind = random() % 5; // at the lower, at the upper, between, unbounded, pinned
    if (kind != 3) {
      qp.lower[i] = solution[i] - (kind == 0 || kind == 4 ? 0 : 0.5);
      qp.upper[i] = solution[i] + (kind == 1 || kind == 4 ? 0 : 0.5);
    }
    qp.b[i] = std::abs(draw(random)) * (kind == 0 ? -1 : kind == 1 ? 1 : 0);
  }
  for (int i = 0; i < n; ++i)
    qp.b[i] = std::inner_product(solution.begin(), solution.end(), qp.hessian[i].begin(), qp.b[i]);
  return qp;
}

Mpgp::Options precise(Mpgp::Expansion expansion = Mpgp::Expansion::projected_cg_with_fallback) {
  Mpgp::Options options;
  options.tolerance = 1e-11;
  options.expansion = expansion;
  return options;
}

Mpgp::Expansion any_expansion() {
  return GENERATE(Mpgp::Expansion::fixed_step, Mpgp::Expansion::projected_cg,
                  Mpgp::Expansion::projected_cg_with_fallback);
}

} // namespace

TEST_CASE("MPGP finds the string that rests on a flat obstacle", "[ranks]") {
  // −u″ = −2 on (0, 1), u = 0 at the ends, u ≥ −1/16: parabolas that touch at x = 1/4 and 3/4.
  const int cells = 64;
  DenseQp qp(cells - 1);
  for (int i = 0; i < qp.n; ++i) {
    qp.hessian[i][i] = 2;
    if (i > 0)
      qp.hessian[i][i - 1] = qp.hessian[i - 1][i] = -1;
    qp.b[i] = -2.0 / (cells * cells);
    qp.lower[i] = -1.0 / 16;
  }
  auto options = precise(any_expansion());
  std::array<int, 3> seen{};
  options.observer = [&](Mpgp::Step step, double) { ++seen[static_cast<int>(step)]; };
  const auto result = qp.solve(options);
  CHECK(result.converged());
  CHECK(seen == std::array{result.cg_steps, result.expansion_steps, result.proportioning_steps});
  CHECK(result.expansion_steps > 0);
  CHECK(result.hessian_products > result.steps());
  for (int i = 0; i < qp.n; ++i) {
    const double gap = std::max(0.0, std::abs((i + 1.0) / cells - 0.5) - 0.25);
    CHECK(qp.x[i] == Approx(gap * gap - 1.0 / 16).margin(1e-10).epsilon(0));
  }

  options.tolerance = 1e-9;
  const auto again = qp.solve(options);
  CHECK(again.steps() == 0);
  CHECK(again.hessian_products == 1);
}

TEST_CASE("MPGP meets the KKT conditions of random problems", "[ranks]") {
  const auto options = precise(any_expansion());
  const int n = 30, rank = GENERATE(60, 12);
  const bool precondition = GENERATE(false, true);
  for (unsigned seed = 0; seed < 10; ++seed) {
    CAPTURE(seed, rank, precondition, options.expansion);
    Values solution;
    DenseQp qp = random_qp(seed, n, rank, solution);
    CHECK(qp.solve(options, precondition).converged());
    CHECK(qp.kkt_violation() < 1e-8);
    for (int i = 0; i < n && rank > n; ++i)
      CHECK(qp.x[i] == Approx(solution[i]).margin(1e-8).epsilon(0));
  }
}

TEST_CASE("MPGP does not pass a failure off as a solution", "[ranks]") {
  Values solution;
  DenseQp qp = random_qp(1, 30, 60, solution);
  auto options = precise();
  options.max_steps = 2;
  CHECK(qp.solve(options).status == Mpgp::Status::step_limit);

  DenseQp slope(2); // no curvature and no bound along the second axis
  slope.hessian[0][0] = slope.b[1] = 1;
  CHECK(slope.solve(precise()).status == Mpgp::Status::unbounded);

  slope.lower[1] = 2;
  slope.upper[1] = 1;
  CHECK_THROWS_AS(slope.solve(precise()), InputError);
}

TEST_CASE("MPGP solves a problem without a right-hand side or a Hessian", "[ranks]") {
  DenseQp qp(3);
  qp.lower = {1, 1, 1};
  qp.upper = {4, 4, 4};
  SECTION("b = 0") {
    qp.hessian = {{2, 0, 0}, {0, 2, 0}, {0, 0, 2}};
    qp.x = {3, 2, 9};
    CHECK(qp.solve(precise(any_expansion())).converged());
    CHECK(qp.x == qp.lower);
  }
  SECTION("H = 0") {
    qp.b = {1, -1, 2};
    qp.x = {2, 2, 2};
    CHECK(qp.solve(precise(any_expansion())).converged());
    CHECK(qp.x == Values{4, 1, 4});
  }
}
