#include "controlled_run.h"

#include "../accuracy/first_bisections.h"
#include "../accuracy/passes.h"
#include "loaded_mesh.h"
#include "pass.h"

namespace fissura::detail {
namespace {

/// A run from its first mesh to its last. All functions are collective.
template <int dim>
class ControlledRun {
public:
  /// It refers to the case and the options. `passes` are those to go on with, on rank 0.
  ControlledRun(const Case& description, const RunOptions& options, LoadedMesh loaded,
                Passes passes, const Stopwatch& watch)
      : description_(description), options_(options), comm_(options.comm), watch_(watch),
        loaded_(std::move(loaded)), history_(description, loaded_.checksum_of_fields),
        passes_(std::move(passes)) {
    so_far_.notes = loaded_.notes;
    so_far_.phase_seconds["mesh_input"] = watch.seconds();
  }

  Summary run(bool resumes, MeshData* last_mesh) {
    on_root(comm_, [&] { adopt_first_mesh(resumes); });
    for (bool is_first = true;; is_first = false) {
      const PassPlan plan = shared_plan();
      MeshData mesh;
      if (plan.is_refined)
        on_root(comm_, [&] { mesh = passes_.mesh_from(loaded_.data); });
      so_far_.phase_seconds["earlier_passes"] =
          watch_.seconds() - so_far_.phase_seconds["mesh_input"];
      std::optional<Pass<dim>> pass;
      bool stands = true;
      const bool has_answer = survives(plan, !is_first, [&] {
        pass.emplace(description_, plan.is_refined ? mesh : std::move(loaded_.data), plan, history_,
                     so_far_, watch_, comm_);
        open(*pass, plan, is_first);
        try {
          pass->solve();
        } catch (const Collapse&) {
          if (!doubts_collapse(*pass, mesh))
            throw;
          stands = false;
        }
      });
      if (!has_answer || !stands || !judge(*pass, mesh))
        continue;
      if (last_mesh != nullptr)
        *last_mesh = std::move(mesh);
      return pass->finish([&](Summary& summary) {
        passes_.report(pass->curves(), description_.accuracy, summary);
        if (description_.schedule.intervals.empty())
          Passes::remove_from(options_.folder);
      });
    }
  }

private:
  bool is_as_given() const { return description_.accuracy.control == Accuracy::Control::as_given; }

  /// Without a checkpoint, passes that rest on another case are dropped. With one, that refuses it.
  void adopt_first_mesh(bool resumes) {
    const std::string checksum =
        passes_.is_refined || refines_mesh(description_) ? checksum_of_cells(loaded_.data) : "";
    if (resumes && passes_.order != 0) {
      if (passes_.is_refined && passes_.first_mesh != checksum)
        throw OtherMesh(
            concat("The checkpoint in '", options_.folder.string(), "' belongs to another mesh."));
      return;
    }
    if (passes_.order != 0 && !passes_.is_last && passes_.first_mesh == checksum &&
        passes_.settings == history_.to_text())
      return;
    passes_ = {};
    passes_.first_mesh = checksum;
    passes_.settings = history_.to_text();
    passes_.is_refined = refines_mesh(description_);
    if (MeshData mesh; passes_.is_refined)
      passes_.rounds = bisect_for_first_pass(description_, mesh = loaded_.data);
    else
      passes_.give_up(is_as_given() ? "the mesh and the steps are taken as given"
                                    : "the mesh is the case's own. State 'accuracy: {tolerance: "
                                      "0.05}' to have it refined, or run 'fissura converge'");
  }

  PassPlan shared_plan() const {
    std::vector<PassPlan> plan{
        {passes_.number, passes_.order, passes_.is_refined, passes_.is_last}};
    broadcast(plan, comm_);
    return plan[0];
  }

  void open(Pass<dim>& pass, const PassPlan& plan, bool is_first) {
    if (pass.open(options_, !is_first) && plan.is_refined)
      passes_.give_up("the run was resumed with a changed case, on the mesh that it had");
    passes_.order = pass.summary().order;
    on_root(comm_, [&] {
      if (description_.schedule.intervals.empty() && !plan.is_refined)
        return;
      if (!description_.schedule.intervals.empty())
        loaded_.store.move_to(options_.folder);
      if (!is_as_given() || plan.is_refined || plan.order != 0)
        passes_.keep_in(options_.folder);
    });
    if (plan.is_refined)
      say(concat("Pass ", plan.number, ": ", pass.summary().rock_cells, " rock cells",
                 description_.model.has_mechanics()
                     ? concat(", displacements of order ", pass.summary().order)
                     : "",
                 "."));
  }

  /// Returns false if the work fails where a coarser pass has an answer. Input that one has taken
  /// in this very run is no bad input.
  bool survives(const PassPlan& plan, bool has_valid_input, const std::function<void()>& work) {
    try {
      work();
      return true;
    } catch (const Collapse&) {
      throw;
    } catch (const Error& error) {
      const bool is_of_mesh =
          dynamic_cast<const ConvergenceError*>(&error) != nullptr ||
          (has_valid_input && dynamic_cast<const InputError*>(&error) != nullptr);
      if (!is_of_mesh || plan.number == 1 || shared_plan().is_last)
        throw;
      on_root(comm_, [&] { passes_.step_back(error.what()); });
      say(concat("Pass ", plan.number, " fails, so the one before it is run again. ",
                 error.what()));
      return false;
    }
  }

  /// Returns whether a finer pass follows.
  bool doubts_collapse(const Pass<dim>& pass, const MeshData& mesh) {
    const int number = shared_plan().number;
    if (shared_plan().is_last || !pass.has_doubtful_collapse())
      return false;
    std::vector<Indicator> indicators = pass.indicators();
    if (Indicator mechanism = pass.mechanism(); !mechanism.cells.empty())
      indicators = {std::move(mechanism)};
    std::string sentence;
    on_root(comm_, [&] {
      const double error =
          passes_.judge_limit(pass.summary().time, indicators, mesh, description_.accuracy);
      sentence =
          concat("Pass ", number, " collapses after ", duration_text(pass.summary().time),
                 std::isnan(error) ? "" : ", with an estimated error of " + percent_text(error),
                 passes_.obstacle().empty() ? "" : ", and " + passes_.obstacle(), ".");
    });
    broadcast(sentence, comm_);
    say(sentence);
    return shared_plan().number != number;
  }

  /// Returns whether it is the last.
  bool judge(const Pass<dim>& pass, const MeshData& mesh) {
    const int number = shared_plan().number;
    if (shared_plan().is_last)
      return true;
    const std::vector<Indicator> indicators = pass.indicators();
    const bool may_localise = pass.may_localise();
    std::string sentence;
    on_root(comm_, [&] {
      sentence =
          passes_.judge(pass.curves(), indicators, mesh, description_.accuracy, may_localise);
      if (passes_.is_last)
        passes_.keep_in(options_.folder);
    });
    broadcast(sentence, comm_);
    if (shared_plan().number == number)
      return true;
    say(sentence);
    return false;
  }

  void say(const std::string& message) const {
    if (options_.observer != nullptr && !message.empty())
      options_.observer->on_message(message);
  }

  const Case& description_;
  const RunOptions& options_;
  MPI_Comm comm_;
  Stopwatch watch_;
  LoadedMesh loaded_;
  CaseHistory history_;
  Passes passes_;
  Summary so_far_;
};

} // namespace

Summary run_passes(const Case& description, const RunOptions& options, bool resumes,
                   MeshData* last_mesh) {
  const Stopwatch watch;
  std::optional<Passes> kept;
  on_root(options.comm, [&] {
    if (options.resume)
      kept = Passes::kept_in(options.folder);
  });
  // A run goes on as it began, whatever its case or this release would choose now.
  Case begun = description;
  if (resumes && !any_rank(kept.has_value(), options.comm))
    begun.accuracy.control = Accuracy::Control::as_given;
  else if (resumes)
    begun.solver.transport.has_fronts_between_rocks = true;
  const bool is_refined =
      resumes ? any_rank(kept && kept->is_refined, options.comm) : refines_mesh(begun);
  LoadedMesh loaded(begun, options.comm, options.refinements,
                    MeshStore(resumes ? options.folder : ""), is_refined);
  if (loaded.dimension == 3)
    return ControlledRun<3>(begun, options, std::move(loaded), kept.value_or(Passes()), watch)
        .run(resumes, last_mesh);
  return ControlledRun<2>(begun, options, std::move(loaded), kept.value_or(Passes()), watch)
      .run(resumes, last_mesh);
}

} // namespace fissura::detail
