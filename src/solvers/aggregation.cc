#include "aggregation.h"

#include "../base/trilinos_versions.h"
#include "galerkin.h"
#include <fissura/base/host_state.h>
#include <fissura/solvers/direct_solver.h>

#include <MueLu_CreateTpetraPreconditioner.hpp>

namespace fissura::detail {
namespace {

void scale_values(const Matrix& matrix, double factor) {
  const auto values = matrix.getLocalMatrixHost().values;
  for (std::size_t k = 0; k < values.size(); ++k)
    values(k) *= factor;
}

void replace_tiny_values(const Matrix& matrix, double replacement) {
  const auto values = matrix.getLocalMatrixHost().values;
  for (std::size_t k = 0; k < values.size(); ++k)
    if (std::abs(values(k)) < 1e-150)
      values(k) = replacement;
}

/// MueLu takes diagonal entries below about 1e-14 for zero, and conductances in m²/s are smaller.
/// This power of two, which scales without rounding, lifts the least of them to 1.
double lifting_factor(const Matrix& matrix) {
  Vector diagonal(matrix.getRowMap());
  matrix.getLocalDiagCopy(diagonal);
  diagonal.reciprocal(diagonal);
  const double largest = diagonal.normInf();
  return std::isnormal(largest) ? std::exp2(std::ceil(std::log2(largest))) : 1;
}

Teuchos::ParameterList muelu_settings(int block) {
  Teuchos::ParameterList settings;
  settings.set("verbosity", "none");
  settings.set("problem: symmetric", true);
  settings.set("number of equations", block);
  settings.set("use kokkos refactor", false);
  settings.set("coarse: max size", block == 1 ? 200 : 600);
  settings.set("rap: fix zero diagonals", true);
  settings.set("smoother: pre or post", "none");
  settings.set("coarse: type", "none");
  // An aggregate must not join a fracture to rock that conducts far less: the head of a whole
  // cluster would converge 20 times slower. Smoothing with the unfiltered matrix is better still.
  if (block == 1) {
    settings.set("max levels", 2); // so that a level without aggregates loses no other
    settings.set("aggregation: drop tol", 0.015);
    settings.set("sa: use filtered matrix", false);
    // Where storage dominates a row, the smoother is enough, and coarsening would stall.
    settings.set("aggregation: row sum drop tol", 0.5);
    settings.set("tentative: calculate qr", false); // keeps that sum meaningful on coarse levels
  }
  return settings;
}

/// Null if it finds no aggregate on several ranks, which Tpetra reports on all of them by an error.
auto muelu_levels(const RCP<Matrix>& matrix, Teuchos::ParameterList& settings) {
  const auto build = [&] {
    return MueLu::CreateTpetraPreconditioner(RCP<Operator>(matrix), settings)->GetHierarchy();
  };
  try {
    return build();
  } catch (const std::runtime_error& error) {
    if (std::string_view(error.what()).find("status of matrix importers") == std::string_view::npos)
      throw;
    return decltype(build())();
  }
}

} // namespace

Hierarchy::Hierarchy(const RCP<Matrix>& matrix, int block, RCP<MultiVector> near_null_space,
                     const Subspace& subspace)
    : matrices{matrix}, block_(block), before_(*matrix) {
  // Factorising so few rows is faster than building a hierarchy. Plane graphs fill in less.
  const std::size_t few_rows = block == 1 && is_plane(*matrix, 1) ? 50'000 : 2000;
  const bool is_large = matrix->getGlobalNumRows() > few_rows;
  if (const auto prolongation = is_large && subspace ? subspace() : Teuchos::null;
      !prolongation.is_null())
    restrict_to(prolongation, near_null_space);
  const std::size_t n_given = matrices.size();
  if (block > 1 && matrices.back()->getGlobalNumRows() > few_rows)
    coarsen(block, near_null_space);
  constexpr std::size_t most_levels = 10;
  for (std::size_t n = n_given; block == 1 && is_large && n == matrices.size() && n < most_levels;
       ++n)
    coarsen(block, near_null_space);
  ends_smoothed = block == 1 && n_given > 1 &&
                  (matrices.size() == n_given || matrices.back()->getGlobalNumRows() > few_rows);
  if (block == 1 && !prolongations.empty())
    before_.keep_all();
  const auto local = matrix->getLocalMatrixHost();
  for (Index i = 0; i < local.numRows(); ++i)
    for (auto k = local.graph.row_map(i); k < local.graph.row_map(i + 1); ++k)
      if (local.graph.entries(k) == i)
        diagonal_entries_.push_back(k);
}

void Hierarchy::restrict_to(const RCP<const Matrix>& subspace, RCP<MultiVector>& near_null_space) {
  prolongations.push_back(subspace);
  // A product skips zeros, but those between the walls are the room for later contact.
  constexpr double placeholder = 1e-200;
  replace_tiny_values(*matrices[0], placeholder);
  matrices.push_back(galerkin_product(*subspace, *matrices[0], *subspace));
  for (const auto& level : matrices)
    replace_tiny_values(*level, 0);
  if (near_null_space.is_null())
    return;

  const auto coarse =
      Teuchos::rcp(new MultiVector(subspace->getDomainMap(), near_null_space->getNumVectors()));
  for (int m = 0; m < static_cast<int>(coarse->getNumVectors()); ++m)
    std::copy_n(entries(*near_null_space, m), local_size(*coarse), entries(*coarse, m));
  near_null_space = coarse;
}

void Hierarchy::coarsen(int block, const RCP<MultiVector>& near_null_space) {
  const PrivateRandomState random_state; // MueLu reseeds rand()
  const RCP<Matrix> matrix = matrices.back();
  const Index first = count(matrices) - 1;
  Teuchos::ParameterList settings = muelu_settings(block);
  if (!near_null_space.is_null())
    settings.sublist("user data").set("Nullspace", near_null_space);
  const double factor = lifting_factor(*matrix);
  scale_values(*matrix, factor);
  const auto levels = muelu_levels(matrix, settings);
  const auto matrix_of = [&](int level, const char* name) {
    using Wrapped = Xpetra::Matrix<double, Index, TpetraIndex, Matrix::node_type>;
    return tpetra_matrix_in<MueLu::Utilities<double, Index, TpetraIndex, Matrix::node_type>>(
        levels->GetLevel(level)->Get<RCP<Wrapped>>(name));
  };
  for (int level = 1; !levels.is_null() && level < levels->GetNumLevels(); ++level) {
    if (matrix_of(level, "A")->getGlobalNumRows() == 0)
      break;
    matrices.push_back(matrix_of(level, "A"));
    prolongations.emplace_back(matrix_of(level, "P"));
  }
  for (Index level = first; level < count(matrices); ++level)
    scale_values(*matrices[level], 1 / factor);
}

Vector Hierarchy::diagonal() const {
  const double* values = matrices[0]->getLocalMatrixHost().values.data();
  Vector result(matrices[0]->getRowMap(), false);
  std::transform(diagonal_entries_.begin(), diagonal_entries_.end(), entries(result),
                 [&](std::size_t k) { return values[k]; });
  return result;
}

void Hierarchy::keep_rows_of(const std::vector<Index>& nodes) {
  for (const Index node : nodes)
    for (int k = 0; k < block_; ++k)
      before_.keep(node * block_ + k);
}

void Hierarchy::update_coarse_matrices() {
  EarlierRows of_coarse(*matrices[0]);
  for (std::size_t level = 0; level < prolongations.size(); ++level)
    of_coarse = add_galerkin_change(*matrices[level], level == 0 ? before_ : of_coarse,
                                    *prolongations[level], *matrices[level + 1]);
  if (block_ == 1)
    before_.keep_all();
  else
    before_ = EarlierRows(*matrices[0]);
}

} // namespace fissura::detail
