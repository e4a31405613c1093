#pragma once

#include "../accuracy/first_mesh.h"
#include "../accuracy/indicator_recorder.h"
#include "../accuracy/mechanism.h"
#include "../accuracy/quantity_recorder.h"
#include "../output_file.h"
#include "../report/report.h"
#include "../results/accuracy_table.h"
#include "../results/folder_owner.h"
#include "../results/result_files.h"
#include "case_history.h"
#include "case_setup.h"
#include "start_note.h"
#include "support_notes.h"
#include "well_connections.h"

#include <fissura/io/results/checkpoint.h>
#include <fissura/io/results/result_writer.h>
#include <fissura/io/run.h>

#include <sys/resource.h>

namespace fissura::detail {

/// Output times beyond the end are common when --set shortens a run; the end stands in for them.
inline OutputOptions output_within(OutputOptions output, double end,
                                   std::vector<std::string>& notes) {
  if (output.times)
    for (double& time : *output.times)
      if (time > end && !same_time(time, end))
        notes.push_back(concat("The output time ", std::exchange(time, end),
                               " s lies beyond the end, which is written in its place."));
  return output;
}

/// What all ranks know of a pass before it begins.
struct PassPlan {
  int number = 1;
  int order = 0; ///< 0 to choose it.
  bool is_refined = false;
  bool is_last = true; ///< If not, that depends on its results.
};

/// A case on one mesh, checked and ready to solve. All functions are collective.
template <int dim>
class Pass : private Observer {
public:
  /// It refers to the case. `so_far` has the notes on the mesh.
  Pass(const Case& description, MeshData data, const PassPlan& plan, CaseHistory history,
       Summary so_far, const Stopwatch& watch, MPI_Comm comm)
      : description_(description), watch_(watch), comm_(comm),
        schedule_(schedule_of(description, plan.is_refined ? plan.number : 0)),
        history_(std::move(history)), summary_(std::move(so_far)) {
    const TimedPhase phase(summary_.phase_seconds, "preparation");
    const auto mesh = mesh_of<dim>(description, std::move(data), comm);
    const SolverOptions solver = solver_of(description, *mesh, plan.order);
    simulation_ = simulation_of(mesh, model_of(description, summary_.notes), solver);
    OutputOptions output = output_within(description.output, schedule_.end(), summary_.notes);
    output.interpolates |= plan.is_refined;
    writer_.emplace(*simulation_, output);
    quantities_.emplace(simulation_->solution(), output, !plan.is_last);
    if (!plan.is_last)
      indicators_.emplace(simulation_->solution(), output, schedule_.step_ends());

    summary_.order = solver.mechanics.order;
    summary_.passes = plan.number;
    summary_.ranks = size_of(comm);
    summary_.dimension = dim;
    summary_.rock_cells = mesh->rock_layout.n_global;
    summary_.fracture_cells = mesh->fracture_layout.n_global;
    if (description.model.has_mechanics())
      summary_.displacement_unknowns = dim * simulation_->mesh().node_layout.n_global;
    if (description.model.has_flow())
      summary_.flow_unknowns = mesh->trace_layout.n_global;
    simulation_->prepare(schedule_);
  }

  std::string describe() const {
    std::string text =
        concat(dim, "D: ", summary_.rock_cells, " rock cells, ", summary_.fracture_cells,
               " fracture cells\nUnknowns: ", summary_.displacement_unknowns, " of displacement, ",
               summary_.flow_unknowns, " of flow\nTime steps: ", schedule_.step_ends().size(),
               schedule_.tolerance && schedule_.end() > 0 ? " or more\n" : "\n",
               describe_wells(simulation_->solution().problem()));
    for (const auto& note : summary_.notes)
      text += note + "\n";
    return text;
  }

  const Summary& summary() const { return summary_; }
  const QuantityCurves& curves() const { return quantities_->curves; }
  std::vector<Indicator> indicators() const { return indicators_->indicators(curves()); }
  /// After a collapse: whether its time rests on the mesh, as that of dry blocks on joints does
  /// not.
  bool has_doubtful_collapse() const {
    const DiscreteModel<dim>& problem = simulation_->solution().problem();
    return simulation_->has_started() && simulation_->time() > 0 &&
           (problem.model.has_plastic_rock() || problem.materials.has_water_table());
  }
  /// See RockStrength::may_localise().
  bool may_localise() const {
    const Solution<dim> solution = simulation_->solution();
    bool may = false;
    for (Index c = 0; c < solution.mesh().rock_layout.n_owned; ++c)
      if (const auto& strength = solution.problem().materials.rock[c].strength)
        may |= solution.plastic_strain(c) > 0 && strength->may_localise();
    return any_rank(may, comm_);
  }
  Indicator mechanism() const { return mechanism_indicator(simulation_->solution(), {}); }

  /// After a pass that is not the first of this run in the folder, it takes that one's place.
  /// Returns whether it resumes with a case that has changed.
  bool open(const RunOptions& options, bool follows_another) {
    folder_ = options.folder;
    listener_ = options.observer;
    should_stop_ = options.should_stop;
    report_.emplace(description_, simulation_->solution());
    bool has_changed = false;
    if (follows_another) {
      report_->begin();
      writer_->open_again(folder_);
    } else {
      has_changed = open_or_resume(options.resume);
      on_root(comm_, [&] { claim_for_case(folder_, description_.file); });
    }
    for (Observer* observer :
         std::initializer_list<Observer*>{&*writer_, &*report_, &*quantities_,
                                          indicators_ ? &*indicators_ : nullptr, this, listener_})
      if (observer != nullptr)
        simulation_->add_observer(*observer);
    for (const auto& note : summary_.notes)
      if (listener_ != nullptr && !follows_another)
        listener_->on_message(note);
    tells_of_start_ = !follows_another;
    return has_changed;
  }

  /// A failure is recorded in the folder, and then thrown.
  void solve() {
    try {
      record("running", "");
      try {
        simulation_->run(schedule_);
      } catch (const Interrupted&) {
        save();
        throw;
      } catch (const Collapse&) {
        save();
        writer_->catch_up(); // which a resumed run takes back
        throw;
      } catch (const ConvergenceError&) {
        save();
        throw;
      } catch (const InputError&) {
        save();
        throw;
      }
    } catch (const Error& error) {
      record_failure(error);
      throw;
    }
  }

  /// As the last pass. `conclude` adds the verdict to the summary, on rank 0.
  Summary finish(const std::function<void(Summary&)>& conclude) {
    try {
      indicators_.reset();
      if (!schedule_.intervals.empty()) // so that the run can be extended
        save();
      for (const std::string& note :
           support_notes(description_.model, simulation_->support_forces())) {
        summary_.notes.push_back(note);
        if (listener_ != nullptr)
          listener_->on_message(note);
      }
      on_root(comm_, [&] {
        conclude(summary_);
        write_file(folder_ / accuracy_name, accuracy_csv(summary_.quantities));
      });
      broadcast(summary_.accuracy, comm_);
      broadcast(summary_.verdict, comm_);
      if (summary_.verdict.rfind("Accuracy", 0) == 0)
        summary_.notes.push_back(summary_.verdict);
      record("ok", "");
    } catch (const Error& error) {
      record_failure(error);
      throw;
    }
    return summary_;
  }

private:
  static constexpr const char* accuracy_name = "accuracy.csv";

  bool open_or_resume(bool resume) {
    std::string checkpoint;
    on_root(comm_, [&] { checkpoint = resume ? checkpoint_in(folder_).string() : ""; });
    broadcast(checkpoint, comm_);
    if (checkpoint.empty()) {
      if (resume)
        summary_.notes.push_back(
            summary_.passes > 1
                ? concat("Resumed at the start of pass ", summary_.passes, ".")
                : "There is no checkpoint yet, so the run starts from the beginning.");
      report_->begin();
      writer_->open(folder_);
      return false;
    }
    auto extras = read_checkpoint_with_extras(*simulation_, checkpoint);
    report_->resume(extras.text);
    on_root(comm_, [&] {
      if (extras.text.empty())
        extras.text = CaseHistory::text_from_report(folder_ / "report.html");
    });
    broadcast(extras.text, comm_);
    const bool has_changed = history_.follow(extras.text, simulation_->time(), schedule_.end());
    if (history_.changes_results)
      simulation_->set_model(simulation_->model()); // which forgets the trends
    if (!extras.pass.empty()) {
      const Json memory = Json::from_cbor(extras.pass);
      quantities_->resume(memory.at("quantities"));
      if (indicators_ && !has_changed)
        indicators_->resume(memory.at("indicators"));
    }
    writer_->reopen(folder_, extras.numbers);
    save(); // so that the changes are on record before any result rests on them
    on_root(comm_, [&] {
      for (const char* outdated : {former_checkpoint_name, accuracy_name})
        std::remove((folder_ / outdated).c_str());
    });
    summary_.time_steps = simulation_->solution().step();
    summary_.time = simulation_->time();
    summary_.notes.push_back(
        concat("Resumed at t = ", summary_.time, " s",
               summary_.passes > 1 ? concat(", in pass ", summary_.passes) : "", "."));
    summary_.notes.insert(summary_.notes.end(), history_.changes.begin(), history_.changes.end());
    return has_changed;
  }

  void save() {
    const TimedPhase phase(summary_.phase_seconds, "checkpoints");
    if (simulation_->has_started()) {
      std::vector<char> gathered;
      Json::to_cbor({{"quantities", quantities_->memory()},
                     {"indicators", indicators_ ? indicators_->memory() : Json()}},
                    gathered);
      write_checkpoint_with(
          *simulation_, folder_ / checkpoint_name,
          {writer_->bookmark(), history_.to_text() + report_->memory(), std::move(gathered)});
    }
    since_checkpoint_ = {};
  }

  void on_message(const std::string& message) override { summary_.notes.push_back(message); }

  void on_iteration(const IterationReport& /*report*/) override { stop_if_asked(); }
  void on_progress(const ProgressReport& /*report*/) override { stop_if_asked(); }

  void stop_if_asked() const {
    if (any_rank(should_stop_ && should_stop_(), comm_))
      throw Interrupted(
          simulation_->has_started()
              ? concat("Interrupted after t = ", summary_.time, " s. Continue with --resume.")
          : summary_.passes > 1
              ? concat("Interrupted at the start of pass ", summary_.passes,
                       ". Continue with --resume.")
              : "Interrupted before the state at t = 0 was found, so there is nothing to resume.");
  }

  void on_step(const StepReport& report) override {
    summary_.time_steps = report.step;
    summary_.time = report.time;
    if (report.step == 0)
      tell_of_start();
    if (any_rank(since_checkpoint_.seconds() > description_.output.checkpoint_interval, comm_))
      save();
  }

  void tell_of_start() {
    const std::string note = start_note(simulation_->solution(), !schedule_.intervals.empty());
    if (note.empty())
      return;
    summary_.notes.insert(summary_.notes.begin(), note);
    history_.changes.push_back(note); // so that a resumed run's report has it
    if (listener_ != nullptr && tells_of_start_)
      listener_->on_message(note);
  }

  void record_failure(const Error& error) {
    try {
      // On a full disk, the new summary needs the room of the old one.
      on_root(comm_, [&] { std::remove((folder_ / "summary.json").c_str()); });
      record(dynamic_cast<const InputError*>(&error) != nullptr         ? "bad_input"
             : dynamic_cast<const Collapse*>(&error) != nullptr         ? "collapsed"
             : dynamic_cast<const ConvergenceError*>(&error) != nullptr ? "not_converged"
             : dynamic_cast<const Interrupted*>(&error) != nullptr      ? "interrupted"
                                                                        : "error",
             error.what());
    } catch (const Error&) {
      // On a full disk the first error is the one to report.
    }
  }

  void record(const std::string& status, const std::string& message) {
    summary_.status = status;
    summary_.message = message;
    summary_.work = simulation_->total_work();
    for (const auto& [phase, seconds] : simulation_->times())
      summary_.phase_seconds[phase] = seconds;
    if (simulation_->has_started())
      report_->catch_up();
    summary_.phase_seconds["output"] = writer_->seconds();
    summary_.phase_seconds["report"] = report_->seconds();
    summary_.wall_seconds = watch_.seconds();
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    const GlobalIndex bytes = GlobalIndex{1024} * usage.ru_maxrss;
    summary_.peak_memory_bytes = sum_over_ranks(bytes, comm_);
    summary_.peak_memory_bytes_of_one_rank = max_over_ranks(bytes, comm_);
    on_root(comm_, [&] {
      write_file(folder_ / "summary.json", summary_.to_json());
      report_->write(folder_, summary_);
    });
  }

  const Case& description_;
  Stopwatch watch_;
  MPI_Comm comm_;
  Schedule schedule_;
  CaseHistory history_;

  Stopwatch since_checkpoint_;
  Observer* listener_ = nullptr;
  std::function<bool()> should_stop_;
  bool tells_of_start_ = true;
  Summary summary_;
  std::filesystem::path folder_;
  std::unique_ptr<SimulationBase<dim>> simulation_;
  std::optional<ResultWriter<dim>> writer_;
  std::optional<Report<dim>> report_;
  std::optional<QuantityRecorder<dim>> quantities_;
  std::optional<IndicatorRecorder<dim>> indicators_;
};

} // namespace fissura::detail
