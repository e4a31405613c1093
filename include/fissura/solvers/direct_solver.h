#pragma once

#include <fissura/base/tpetra.h>

#include <memory>

namespace fissura::detail {

/// The inverse of a matrix with symmetric sparsity, by factorisation.
class DirectSolver {
public:
  virtual ~DirectSolver() = default;

  /// Collective. x = A⁻¹ b.
  virtual void solve(const Vector& b, Vector& x) = 0;

  /// Collective. Takes the matrix's present values; its sparsity is the same.
  virtual void refactorize() = 0;
};

enum class Symmetry { positive_definite, none };

/// A preconditioner may keep L in single precision. LDLᵀ stays positive definite, and the rounding
/// enters the energy of a slow mode only squared.
enum class Use { solver, preconditioner };

/// Collective. Parallel Cholesky or LU by MUMPS. The rows' map must be contiguous. They are ordered
/// by METIS on the graph of nodes, each of which has `block` consecutive rows.
std::unique_ptr<DirectSolver> factorize_with_mumps(const RCP<const Matrix>& matrix, int block,
                                                   Symmetry symmetry = Symmetry::positive_definite);

/// Collective. Serial LU by Amesos2's KLU2, which has less overhead on small systems.
std::unique_ptr<DirectSolver> factorize_with_amesos(const RCP<const Matrix>& matrix);

/// Collective. Serial Cholesky; see PanelFactors. On plane meshes it is the fastest.
std::unique_ptr<DirectSolver> factorize_in_panels(const RCP<const Matrix>& matrix,
                                                  Use use = Use::solver);

/// Whether a matrix of the elasticity or the flow is that of a 2D mesh, whose factors fill in less.
inline bool is_plane(const Matrix& matrix, int block) {
  return block == 1 ? 2 * matrix.getGlobalNumEntries() < 11 * matrix.getGlobalNumRows()
                    : block == 2;
}

/// Collective. The best of the three for this matrix.
inline std::unique_ptr<DirectSolver> factorize(const RCP<const Matrix>& matrix, int block,
                                               Symmetry symmetry = Symmetry::positive_definite,
                                               Use use = Use::solver) {
  if (matrix->getGlobalNumRows() <= 2000)
    return factorize_with_amesos(matrix);
  if (matrix->getGlobalNumRows() <= 60'000 && is_plane(*matrix, block) &&
      symmetry == Symmetry::positive_definite)
    return factorize_in_panels(matrix, use);
  return factorize_with_mumps(matrix, block, symmetry);
}

} // namespace fissura::detail
