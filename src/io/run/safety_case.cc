#include <fissura/io/run/safety_case.h>

#include "../accuracy/first_bisections.h"
#include "../accuracy/passes.h"
#include "../json.h"
#include "controlled_run.h"
#include "loaded_mesh.h"
#include "pass.h"
#include "stop_listener.h"

#include <fissura/base/environment.h>

#include <iomanip>

namespace fissura {
namespace detail {
namespace {

std::string factor_text(double factor) {
  return concat(std::fixed, std::setprecision(3), factor);
}

/// All functions are collective.
template <int dim>
class SafetyRun {
public:
  /// It refers to the case and the options.
  SafetyRun(const Case& description, const RunOptions& options, LoadedMesh loaded)
      : description_(description), options_(options), comm_(options.comm), listener_(options),
        data_(std::move(loaded.data)) {
    result_.notes = loaded.notes;
    model_ = model_of(description, result_.notes);
  }

  Safety run() {
    const bool refines = refines_mesh(description_);
    if (refines)
      on_root(comm_, [&] {
        MeshData first = data_;
        bisect_for_first_pass(description_, first);
        data_ = std::move(first);
      });
    for (bool is_last = false; !is_last;) {
      MeshData mesh;
      on_root(comm_, [&] { mesh = passes_.mesh_from(data_); });
      const std::vector<Indicator> indicators = solve(refines ? mesh : std::move(data_));
      if (!refines || std::isinf(result_.bounds.fails))
        break;
      on_root(comm_, [&] {
        result_.error =
            result_.bounds.factor() *
            passes_.judge_limit(result_.bounds.factor(), indicators, mesh, description_.accuracy);
      });
      is_last = any_rank(passes_.is_last, comm_);
    }
    MPI_Bcast(&result_.error, 1, MPI_DOUBLE, 0, comm_);
    result_.verdict = verdict();
    broadcast(result_.verdict, comm_);
    write();
    return result_;
  }

private:
  /// Returns where the mesh is too coarse.
  std::vector<Indicator> solve(MeshData data) {
    const double guess = result_.passes.empty() ? 0 : result_.passes.back().factor;
    const auto mesh = mesh_of<dim>(description_, std::move(data), comm_);
    run_case_until_it_stands(mesh, guess);
    const Solution<dim> solution = simulation_->solution();
    std::vector<Indicator> indicators = recorder_->indicators({});

    std::vector<double> earlier, latest;
    double reduction = 0;
    result_.time = simulation_->time();
    result_.bounds = find_safety(*simulation_, description_.accuracy.tolerance / 8, guess, [&] {
      if (std::exchange(reduction, simulation_->model().strength_reduction) !=
          simulation_->model().strength_reduction)
        earlier = std::exchange(latest, plastic_strains(solution));
    });
    result_.passes.push_back({mesh->rock_layout.n_global, result_.bounds.factor()});
    say(concat("Pass ", result_.passes.size(), ": ", mesh->rock_layout.n_global,
               " rock cells give a factor of ", factor_text(result_.bounds.factor()), "."));

    if (Indicator mechanism =
            mechanism_indicator(solution, reduction == result_.bounds.stands ? earlier : latest);
        !mechanism.cells.empty()) {
      indicators.erase(std::remove_if(indicators.begin(), indicators.end(),
                                      [](const Indicator& other) { return other.name != "head"; }),
                       indicators.end());
      indicators.push_back(std::move(mechanism));
    }
    return indicators;
  }

  void run_case_until_it_stands(const std::shared_ptr<const Mesh<dim>>& mesh, double guess) {
    constexpr double least_factor = 0.01, share_of_guess = 0.85;
    const SolverOptions solver = solver_of(description_, *mesh, order_);
    order_ = solver.mechanics.order;
    const Schedule schedule = schedule_of(description_);
    model_.strength_reduction = guess > 0 ? std::min(1.0, share_of_guess * guess) : 1;
    for (;; model_.strength_reduction /= 2) {
      recorder_.reset();
      simulation_ = simulation_of(mesh, model_, solver);
      simulation_->add_observer(listener_);
      simulation_->add_observer(
          recorder_.emplace(simulation_->solution(), OutputOptions(), schedule.step_ends()));
      if (guess == 0)
        ResultWriter<dim>(*simulation_, description_.output); // which checks the probes now
      try {
        return simulation_->run(schedule);
      } catch (const ConvergenceError& error) {
        if (model_.strength_reduction < 2 * least_factor)
          throw Collapse(concat("No strength of the rock and the joints makes this case stand. ",
                                error.what()));
      }
    }
  }

  std::string verdict() const {
    const SafetyBounds& bounds = result_.bounds;
    if (std::isinf(bounds.fails))
      return concat(
          "The factor of safety is above ", bounds.most_factor, ": no mechanism was found.",
          model_.gravity.up.empty() ||
                  std::none_of(model_.rock.begin(), model_.rock.end(),
                               [](const RockMaterial& rock) { return rock.density.is_set(); })
              ? " The rock has no weight; that needs 'gravity.up' and a 'density'."
              : "");
    const std::string error =
        std::isnan(result_.error)
            ? refines_mesh(description_) ? "Its error is not known"
                                         : "The mesh is the case's own, and may overstate it. "
                                           "State 'accuracy: {tolerance: 0.05}' to have it refined"
            : "Its estimated error is " +
                  factor_text(std::max(result_.error, (bounds.fails - bounds.stands) / 2));
    return concat("The factor of safety is ", factor_text(bounds.factor()), ". ", error,
                  passes_.obstacle().empty() ? "" : ", and " + passes_.obstacle(), ". At ",
                  factor_text(bounds.fails), ": ", cause());
  }

  /// Without the time and the remedy.
  std::string cause() const {
    std::string text = result_.bounds.cause;
    if (!result_.bounds.has_run_away)
      return "No equilibrium was found. The report shows the mechanism.";
    if (text.rfind("No ", 0) == 0)
      text.erase(0, text.find(". ") + 2);
    return text.substr(0, text.find(" Support "));
  }

  void write() {
    const Solution<dim> solution = simulation_->solution();
    OutputOptions output = description_.output;
    output.times = {result_.time};
    ResultWriter<dim> writer(*simulation_, output);
    writer.open(options_.folder);
    StepReport last{solution.step(), result_.time, 0, {}, 0, false, {}};
    last.supports = simulation_->support_forces();
    writer.on_step(last);
    Case shown = description_;
    shown.schedule = {};
    Report<dim> report(shown, solution);
    report.begin();
    report.catch_up();

    Summary summary;
    summary.status = "ok";
    summary.ranks = size_of(comm_);
    summary.dimension = dim;
    summary.order = order_;
    summary.passes = count(result_.passes);
    summary.rock_cells = solution.mesh().rock_layout.n_global;
    summary.fracture_cells = solution.mesh().fracture_layout.n_global;
    summary.time = result_.time;
    summary.work = simulation_->total_work();
    summary.wall_seconds = watch_.seconds();
    summary.notes = result_.notes;
    summary.verdict =
        result_.verdict +
        " The displacements and slips here are those of the mechanism, just before it fails.";
    on_root(comm_, [&] {
      claim_for_case(options_.folder, description_.file);
      write_file(options_.folder / "safety.json", result_.to_json());
      write_file(options_.folder / "summary.json", summary.to_json());
      report.write(options_.folder, summary);
    });
  }

  void say(const std::string& message) const {
    if (options_.observer != nullptr)
      options_.observer->on_message(message);
  }

  const Case& description_;
  const RunOptions& options_;
  MPI_Comm comm_;
  Stopwatch watch_;
  StopListener listener_;
  MeshData data_;
  Model model_;
  Passes passes_;
  int order_ = 0;
  std::unique_ptr<SimulationBase<dim>> simulation_;
  std::optional<IndicatorRecorder<dim>> recorder_;
  Safety result_;
};

} // namespace
} // namespace detail

std::string Safety::to_json() const {
  detail::Json meshes = detail::Json::array();
  for (const Pass& pass : passes)
    meshes.push_back({{"rock_cells", pass.rock_cells}, {"factor_of_safety", pass.factor}});
  const detail::Json members{{"factor_of_safety", bounds.factor()},
                             {"estimated_error", error},
                             {"stands_at", bounds.stands},
                             {"fails_at", bounds.fails},
                             {"time", time},
                             {"verdict", verdict},
                             {"passes", meshes},
                             {"notes", notes},
                             {"fissura", version()}};
  return detail::json_text(members, 2) + "\n";
}

Safety assess_safety(const Case& description, const RunOptions& options) {
  const Model& model = description.model;
  if (!model.has_plastic_rock() &&
      !(model.has_mechanics() && std::any_of(model.fractures.begin(), model.fractures.end(),
                                             [](const auto& m) { return m.has_friction(); })))
    throw InputError(
        "A factor of safety needs mechanics, and a strength to reduce: 'mohr_coulomb' or "
        "'hoek_brown' in the rock, or 'friction' in the fractures.");
  model.check_pore_water_is_stated();
  RunOptions fresh = options;
  fresh.resume = false;
  std::optional<detail::ResultFolder> folder;
  detail::check_folder(description, fresh, folder);
  detail::LoadedMesh loaded(description, options.comm, options.refinements, detail::MeshStore(),
                            detail::refines_mesh(description));
  if (loaded.dimension == 3)
    return detail::SafetyRun<3>(description, fresh, std::move(loaded)).run();
  return detail::SafetyRun<2>(description, fresh, std::move(loaded)).run();
}

} // namespace fissura
