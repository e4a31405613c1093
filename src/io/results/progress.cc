#include <fissura/io/results/progress.h>

#include <fissura/base/text.h>

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <utility>

namespace fissura {

using detail::duration_text;

// Under mpirun a rank sees a terminal also where the output goes to a file.
ProgressPrinter::ProgressPrinter(std::ostream& out, bool is_terminal, MPI_Comm comm)
    : out_(out), is_terminal_(is_terminal && size_of(comm) == 1), prints_(rank_in(comm) == 0) {}

ProgressPrinter::~ProgressPrinter() {
  end_line();
}

void ProgressPrinter::end_line() {
  if (std::exchange(line_is_open_, false))
    out_ << std::endl;
}

void ProgressPrinter::on_message(const std::string& message) {
  end_line();
  if (prints_)
    out_ << message << std::endl;
}

void ProgressPrinter::on_plan(const std::vector<double>& step_ends) {
  step_ends_ = step_ends;
  since_start_ = since_step_ = {};
  n_steps_timed_ = 0;
}

void ProgressPrinter::on_step(const StepReport& report) {
  const auto n_left =
      step_ends_.end() - std::upper_bound(step_ends_.begin(), step_ends_.end(), report.time);
  if (report.step == 0)
    since_start_ = {}; // the start includes set-up, which says little about a step
  else
    ++n_steps_timed_;
  since_step_ = {};
  const bool is_due = since_print_.seconds() > (is_terminal_ ? 0.1 : 5);
  if (!prints_ || !(is_due || n_left == 0 || n_steps_timed_ <= 1))
    return;

  std::string text = concat(
      "step ", report.step, '/', report.step + n_left, "  t = ", duration_text(report.time),
      "  iterations: ", report.work.coupling_iterations, " coupling, ", report.work.flow_iterations,
      " flow, ", report.work.mechanics_iterations, " mechanics");
  if (n_steps_timed_ > 0 && n_left > 0)
    text += concat("  ", duration_text(std::ceil(since_start_.seconds() / n_steps_timed_ * n_left)),
                   " left");
  print_line(text, n_left == 0);
}

void ProgressPrinter::on_progress(const ProgressReport& report) {
  if (prints_ && since_step_.seconds() > 2 && since_print_.seconds() > (is_terminal_ ? 0.5 : 5))
    print_line(concat("step ", report.step, "  t = ", duration_text(report.time), "  solving the ",
                      report.solver, ": coupling iteration ", report.iteration, ", ",
                      report.inner_iterations, " inner iterations, ",
                      duration_text(std::round(since_step_.seconds()))),
               false);
}

void ProgressPrinter::print_line(const std::string& text, bool is_last) {
  since_print_ = {};
  out_ << (is_terminal_ ? "\r\033[K" : "") << text << std::flush;
  line_is_open_ = true;
  if (!is_terminal_ || is_last)
    end_line();
}

} // namespace fissura
