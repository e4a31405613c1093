// The problem of quick.yaml, through the API. Usage: tunnel [LAST DAY]

#include <fissura/fissura.h>

#include <iostream>

namespace {

using fissura::Point;
constexpr double day = 86400;

void describe_mesh(fissura::MeshSource& mesh) {
  const std::vector<Point> drift{{-11, -2.75, -2},    {-11, 2.75, -2},      {-11, 2.75, 2},
                                 {-11, 1.985, 2.714}, {-11, 1.04, 3.172},   {-11, 0, 3.33},
                                 {-11, -1.04, 3.172}, {-11, -1.985, 2.714}, {-11, -2.75, 2}};
  mesh.domain = {{-10, -20, -20}, {50, 20, 20}};
  mesh.domain.openings = {{"drift", drift, Point(11, 0, 0), 1.5},
                          fissura::Opening::round("tunnel", {-0.5, 0, 0}, {40, 0, 0}, 1.1)};
  mesh.domain.openings[1].cell_size = 0.7;
  mesh.meshing.cell_size = 3.1;
  mesh.meshing.fracture_cell_size = 2.5;
  mesh.meshing.grading = 0.4;

  auto& network = mesh.network.emplace();
  network.count = 200;
  network.size_cap = 40;
  network.roughness = 0.01;
  network.sets = {{"set_EW", 5, 12.7, 8.5, 3.45, 0.038, 169, 1.41, {{6e-9, 1.29}}, {}},
                  {"set_NW", 234, 6, 12.3, 2.95, 0.038, 169, 0.86, {{8e-9, 1.13}}, {}},
                  {"set_NE", 128.2, 5.5, 11.5, 3.45, 0.038, 169, 1.03, {{1e-8, 1.25}}, {}},
                  {"set_HZ", 137, 84.3, 42.9, 2.55, 0.038, 169, 0.85, {{2.06e-9, 1.85}}, {}},
                  {"set_Gd", 354.2, 85.4, 7.1, 2.72, 0.038, 169, 1.20, {{4e-9, 1.05}}, {}}};
}

void describe_model(fissura::Model& model) {
  const auto is_ahead = [](const Point& x, double t) { return x[0] > t / day + 1e-6 ? 1.0 : 0.0; };
  model.gravity.up = {0, 0, 1};
  auto& rock = model.rock.emplace_back();
  auto& fractures = model.fractures.emplace_back();
  rock.poisson_ratio = fractures.poisson_ratio = 0.2;
  rock.biot_coefficient = fractures.biot_coefficient = 0.2;
  rock.storativity = fractures.storativity = 7.29e-8;

  const fissura::SymTensor<3> stress({-60e6, -45e6, -11e6, 0, 0, 0});
  rock.young_modulus = 60e9;
  rock.initial_stress = [=](const Point&) { return stress; };
  rock.conductivity = [](const Point& x, double t) {
    const double depth = std::clamp((std::hypot(x[1], x[2]) - 2.1) / 3, 0.0, 1.0);
    return x[0] > 0 && x[0] < std::min(t / day, 40.0) ? 1e-8 * std::pow(3e-5, depth) : 3e-13;
  };

  fractures.regions = {"set_*"};
  fractures.width = fissura::Field::from_mesh("width");
  fractures.min_aperture = 1e-6;
  fractures.young_modulus = 60e6;
  fractures.roughness = 0.01;
  fractures.flow_width = fissura::FlowWidth::initial;

  auto& walls = model.boundaries;
  walls.resize(4);
  walls[0].regions = {"x_max", "y_min", "y_max", "z_min", "z_max"};
  walls[0].pressure_head = 300;
  walls[1].regions = {"x_min"};
  walls[0].normal_displacement = walls[1].normal_displacement = 0;
  walls[2].regions = {"drift"};
  walls[2].pressure_head = 0;
  walls[3].regions = {"tunnel"};
  walls[3].pressure_head = [=](const Point& x, double t) { return 300 * is_ahead(x, t); };
  walls[3].stress = [=](const Point& x, double t) { return stress * is_ahead(x, t); };
}

fissura::Case tunnel_case(double last_day) {
  fissura::Case tunnel;
  tunnel.name = "tunnel";
  describe_mesh(tunnel.mesh);
  describe_model(tunnel.model);
  for (const auto& [until, step] : {std::pair(40., 1), {50, 2}, {80, 5}, {120, 10}, {360, 15}})
    if (tunnel.schedule.end() < last_day * day)
      tunnel.schedule.intervals.push_back({std::min(until, last_day) * day, step * day});
  tunnel.accuracy.control = fissura::Accuracy::Control::as_given;
  tunnel.solver.mechanics.constraints = fissura::ContactConstraints::cell;
  tunnel.solver.flow.storage = fissura::Storage::consistent;
  for (const double r : {2.6, 5.1, 7.0, 11.1}) {
    tunnel.output.probes.push_back({fissura::concat("side_", r), {10, r, 0}});
    tunnel.output.probes.push_back({fissura::concat("roof_", r), {10, 0, r}});
  }
  return tunnel;
}

} // namespace

int main(int argc, char** argv) {
  const fissura::Environment environment;
  try {
    fissura::ProgressPrinter progress(std::cout, false);
    fissura::RunOptions options;
    options.folder = "tunnel_results";
    options.observer = &progress;
    fissura::run_case(tunnel_case(argc > 1 ? std::stod(argv[1]) : 360), options);
    return 0;
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
