#pragma once

#include <fissura/io/results/output_options.h>
#include <fissura/simulation/simulation.h>

#include <filesystem>
#include <memory>

namespace fissura {

/// Writes a simulation's ParaView series and CSV tables as it steps. Add it as an observer.
/// Steps then also end at its output times.
template <int dim>
class ResultWriter : public Observer {
public:
  /// Collective. Locates the probes and lines, and touches no file until open().
  ResultWriter(const SimulationBase<dim>& simulation, OutputOptions options);
  ~ResultWriter() override;

  /// Collective. Starts the files. An earlier run's are moved to `folder/previous`. Throws
  /// InputError if another program holds the folder, or a file in the way is not Fissura's.
  void open(const std::filesystem::path& folder);

  /// Collective. The same in place of the files of a coarser pass of this run, which are lost.
  void open_again(const std::filesystem::path& folder);

  /// Collective. Where the files stood after the last step, on rank 0; to keep with a checkpoint.
  std::vector<double> bookmark();

  /// Collective. In place of open(): cuts the files back to a bookmark, and continues them.
  void reopen(const std::filesystem::path& folder, const std::vector<double>& bookmark);

  /// Collective. Makes the last step an output time, if it has been none, as when a run ends early.
  void catch_up();

  void on_plan(const std::vector<double>& step_ends) override;
  void on_iteration(const IterationReport& report) override;
  void on_step(const StepReport& report) override;
  std::vector<double> stops() const override;

  /// Spent on writing so far.
  double seconds() const;

private:
  struct Files;
  std::unique_ptr<Files> files_;
};

} // namespace fissura
