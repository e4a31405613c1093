#include <fissura/solvers/multigrid.h>

#include <MueLu_CreateTpetraPreconditioner.hpp>

namespace fissura {

RCP<const Operator> make_diffusion_multigrid(const Matrix& matrix) {
  Teuchos::ParameterList settings;
  settings.set("verbosity", "none");
  settings.set("problem: symmetric", true);
  settings.set("coarse: max size", 500);
  settings.set("coarse: type", "KLU2");
  // Chebyshev smoothing with estimated eigenvalues can make CG break down on this matrix.
  settings.set("smoother: type", "RELAXATION");
  settings.sublist("smoother: params").set("relaxation: type", "Symmetric Gauss-Seidel");
  const RCP<Operator> copy = Teuchos::rcp(new Matrix(matrix, Teuchos::Copy));
  return MueLu::CreateTpetraPreconditioner(copy, settings);
}

} // namespace fissura
