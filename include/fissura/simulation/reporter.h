#pragma once

#include <fissura/base/heartbeat.h>
#include <fissura/base/phase_times.h>
#include <fissura/simulation/observer.h>

#include <utility>

namespace fissura::detail {

/// Counts the work of a run, and tells the observers. All functions but add() are collective.
class Reporter {
public:
  explicit Reporter(MPI_Comm comm) : comm_(comm) {}

  void add(Observer& observer) { observers_.push_back(&observer); }

  /// Those of all observers, on any rank; in no order.
  std::vector<double> stops() const {
    std::vector<double> all;
    collectively(comm_, [&] {
      for (const Observer* observer : observers_)
        for (const double stop : observer->stops())
          all.push_back(stop);
    });
    all = gather_records(all, comm_);
    broadcast(all, comm_);
    return all;
  }

  void plan(const std::vector<double>& step_ends) {
    compare_ranks();
    tell([&](Observer& observer) { observer.on_plan(step_ends); });
  }

  void begin_step(int step, double time) {
    compare_ranks();
    progress_ = {step, time, 1, "", 0};
    step_work = work = {};
  }

  void heartbeat(const char* solver) {
    progress_.solver = solver;
    ++progress_.inner_iterations;
    tell([&](Observer& observer) { observer.on_progress(progress_); });
  }

  void end_iteration(const CouplingResiduals& residuals, GlobalIndex closed_cells) {
    work.coupling_iterations = 1;
    step_work += work;
    total_work += work;
    const IterationReport report{progress_.step, progress_.time,          progress_.iteration++,
                                 residuals,      std::exchange(work, {}), closed_cells};
    tell([&](Observer& observer) { observer.on_iteration(report); });
  }

  void end_step(const StepReport& report) const {
    tell([&](Observer& observer) { observer.on_step(report); });
  }

  void say(const std::string& message) const {
    tell([&](Observer& observer) { observer.on_message(message); });
  }

  SolverWork work; ///< Of the present iteration; the subproblems add to it.
  SolverWork step_work, total_work;
  PhaseTimes times;

private:
  void compare_ranks() {
    std::array bounds{count(observers_), -count(observers_)};
    reduce_each(bounds, MPI_MAX, comm_);
    ranks_agree_ = bounds[0] == -bounds[1];
  }

  /// An error is shared before the next observer communicates, unless some ranks have no next one.
  template <class Message>
  void tell(const Message& deliver) const {
    if (!ranks_agree_)
      return call_host(comm_, [&] {
        for (Observer* observer : observers_)
          deliver(*observer);
      });
    for (Observer* observer : observers_)
      call_host(comm_, [&] { deliver(*observer); });
  }

  MPI_Comm comm_;
  std::vector<Observer*> observers_;
  bool ranks_agree_ = false;
  ProgressReport progress_;
};

} // namespace fissura::detail
