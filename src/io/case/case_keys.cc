#include "case_keys.h"

#include <fissura/base/errors.h>

#include <set>

namespace fissura::detail {
namespace {

void read_end(Schedule& schedule, const CaseNode& node) {
  constexpr int least_steps = 10;
  double end = 0;
  moment().read(end, node);
  if (!(end > 0))
    node.fail(concat("this must be positive, not ", end, " s."));
  schedule.reports_all_steps = schedule.intervals.empty();
  if (schedule.reports_all_steps)
    schedule.intervals = {{end, end / least_steps}};
  else
    schedule = schedule.ending_at(end);
}

/// A number, or so many percent.
Syntax<double> share_syntax() {
  return {positive_number().shape, [](double& share, const CaseNode& node) {
            CaseNode number = node;
            const bool is_percent = !node.text.empty() && node.text.back() == '%';
            number.text.resize(node.text.size() - (is_percent ? 1 : 0));
            positive_number().read(share, number);
            share /= is_percent ? 100 : 1;
          }};
}

Syntax<Accuracy> accuracy_syntax() {
  Syntax<Accuracy> syntax =
      Section<Accuracy>()
          .key("tolerance", &Accuracy::tolerance, share_syntax(), "0.05",
               "Of each reported quantity, relative to its largest change.")
          .key("max_cells", &Accuracy::max_cells, integer(1), "200000",
               "No mesh is refined beyond so many rock cells.")
          .then([](Accuracy& accuracy, const CaseNode& node) {
            accuracy.control = Accuracy::Control::any_mesh;
            if (accuracy.tolerance >= 1)
              node.find("tolerance")
                  ->fail("this is a share, and must be below 1. For 5 % write 0.05.");
          })
          .syntax();
  syntax.shape.takes_text = true;
  syntax.read = [read = syntax.read](Accuracy& accuracy, const CaseNode& node) {
    if (node.kind != CaseNode::Kind::scalar)
      return read(accuracy, node);
    if (trim(node.text) != "as_given")
      node.fail("give 'as_given', or a mapping such as {tolerance: 0.01}.");
    accuracy.control = Accuracy::Control::as_given;
  };
  return syntax;
}

Syntax<int> order_syntax() {
  return choice<int>({{"auto", 0}, {"1", 1}, {"2", 2}});
}

Syntax<Schedule> time_syntax() {
  using Interval = Schedule::Interval;
  const auto interval =
      Section<Interval>()
          .key("until", &Interval::until, moment(), required,
               "The interval's end: a time or a date.")
          .key("step", &Interval::step, positive_number("s"), required, "The length of its steps.")
          .key("growth", &Interval::growth, positive_number(), "1",
               "Each step is so many times as long as the last.")
          .key("max_step", &Interval::max_step, positive_number("s"), "", "Where that growth ends.")
          .then([](Interval& given, const CaseNode& node) {
            if (!(given.until > 0))
              node.find("until")->fail(concat("this must be positive, not ", given.until, " s."));
          })
          .syntax();
  return Section<Schedule>()
      .key("start", {text().shape, [](Schedule&, const CaseNode&) {}},
           "the earliest row of any log",
           "The date of t = 0. Its zone is that of all times that state none.")
      .key("steps", &Schedule::intervals, list_of(interval), "by the error",
           "Intervals from t = 0 on, with the longest steps allowed. Steps also end at the output "
           "times, and at those of tables "
           "and periods.")
      .key("end", {moment().shape, read_end}, "that of the steps",
           "A time or a date. It is a whole schedule by itself.")
      .key("tolerance", &Schedule::tolerance, positive_number(), "by `accuracy`",
           "Of the steps' error, relative to the largest change of each field.")
      .then([](Schedule& schedule, const CaseNode& node) {
        if (node.find("steps") == nullptr && node.find("end") == nullptr)
          node.fail("give its 'end', or 'steps'.");
        for (Interval& given : schedule.intervals)
          given.until = without_rounding(given.until); // of its unit
        try {
          schedule.step_ends();
        } catch (const InputError& error) {
          throw InputError(node.place + ": " + error.what());
        }
      })
      .syntax();
}

Syntax<SolverOptions> solver_syntax() {
  using Coupling = SolverOptions::Coupling;
  using Mechanics = SolverOptions::Mechanics;
  using Flow = SolverOptions::Flow;
  const auto coupling =
      Section<Coupling>()
          .key("method", &Coupling::method,
               choice<CouplingMethod>({{"auto", CouplingMethod::automatic},
                                       {"fixed_stress", CouplingMethod::fixed_stress},
                                       {"newton", CouplingMethod::newton}}),
               "auto",
               "`fixed_stress` is the plain splitting, and `newton` solves all equations at once.")
          .key("tolerance", &Coupling::tolerance, positive_number(), "1e-4",
               "Of the estimated errors of rock heads, fracture heads and apertures.")
          .key("max_iterations", &Coupling::max_iterations, integer(1), "200", "Per step.")
          .syntax();
  const auto mechanics =
      Section<Mechanics>()
          .key("method", &Mechanics::method,
               choice<MechanicsMethod>({{"auto", MechanicsMethod::automatic},
                                        {"dual_mpgp", MechanicsMethod::dual_mpgp},
                                        {"multigrid", MechanicsMethod::multigrid},
                                        {"direct", MechanicsMethod::direct}}),
               "auto",
               "The contact solver. With friction, bare joints or closure, `dual_mpgp` stands for "
               "`direct`.")
          .key("tolerance", &Mechanics::tolerance, positive_number(), "1e-6",
               "Relative. A coupled run uses at most a hundredth of the coupling tolerance.")
          .key("constraints", &Mechanics::constraints,
               choice<ContactConstraints>(
                   {{"cell", ContactConstraints::cell}, {"node", ContactConstraints::node}}),
               "node", "Contact on the mean aperture of each cell, or at each split node.")
          .key("order", &Mechanics::order, order_syntax(), "auto",
               "Of the displacement. `auto` is 2, but for large networks and meshes.")
          .syntax();
  const auto flow =
      Section<Flow>()
          .key("tolerance", &Flow::tolerance, positive_number(), "1e-9",
               "Of the largest error of a head, relative to the range of heads. Unless it is below "
               "the default, a coupled step solves only as far as its own tolerance and the mass "
               "balance need.")
          .key("storage", &Flow::storage,
               choice<Storage>({{"auto", Storage::automatic},
                                {"lumped", Storage::lumped},
                                {"consistent", Storage::consistent}}),
               "auto",
               "Only `auto` is right for fronts thinner than a cell, and for undrained loads.")
          .syntax();
  using Transport = SolverOptions::Transport;
  const auto transport = Section<Transport>()
                             .key("advection", &Transport::advection,
                                  choice<Advection>({{"auto", Advection::automatic},
                                                     {"upwind", Advection::upwind},
                                                     {"second_order", Advection::second_order}}),
                                  "auto", "`auto` is of second order.")
                             .key("max_step", &Transport::max_step, positive_number("s"), "",
                                  "Longer steps are subdivided, with the same flow.")
                             .syntax();
  return Section<SolverOptions>()
      .key("coupling", &SolverOptions::coupling, coupling, "", "The iteration within a step.")
      .key("mechanics", &SolverOptions::mechanics, mechanics, "", "Elasticity with contact.")
      .key("flow", &SolverOptions::flow, flow, "", "CG with multigrid.")
      .key("transport", &SolverOptions::transport, transport, "", "Heat and the tracer.")
      .key("max_halvings", &SolverOptions::max_halvings, integer(0), "6",
           "How often a step that does not converge is halved.")
      .syntax();
}

template <class T>
Syntax<std::vector<T>> sampler_list(Section<T> section) {
  section
      .key("in", &T::medium,
           choice<Medium>({{"rock", Medium::rock}, {"fracture", Medium::fracture}}), "rock",
           "Which cells are sampled.")
      .then([](T& sampler, const CaseNode& node) { sampler.origin = node.origin(); });
  return list_of(section.syntax());
}

Syntax<OutputOptions> output_syntax() {
  const auto probes =
      sampler_list(Section<Probe>()
                       .key("name", &Probe::name, text(), required, "Its name in `probes.csv`.")
                       .key("at", &Probe::at, coordinates(), required, "Its position."));
  const auto lines = sampler_list(
      Section<Line>()
          .key("name", &Line::name, text(), required, "Its name in `lines.csv`.")
          .key("from", &Line::from, coordinates(), required, "Its start.")
          .key("to", &Line::to, coordinates(), required, "Its end.")
          .key("points", &Line::points, integer(2), "100", "Evenly spaced, with both ends."));
  return Section<OutputOptions>()
      .key("times", &OutputOptions::times, list_of(moment()), "the start and the end",
           "Of the VTU files and the lines.")
      .key("every", &OutputOptions::every, integer(1), "",
           "Makes every n-th step an output time too.")
      .key("since", &OutputOptions::since, moment(), "",
           "From this time on, displacements and slips count from it.")
      .key("fields", &OutputOptions::fields, list_of(text()), "all", "Those of the VTU files.")
      .key("probes", &OutputOptions::probes, probes, "", "Points sampled at every step.")
      .key("lines", &OutputOptions::lines, lines, "", "Lines sampled at the output times.")
      .key("checkpoint_interval", &OutputOptions::checkpoint_interval, positive_number("s"),
           "10 min", "Wall-clock time between checkpoints for `--resume`.")
      .syntax();
}

} // namespace

Syntax<Case> case_syntax() {
  Section<Case> root;
  // read_case() checks the format first, as a later one may have other keys.
  root.key("format", {integer(1).shape, [](Case&, const CaseNode&) {}}, "1",
           "The version of the case file's format.")
      .key("mesh", &Case::mesh, mesh_syntax(), required,
           "A mesh file, or a mapping that generates a mesh.");
  add_model_keys(root);
  return root.key("time", &Case::schedule, time_syntax(), "one steady solve", "The time steps.")
      .key("accuracy", &Case::accuracy, accuracy_syntax(),
           "these defaults, on a mesh with no stated size",
           "Stating it lets any mesh be refined. `as_given` keeps the mesh, the steps and order 1.")
      .key("solver", &Case::solver, solver_syntax(), "", "Methods and tolerances.")
      .key("output", &Case::output, output_syntax(), "", "What is written.")
      .then([](Case& given, const CaseNode&) {
        given.model.displacements_since = given.output.since;
      })
      .syntax();
}

} // namespace fissura::detail
