#include "helpers.h"

#include <sstream>
#include <thread>

using namespace fissura;
using namespace fissura::testing;

namespace {

/// Stops a run from within the chosen solver, in the second step.
struct Interrupter : Observer {
  explicit Interrupter(std::string in_solver) : solver(std::move(in_solver)) {}

  void on_progress(const ProgressReport& report) override {
    if (report.step == 2 && report.solver == solver && ++n_reports == 3)
      throw Interrupted("Stopped.");
  }

  std::string solver;
  int n_reports = 0;
};

} // namespace

TEST_CASE("Every solver can be stopped within a solve, and the step is taken back", "[ranks]") {
  SolverOptions options;
  options.coupling.tolerance = 1e-7;
  options.mechanics.method =
      GENERATE(MechanicsMethod::dual_mpgp, MechanicsMethod::direct, MechanicsMethod::multigrid);
  Interrupter interrupter(GENERATE("flow", "mechanics"));
  const MeshData data = unit_box<2>(8, small_network<2>());
  Simulation<2> whole(data, squeezed_network(), options),
      stopped(data, squeezed_network(), options);
  whole.run({{{300, 100}}});
  stopped.add_observer(interrupter);
  CHECK_THROWS_AS(stopped.run({{{300, 100}}}), Interrupted);
  CHECK(stopped.time() == 100);
  stopped.run({{{300, 100}}});
  CHECK(Fingerprint(stopped.solution()).distance(Fingerprint(whole.solution())) < 1e-5);
}

TEST_CASE("A step that lasts tells which solver is at work") {
  std::ostringstream out;
  ProgressPrinter printer(out, true);
  std::this_thread::sleep_for(std::chrono::milliseconds(2100));
  printer.on_progress({4, 60, 2, "mechanics", 37});
  CHECK_THAT(out.str(),
             mentions("step 4") && mentions("mechanics: coupling iteration 2, 37 inner"));
}
