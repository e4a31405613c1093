#pragma once

#include <fissura/fissura.h>

#include "catch.h"

#include <map>
#include <random>

namespace fissura::testing {

/// The unit square or cube with n cells along each axis.
template <int dim>
MeshData unit_box(int n, const std::vector<FractureShape>& fractures = {}) {
  return make_box({0, 0, 0}, {1, 1, dim == 3 ? 1.0 : 0.0}, std::vector<int>(dim, n), fractures);
}

/// A segment in the xy plane; in 3D it is drawn out along z.
template <int dim>
FractureShape wall(double x0, double y0, double x1, double y1, double z0 = 0, double z1 = 1,
                   const std::string& region = "fractures") {
  if (dim == 2)
    return {{{x0, y0, 0}, {x1, y1, 0}}, region};
  return {{{x0, y0, z0}, {x1, y1, z0}, {x1, y1, z1}, {x0, y0, z1}}, region};
}

/// For a unit box whose cell count is a multiple of 4: an X with a diagonal through it, tips, a
/// fracture that reaches the boundary, and a T.
template <int dim>
std::vector<FractureShape> small_network() {
  std::vector<FractureShape> network{wall<dim>(0.25, 0.5, 1, 0.5), wall<dim>(0.5, 0.25, 0.5, 0.75),
                                     wall<dim>(0.25, 0.25, 0.75, 0.75, 0.25, 0.75),
                                     wall<dim>(0.75, 0, 0.75, 0.5, 0, 0.75)};
  if (dim == 3)
    network.push_back({{{0.25, 0.25, 0.5}, {1, 0.25, 0.5}, {1, 0.75, 0.5}, {0.25, 0.75, 0.5}}});
  return network;
}

/// Shifts the points that lie on no boundary and no fracture, by up to `distance` along each axis.
inline MeshData jiggled(MeshData data, double distance) {
  const int dim = data.dimension();
  std::vector<bool> is_held(data.points.size());
  for (const auto& face : data.elements[dim - 1])
    for (int k = 0; k < dim; ++k)
      is_held[face.vertices[k]] = true;
  std::mt19937 random(7);
  std::uniform_real_distribution<double> shift(-distance, distance);
  for (Index i = 0; i < count(data.points); ++i)
    for (int d = 0; d < dim && !is_held[i]; ++d)
      data.points[i][d] += shift(random);
  return data;
}

template <class Map>
MeshData mapped(MeshData data, Map map) {
  for (Point& point : data.points)
    point = Point(map(point));
  return data;
}

/// A rotation that aligns no axis with another, and in 2D keeps the plane.
template <int dim>
dealii::Tensor<2, 3> skew_rotation() {
  dealii::Tensor<2, 3> about_z, about_x;
  const auto fill = [](auto& matrix, int axis, double angle) {
    const int a = (axis + 1) % 3, b = (axis + 2) % 3;
    matrix[axis][axis] = 1;
    matrix[a][a] = matrix[b][b] = std::cos(angle);
    matrix[a][b] = -(matrix[b][a] = std::sin(angle));
  };
  fill(about_z, 2, 0.6);
  fill(about_x, 0, dim == 3 ? 1.1 : 0);
  return about_x * about_z;
}

inline SolverOptions tight_options() {
  SolverOptions options;
  options.coupling.tolerance = 1e-9;
  options.coupling.max_iterations = 500;
  options.mechanics.tolerance = 1e-12;
  options.flow.tolerance = 1e-13;
  return options;
}

/// One rock, with E = 1 GPa and ν = 0.25, in which ρg = 1e4.
inline Model plain_rock(Physics physics) {
  Model model;
  model.physics = physics;
  model.gravity.acceleration = 10;
  auto& rock = model.rock.emplace_back();
  rock.young_modulus = 1e9;
  rock.poisson_ratio = 0.25;
  rock.conductivity = 1e-8;
  rock.storativity = 1e-5;
  return model;
}

inline FractureMaterial& add_fractures(Model& model, double width, double young_modulus,
                                       const std::string& region = "fractures") {
  auto& fracture = model.fractures.emplace_back();
  fracture.regions = {region};
  fracture.width = width;
  fracture.young_modulus = young_modulus;
  return fracture;
}

inline BoundaryCondition& on(Model& model, const std::vector<std::string>& regions) {
  auto& boundary = model.boundaries.emplace_back();
  boundary.regions = regions;
  return boundary;
}

/// A coupled problem for small_network() in which some cells close and others open.
inline Model squeezed_network() {
  Model model = plain_rock(Physics::coupled);
  model.rock[0].biot_coefficient = 0.6;
  auto& fracture = add_fractures(model, 1e-4, 1e5);
  fracture.min_aperture = 3e-5;
  fracture.poisson_ratio = 0.2;
  fracture.roughness = 0.1;
  fracture.storativity = 1e-4;
  model.initial.pressure_head = 0;
  on(model, {"y_min"}).displacement = 0;
  on(model, {"x_min"}).normal_displacement = 0;
  on(model, {"y_max"}).stress = -3e5;
  on(model, {"x_max"}).pressure_head = 5;
  on(model, {"x_min"}).pressure_head = 0;
  return model;
}

template <int dim>
Index n_owned(const Mesh<dim>& mesh, Medium medium) {
  return (medium == Medium::rock ? mesh.rock_layout : mesh.fracture_layout).n_owned;
}

/// The largest `value(cell, centre)` over all ranks. NaN counts as infinite.
template <int dim, class Value>
double largest(const Mesh<dim>& mesh, Medium medium, Value value) {
  double result = -HUGE_VAL;
  for (Index c = 0; c < n_owned(mesh, medium); ++c) {
    const double here = value(
        c, (medium == Medium::rock ? mesh.site(mesh.rock[c]) : mesh.site(mesh.fractures[c])).x);
    result = std::isnan(here) ? HUGE_VAL : std::max(result, here);
  }
  return max_over_ranks(result, mesh.comm);
}

/// The largest distance of any node's displacement from `exact(position)`.
template <int dim, class Exact>
double displacement_error(const Solution<dim>& solution, Exact exact) {
  const auto& mesh = solution.mesh();
  double error = 0;
  for (Index node = 0; node < count(mesh.nodes); ++node) {
    const double here =
        (solution.displacement(node) - exact(mesh.frame.point(mesh.nodes[node].position))).norm();
    error = std::isnan(here) ? HUGE_VAL : std::max(error, here);
  }
  return max_over_ranks(error, mesh.comm);
}

/// Results by element number, which no partition, numbering or rigid motion may change.
struct Fingerprint {
  struct Cell {
    GlobalIndex number;
    std::array<double, 3> values; ///< Head, length of the mean displacement, aperture.
  };
  std::vector<Cell> cells;

  template <int dim>
  explicit Fingerprint(const Solution<dim>& solution) {
    const auto& mesh = solution.mesh();
    for (const Medium medium : {Medium::rock, Medium::fracture})
      for (Index c = 0; c < n_owned(mesh, medium); ++c) {
        const bool is_rock = medium == Medium::rock;
        Location centre{true, c, {}};
        centre.weights.fill(1.0 / (is_rock ? dim + 1 : dim));
        cells.push_back(
            {(is_rock ? mesh.rock[c].tag : mesh.fractures[c].tag).number,
             {solution.pressure_head(medium, c), solution.displacement(medium, centre).norm(),
              is_rock ? 0 : solution.aperture(c)}});
      }
    cells = gather_records(cells, mesh.comm);
    broadcast(cells, mesh.comm);
    std::sort(cells.begin(), cells.end(), [](auto& a, auto& b) { return a.number < b.number; });
  }

  /// The largest difference of any quantity, relative to that quantity's largest value.
  double distance(const Fingerprint& other) const {
    REQUIRE(cells.size() == other.cells.size());
    double result = 0;
    for (int k = 0; k < 3; ++k) {
      double scale = 1e-300, difference = 0;
      for (std::size_t i = 0; i < cells.size(); ++i) {
        const double gap = std::abs(cells[i].values[k] - other.cells[i].values[k]);
        scale = std::max(scale, std::abs(cells[i].values[k]));
        difference = std::isnan(gap) ? HUGE_VAL : std::max(difference, gap);
      }
      result = std::max(result, difference / scale);
    }
    return result;
  }
};

struct Recorder : Observer {
  void on_message(const std::string& message) override { messages.push_back(message); }
  void on_step(const StepReport& report) override { steps.push_back(report); }
  std::vector<std::string> messages;
  std::vector<StepReport> steps;
};

} // namespace fissura::testing
