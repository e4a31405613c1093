#include "helpers.h"

using namespace fissura;
using namespace fissura::testing;

namespace {

constexpr double shear_modulus = 4e8, normal_stress = 1e6; // the first is that of plain_rock()

FractureMaterial& add_bare_faults(Model& model, double coefficient) {
  auto& fault = model.fractures.emplace_back();
  fault.regions = {"fractures"};
  fault.width = 1e-4;
  fault.bare = true;
  fault.friction.coefficient = coefficient;
  return fault;
}

SolverOptions options_for(MechanicsMethod method) {
  SolverOptions options;
  options.mechanics.method = method;
  options.mechanics.tolerance = 1e-9;
  return options;
}

/// The unit box, cut through at y = 1/2, whose top is moved along a path while its sides carry the
/// exact stress. The stress is then uniform: a spring in series with a slider.
struct ShearedBlock {
  ShearedBlock(const std::vector<Vec<3>>& top, double strength) : path(top) {
    Vec<3> slip;
    for (const Vec<3>& shift : path) {
      Vec<3> traction = shear_modulus * (shift - slip);
      traction *= std::min(1.0, strength / traction.norm());
      slip = shift - traction / shear_modulus;
      tractions.push_back(traction);
      slips.push_back(slip);
    }
  }

  Model model(int dim) const {
    Model result = plain_rock(Physics::mechanics);
    result.rock[0].initial_stress = {0, -normal_stress, 0};
    on(result, {}).stress = [tractions = tractions](const Point&, double t) {
      const Vec<3>& shear = tractions[std::lround(t)];
      return SymTensor<3>({0, -normal_stress, 0, shear[0], 0, shear[2]});
    };
    on(result, {"y_min"}).displacement = 0;
    const auto along = [this](int axis) -> Field {
      return [axis, path = path](const Point&, double t) { return path[std::lround(t)][axis]; };
    };
    on(result, {"y_max"}).displacement =
        dim == 2 ? Field{along(0), Field::free()} : Field{along(0), Field::free(), along(2)};
    return result;
  }

  std::vector<Vec<3>> path, tractions, slips; ///< By step, from t = 0.
};

/// Out and back. In 3D it turns, so that only a circular cone gives the right tractions.
std::vector<Vec<3>> shear_cycle(int dim) {
  std::vector<Vec<3>> path;
  for (const auto& [x, z] : {std::pair(0.0, 0.0),
                             {1, 0.5},
                             {3, 2},
                             {3.5, -2},
                             {2.5, -1.5},
                             {-2, 1},
                             {-4.5, 0},
                             {-3, 0},
                             {0, 0}})
    path.push_back(1e-3 * Point(x, 0, dim == 3 ? z : 0));
  return path;
}

/// small_network() as bare faults under an uneven stress, into which water is pressed.
Model pressed_faults() {
  Model model = plain_rock(Physics::coupled);
  model.rock[0].biot_coefficient = 0.6;
  model.rock[0].initial_stress = {-1e6, -2e6, -1.5e6};
  add_bare_faults(model, 0.6).friction.dilation_angle = 2;
  model.initial.pressure_head = 10;
  on(model, {}).normal_displacement = 0;
  on(model, {"x_max"}).pressure_head = formula("10 + t");
  return model;
}

template <int dim>
double count_of(const Solution<dim>& solution, ContactState state) {
  int n = 0;
  for (Index c = 0; c < n_owned(solution.mesh(), Medium::fracture); ++c)
    n += solution.contact_state(c) == state ? 1 : 0;
  return sum_over_ranks(n, solution.mesh().comm);
}

} // namespace

TEMPLATE_TEST_CASE_SIG("A sheared fault sticks, slides and dilates, with hysteresis", "[ranks]",
                       ((int dim), dim), 2, 3) {
  const double strength = 2e5 + 0.6 * normal_stress, dilatancy = std::tan(5 * pi / 180);
  const ShearedBlock block(shear_cycle(dim), strength);
  Model model = block.model(dim);
  auto& friction = add_bare_faults(model, 0.6).friction;
  friction.cohesion = 2e5;
  friction.dilation_angle = 5;
  const auto method = GENERATE(MechanicsMethod::direct, MechanicsMethod::multigrid);
  Simulation<dim> simulation(unit_box<dim>(dim == 2 ? 4 : 2, {wall<dim>(0, 0.5, 1, 0.5)}), model,
                             options_for(method));
  const Solution<dim> solution = simulation.solution();
  const auto worst = [&](auto error) {
    return largest(simulation.mesh(), Medium::fracture,
                   [&](Index c, const Point&) { return error(c, solution.normal(c)[1]); });
  };

  std::vector<Vec<3>> old_slip(simulation.mesh().fractures.size());
  double dissipated = 0, travelled = 0;
  for (int step = 1; step < count(block.path); ++step) {
    CAPTURE(method, step);
    simulation.advance_to(step);
    const Vec<3>& slip = block.slips[step];
    const bool slides = (slip - block.slips[step - 1]).norm() > 1e-9;
    CHECK(worst([&](Index c, double up) { return (up * solution.slip(c) - slip).norm(); }) < 1e-9);
    CHECK(worst([&](Index c, double up) {
            return (up * solution.shear_traction(c) - block.tractions[step]).norm();
          }) < 1e-5 * strength);
    CHECK(worst([&](Index c, double) {
            return std::abs(solution.aperture(c) - 1e-4 - dilatancy * slip.norm());
          }) < 1e-9);
    CHECK(count_of(solution, slides ? ContactState::slip : ContactState::stick) ==
          simulation.mesh().fracture_layout.n_global);
    const double least_work = -worst([&](Index c, double) {
      return solution.shear_traction(c) *
             (std::exchange(old_slip[c], solution.slip(c)) - solution.slip(c));
    });
    CHECK(least_work > -1e-9 * strength);
    dissipated += least_work;
    travelled += (slip - block.slips[step - 1]).norm();
  }
  CHECK(block.slips.back().norm() > 1e-3); // though the top is back where it began
  CHECK(dissipated == Approx(strength * travelled).epsilon(1e-4));
}

TEST_CASE("A user's laws of strength and dilation take the place of the built-in ones") {
  const ShearedBlock block({{}, Point(4e-3, 0, 0)}, 3e5);
  Model model = block.model(2);
  Friction& friction = add_bare_faults(model, 0).friction = {};
  friction.strength_law = [](double pressure, double slip, const Site&) {
    return pressure * std::max(0.3, 0.6 - 100 * slip);
  };
  friction.dilation_law = [](double slip, const Site&) { return std::min(0.1 * slip, 1e-4); };
  const MeshData data = unit_box<2>(4, {wall<2>(0, 0.5, 1, 0.5)});
  Simulation<2> simulation(data, model, options_for(MechanicsMethod::dual_mpgp));
  simulation.advance_to(1);
  CHECK(simulation.solution().slip(0).norm() == Approx(block.slips[1].norm()).epsilon(1e-6));
  CHECK(simulation.solution().aperture(0) == Approx(2e-4).epsilon(1e-6));

  friction.dilation_law = [](double, const Site&) { return std::nan(""); };
  CHECK_THROWS_WITH(Simulation<2>(data, model).start(), mentions("dilation law returns"));
}

TEST_CASE("A joint closes by Barton and Bandis's law, counted from its initial load", "[ranks]") {
  const double stiffness = 1e10, most = 2e-4, width = 1.5e-4;
  const auto closure = [=](double load) { return load * most / (stiffness * most + load); };
  const std::vector<double> loads{1e6, 4e6, 5e7, 1e5};
  Model model = plain_rock(Physics::mechanics);
  auto& joint = model.fractures.emplace_back();
  joint.regions = {"fractures"};
  joint.width = width;
  joint.min_aperture = 4e-5;
  if (GENERATE(false, true))
    joint.closure.law = [=](double pressure, const Site&) { return closure(pressure); };
  else
    joint.closure = {stiffness, most, {}};
  on(model, {"x_min", "y_min"}).normal_displacement = 0;
  on(model, {"y_max"}).stress = [&](const Point&, double t) { return -loads[std::lround(t)]; };
  Simulation<2> simulation(
      unit_box<2>(4, {wall<2>(0, 0.5, 1, 0.5)}), model,
      options_for(GENERATE(MechanicsMethod::direct, MechanicsMethod::multigrid)));
  simulation.start();
  for (int step = 0; step < count(loads); ++step) {
    CAPTURE(step);
    if (step > 0)
      simulation.advance_to(step);
    const double exact = std::max(4e-5, width + closure(loads[0]) - closure(loads[step]));
    CHECK(largest(simulation.mesh(), Medium::fracture, [&](Index c, const Point&) {
            return std::abs(simulation.solution().aperture(c) / exact - 1);
          }) < 1e-5);
  }
}

TEMPLATE_TEST_CASE_SIG("Bare faults that friction can hold start closed and at rest", "[ranks]",
                       ((int dim), dim), 2, 3) {
  const auto method = GENERATE(MechanicsMethod::direct, MechanicsMethod::multigrid);
  Simulation<dim> simulation(unit_box<dim>(4, small_network<dim>()), pressed_faults(),
                             options_for(method));
  simulation.start();
  const Solution<dim> solution = simulation.solution();
  CHECK(displacement_error(solution, [](const Point&) { return Vec<3>(); }) < 1e-11);
  CHECK(largest(simulation.mesh(), Medium::fracture, [&](Index c, const Point&) {
          const Vec<3> n = solution.normal(c);
          const double exact = 1e6 * (n[0] * n[0] + 2 * n[1] * n[1] + 1.5 * n[2] * n[2]) - 0.4e5;
          return solution.is_closed(c) ? std::abs(solution.contact_pressure(c) / exact - 1) : 0;
        }) < 1e-6);
  CHECK(count_of(solution, ContactState::slip) == 0);
  CHECK(count_of(solution, ContactState::stick) > 0.9 * simulation.mesh().fracture_layout.n_global);
}

TEMPLATE_TEST_CASE_SIG("Both solvers and any ranks agree on slip in a coupled network", "[ranks]",
                       ((int dim), dim), 2, 3) {
  const auto result = [](MechanicsMethod method, MPI_Comm comm) {
    SolverOptions options = options_for(method);
    options.coupling.tolerance = 1e-6;
    Simulation<dim> simulation(unit_box<dim>(dim == 2 ? 16 : 4, small_network<dim>()),
                               pressed_faults(), options, comm);
    Recorder recorder;
    simulation.add_observer(recorder);
    simulation.run({{{200, 100}}});
    CHECK(recorder.messages.empty()); // no step was retried
    CHECK(count_of(simulation.solution(), ContactState::slip) > 0);
    CHECK(count_of(simulation.solution(), ContactState::stick) > 0);
    return Fingerprint(simulation.solution());
  };
  const Fingerprint serial = result(MechanicsMethod::direct, MPI_COMM_SELF);
  CHECK(result(MechanicsMethod::multigrid, MPI_COMM_WORLD).distance(serial) < 1e-4);
  if (size_of(MPI_COMM_WORLD) > 1)
    CHECK(result(MechanicsMethod::direct, MPI_COMM_WORLD).distance(serial) < 1e-5);
}

TEMPLATE_TEST_CASE_SIG("A coefficient of zero gives the frictionless result", "", ((int dim), dim),
                       2, 3) {
  Model model = squeezed_network();
  SolverOptions options =
      options_for(GENERATE(MechanicsMethod::dual_mpgp, MechanicsMethod::multigrid));
  options.coupling.tolerance = 1e-7;
  const auto result = [&] {
    Simulation<dim> simulation(unit_box<dim>(4, small_network<dim>()), model, options);
    simulation.run({{{100, 100}}});
    return Fingerprint(simulation.solution());
  };
  const Fingerprint frictionless = result();
  model.fractures[0].friction.coefficient = 0;
  options.mechanics.constraints = ContactConstraints::cell; // which friction overrules
  CHECK(result().distance(frictionless) < 1e-6);
  model.fractures[0].friction.coefficient = 0.5;
  CHECK(result().distance(frictionless) > 1e-3);
}

TEST_CASE("A slab one cell thick slips like the plane problem") {
  Model model = plain_rock(Physics::mechanics);
  model.rock[0].initial_stress = {-1e6, -8e6, -3e6};
  add_bare_faults(model, 0.4);
  on(model, {}).normal_displacement = 0;
  const auto peak_slip = [](auto&& simulation) {
    simulation.start();
    CHECK(count_of(simulation.solution(), ContactState::stick) == 0);
    return largest(simulation.mesh(), Medium::fracture,
                   [&](Index c, const Point&) { return simulation.solution().slip(c).norm(); });
  };
  const double plane =
      peak_slip(Simulation<2>(unit_box<2>(24, {wall<2>(0.25, 0.25, 0.75, 0.75)}), model));
  const MeshData slab =
      make_box({0, 0, 0}, {1, 1, 0.04}, {24, 24, 1}, {wall<3>(0.25, 0.25, 0.75, 0.75, 0, 0.04)});
  const auto method = GENERATE(MechanicsMethod::direct, MechanicsMethod::multigrid);
  CHECK(peak_slip(Simulation<3>(slab, model, options_for(method))) == Approx(plane).epsilon(0.01));
}

TEST_CASE("A load that goes on rising is followed with little work", "[ranks]") {
  Model model = plain_rock(Physics::mechanics);
  add_bare_faults(model, 0.3);
  on(model, {"y_min"}).displacement = 0;
  on(model, {"y_max"}).stress = formula("-1e6 * t");
  SolverOptions options;
  options.mechanics.method = MechanicsMethod::multigrid;
  Simulation<2> simulation(unit_box<2>(16, {wall<2>(0.25, 0.25, 0.75, 0.75)}), model, options);
  Recorder recorder;
  simulation.add_observer(recorder);
  const auto shortening_at = [&](double time) {
    simulation.advance_to(time);
    return displacement_error(simulation.solution(), [](const Point&) { return Point(); });
  };
  // Coulomb's law without cohesion has no scale, so the solution is in proportion to the load.
  const double first = shortening_at(1);
  CHECK(shortening_at(2.5) == Approx(2.5 * first).epsilon(1e-4));
  CHECK(2 * recorder.steps[2].work.newton_steps < recorder.steps[1].work.newton_steps);
}

TEST_CASE("Open walls carry no cohesion") {
  Model model = plain_rock(Physics::mechanics);
  model.rock[0].initial_stress = {3e6, 1e6};
  add_bare_faults(model, 0.6).friction.cohesion = 1e7;
  on(model, {}).normal_displacement = 0;
  Simulation<2> simulation(unit_box<2>(8, {wall<2>(0.25, 0.25, 0.75, 0.75)}), model);
  simulation.start();
  for (Index c = 0; c < count(simulation.mesh().fractures); ++c) {
    CHECK(simulation.solution().shear_traction(c).norm() == 0);
    CHECK(simulation.solution().slip(c).norm() > 1e-4);
  }
}

TEST_CASE("Joint laws that make no sense are refused") {
  const auto message_for = [](const std::function<void(FractureMaterial&)>& change) -> std::string {
    Model model = pressed_faults();
    change(model.fractures[0]);
    try {
      const Simulation<2> simulation(unit_box<2>(4, small_network<2>()), model);
    } catch (const InputError& error) {
      return error.what();
    }
    return "";
  };
  using fissura::testing::mentions;
  CHECK_THAT(message_for([](auto& f) { f.friction.coefficient = -1; }),
             mentions("zero or positive"));
  CHECK_THAT(message_for([](auto& f) { f.friction.dilation_angle = 40; }),
             mentions("friction angle"));
  CHECK_THAT(message_for([](auto& f) { f.young_modulus = 1e6; }), mentions("only one of"));
  CHECK_THAT(message_for([](auto& f) { f.initial_stress = -1e6; }), mentions("no layer"));
  CHECK_THAT(message_for([](auto& f) { f.contact = false; }), mentions("contact: false"));
  CHECK_THAT(message_for([](auto& f) { f.closure.max_closure = 1e-5; }),
             mentions("initial_stiffness"));
}
