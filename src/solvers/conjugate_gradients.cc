#include <fissura/solvers/conjugate_gradients.h>

#include "../base/trilinos_versions.h"

#include <BelosCGIter.hpp>
#include <BelosLinearProblem.hpp>
#include <BelosStatusTestGenResNorm.hpp>
#include <BelosTpetraAdapter.hpp>

#include <cmath>

namespace fissura {
namespace {

using BelosCg = Belos::CGIter<double, MultiVector, Operator>;

class ErrorEstimateTest : public Belos::StatusTest<double, MultiVector, Operator> {
public:
  ErrorEstimateTest(const ErrorTarget& target, int max_iterations)
      : target_(target), max_iterations_(max_iterations) {}

  Belos::StatusType
  checkStatus(Belos::Iteration<double, MultiVector, Operator>* iteration) override {
    result.iterations = iteration->getNumIters();
    result.last_error =
        largest_entry(*detail::preconditioned_residual_of(dynamic_cast<BelosCg&>(*iteration)));
    if (result.iterations == 0)
      result.first_error = result.last_error;
    result.converged =
        std::isfinite(result.last_error) && result.last_error <= target_(result.first_error);
    return getStatus();
  }

  Belos::StatusType getStatus() const override {
    const bool gives_up = result.iterations >= max_iterations_ || !std::isfinite(result.last_error);
    return result.converged || gives_up ? Belos::Passed : Belos::Failed;
  }

  void reset() override { result = {}; }
  void print(std::ostream& out, int /*indent*/) const override { out << result.last_error; }

  KrylovResult result;

private:
  const ErrorTarget& target_;
  int max_iterations_;
};

} // namespace

KrylovResult conjugate_gradients(const Operator& a, const Operator& preconditioner, const Vector& b,
                                 Vector& x, const ErrorTarget& target, int max_iterations) {
  using Teuchos::rcp;
  using Teuchos::rcpFromRef;
  x.putScalar(0);
  if (!std::isfinite(largest_entry(b)))
    return {false, 0, std::nan(""), std::nan("")};

  const auto problem = rcp(new Belos::LinearProblem<double, MultiVector, Operator>(
      rcpFromRef(a), rcpFromRef(x), rcpFromRef(b)));
  // From the right, so that setting the problem up does not cost a V-cycle.
  problem->setRightPrec(rcpFromRef(preconditioner));
  problem->setInitResVec(rcpFromRef(b));
  problem->setProblem();
  problem->setLSIndex({0});

  const auto test = rcp(new ErrorEstimateTest(target, max_iterations));
  const auto unused_test = rcp(new Belos::StatusTestGenResNorm<double, MultiVector, Operator>(0));
  Teuchos::ParameterList settings;
  BelosCg cg(problem, rcp(new Belos::OutputManager<double>()), test, unused_test, settings);
  try {
    detail::start_from_residual<Belos::CGIterationState<double, MultiVector>>(cg, b);
    cg.iterate();
  } catch (const Belos::BelosError&) {
    test->result.converged = false; // a breakdown, which every rank sees
  }
  return test->result;
}

} // namespace fissura
