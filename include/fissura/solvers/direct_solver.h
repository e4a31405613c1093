#pragma once

#include <fissura/base/tpetra.h>

#include <memory>

namespace fissura {

/// The inverse of a symmetric positive definite matrix, by factorisation.
class DirectSolver {
public:
  virtual ~DirectSolver() = default;

  /// Collective. x = A⁻¹ b.
  virtual void solve(const Vector& b, Vector& x) = 0;
};

/// Collective. Parallel Cholesky by MUMPS. The rows' map must be contiguous. They are ordered by
/// METIS on the graph of nodes, each of which has `block` consecutive rows.
std::unique_ptr<DirectSolver> factorize_with_mumps(const RCP<const Matrix>& matrix, int block);

/// Collective. Serial LU by Amesos2's KLU2, which has less overhead on small systems.
std::unique_ptr<DirectSolver> factorize_with_amesos(const RCP<const Matrix>& matrix);

/// Collective. The better of the two for this size.
inline std::unique_ptr<DirectSolver> factorize(const RCP<const Matrix>& matrix, int block) {
  const Tpetra::global_size_t small_system = block < 3 ? 40'000 : 2000; // 2D factors are sparser
  return matrix->getGlobalNumRows() <= small_system ? factorize_with_amesos(matrix)
                                                    : factorize_with_mumps(matrix, block);
}

} // namespace fissura
