#pragma once

#include <fissura/base/phase_times.h>
#include <fissura/simulation/observer.h>

#include <ostream>

namespace fissura {

/// Prints messages, and a line with the step, the iterations and the time left. On a terminal the
/// line is rewritten in place; otherwise one is added every few seconds. Within a long step it
/// tells which solver is at work. Only rank 0 prints.
class ProgressPrinter : public Observer {
public:
  ProgressPrinter(std::ostream& out, bool is_terminal, MPI_Comm comm = MPI_COMM_WORLD);
  ProgressPrinter(const ProgressPrinter&) = delete;
  ProgressPrinter& operator=(const ProgressPrinter&) = delete;
  ~ProgressPrinter() override;

  void on_message(const std::string& message) override;
  void on_plan(const std::vector<double>& step_ends) override;
  void on_step(const StepReport& report) override;
  void on_progress(const ProgressReport& report) override;

private:
  void end_line();
  void print_line(const std::string& text, bool is_last);

  std::ostream& out_;
  bool is_terminal_;
  bool prints_;
  bool line_is_open_ = false;
  std::vector<double> step_ends_;
  Stopwatch since_start_, since_print_, since_step_;
  int n_steps_timed_ = 0;
};

} // namespace fissura
