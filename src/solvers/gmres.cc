#include "gmres.h"

#include "function_operator.h"

#include <BelosBlockGmresSolMgr.hpp>
#include <BelosTpetraAdapter.hpp>

#include <sstream>
#include <utility>

namespace fissura::detail {

KrylovResult gmres(const std::function<void(const Vector&, Vector&)>& multiply,
                   const Operator& preconditioner, const Vector& b, Vector& x,
                   const std::function<double(double)>& target, int max_iterations) {
  using Teuchos::rcp;
  using Teuchos::rcpFromRef;
  Vector first_guess(b.getMap(), false);
  preconditioner.apply(b, first_guess);
  const double estimate = first_guess.normInf(), load = b.norm2();
  x.putScalar(0);
  if (!(estimate > target(estimate)))
    return {std::isfinite(estimate), 0, estimate, estimate};

  const FunctionOperator a(b.getMap(), multiply);
  Vector unit_load(b.getMap(), false); // Belos takes small norms for zero
  unit_load.scale(1 / load, b);
  const auto problem = rcp(new Belos::LinearProblem<double, MultiVector, Operator>(
      rcpFromRef(a), rcpFromRef(x), rcpFromRef(unit_load)));
  bool is_at_start = true; // where Belos asks for the first guess again
  const FunctionOperator inverse(b.getMap(), [&](const Vector& in, Vector& out) {
    if (std::exchange(is_at_start, false))
      out.scale(in.dot(unit_load) / load, first_guess);
    else
      preconditioner.apply(in, out);
  });
  problem->setRightPrec(rcpFromRef(inverse));
  problem->setInitResVec(rcpFromRef(unit_load));

  std::ostringstream unused_warnings;
  const auto settings = rcp(new Teuchos::ParameterList);
  settings->set("Flexible Gmres", true);
  settings->set("Maximum Restarts", max_iterations);
  settings->set("Convergence Tolerance", target(estimate) / estimate);
  settings->set("Orthogonalization", "IMGS"); // the others go through a matrix product, and copy
  settings->set("Output Stream", rcpFromRef<std::ostream>(unused_warnings));
  KrylovResult result{false, 0, estimate, estimate};
  // Belos allocates its whole basis, which costs more than the few iterations that most solves
  // need.
  for (const auto& [basis, most] : {std::pair(20, 20), std::pair(100, max_iterations)}) {
    settings->set("Num Blocks", std::min(basis, static_cast<int>(b.getGlobalLength())));
    settings->set("Maximum Iterations", most);
    x.putScalar(0);
    problem->setProblem();
    Belos::BlockGmresSolMgr<double, MultiVector, Operator> solver(
        problem, rcp(new Teuchos::ParameterList(*settings)));
    try {
      const bool converged = solver.solve() == Belos::Converged;
      x.scale(load);
      const double size = x.normInf();
      result = {converged && std::isfinite(size), result.iterations + solver.getNumIters(), size,
                solver.achievedTol() * size};
    } catch (const Belos::BelosError&) {
      break; // a breakdown, which every rank sees
    }
    if (result.converged || max_iterations <= most)
      break;
  }
  return result;
}

} // namespace fissura::detail
