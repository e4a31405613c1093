// Injection into one fracture, compared with Wijesinghe's similarity solution.

#include "similarity_solution.h"

#include <fissura/fissura.h>

#include <unistd.h>

#include <iostream>

namespace {

constexpr double width = 1e-5, joint_stiffness = 100e9, viscosity = 1e-3;
constexpr double initial_pressure = 11e6, inlet_pressure = 11.9e6;
constexpr double opening = (inlet_pressure - initial_pressure) / joint_stiffness;

fissura::Model injection_model() {
  fissura::Model model;
  model.fluid.viscosity = viscosity;
  model.initial.pressure = initial_pressure;

  auto& rock = model.rock.emplace_back();
  rock.young_modulus = 60e9;
  rock.poisson_ratio = 0;
  rock.conductivity = 9.81e-15;
  rock.storativity = 9.81e-7;
  rock.initial_stress = {0, -39e6};

  auto& fracture = model.fractures.emplace_back();
  fracture.regions = {"fractures"};
  fracture.width = fracture.min_aperture = width;
  fracture.joint_stiffness = joint_stiffness;
  fracture.initial_stress = {0, -39e6};

  const auto boundary = [&](const std::vector<std::string>& regions) -> auto& {
    auto& condition = model.boundaries.emplace_back();
    condition.regions = regions;
    return condition;
  };
  boundary({"y_max"}).traction = {0, -50e6};
  boundary({"x_min", "x_max"}).normal_displacement = 0;
  boundary({"y_min"}).displacement = {0, 0};
  for (const auto& [side, pressure] :
       {std::pair("x_min", inlet_pressure), std::pair("x_max", initial_pressure)}) {
    auto& end = boundary({side});
    end.fracture_edges_only = true;
    end.pressure = pressure;
  }
  return model;
}

/// The largest error of any cell's aperture, as a share of the opening at the inlet.
double aperture_error(const fissura::Solution<2>& solution, const SimilaritySolution& exact) {
  const auto& mesh = solution.mesh();
  const double diffusivity = joint_stiffness * width * width * width / (12 * viscosity);
  double error = 0;
  for (int cell = 0; cell < mesh.fracture_layout.n_owned; ++cell) {
    const double s =
        mesh.site(mesh.fractures[cell]).x[0] / std::sqrt(diffusivity * solution.time());
    error = std::max(error, std::abs(solution.aperture(cell) - width * exact(s)));
  }
  return fissura::max_over_ranks(error, mesh.comm) / opening;
}

bool run_injection() {
  fissura::SolverOptions options;
  options.flow.storage = fissura::Storage::consistent;
  // Ahead of the front the walls barely touch, and the contact's error would flip them.
  options.mechanics.tolerance = 1e-8;
  fissura::Simulation<2> simulation(
      fissura::make_box({0, 0, 0}, {25, 1, 0}, {500, 22}, {{{{0, 0.5, 0}, {25, 0.5, 0}}}}),
      injection_model(), options);

  fissura::OutputOptions output;
  output.times = {0, 500, 2000};
  output.lines = {{"fracture", {0.025, 0.5}, {24.975, 0.5}, 500, fissura::Medium::fracture}};
  fissura::ResultWriter<2> writer(simulation, output);
  writer.open("injection_results");
  fissura::ProgressPrinter progress(std::cout, isatty(STDOUT_FILENO) != 0);
  simulation.add_observer(writer);
  simulation.add_observer(progress);

  const SimilaritySolution exact(1 + opening / width);
  progress.on_message(fissura::concat("Similarity solution: w^3 w'(0) = ", exact.inlet_flux()));
  bool agrees = true;
  for (const double time : {500, 2000}) {
    simulation.run({{{time, 1}}});
    const double error = aperture_error(simulation.solution(), exact);
    progress.on_message(fissura::concat("t = ", time, " s: the largest aperture error is ",
                                        100 * error, " % of the 9 um opening"));
    agrees = agrees && error < 0.02;
  }
  progress.on_message("Results for ParaView: injection_results");
  return agrees;
}

} // namespace

int main() {
  const fissura::Environment environment;
  try {
    return run_injection() ? 0 : 1;
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
