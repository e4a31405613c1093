#include "helpers.h"

#include <fstream>
#include <unistd.h>

using namespace fissura;
using namespace fissura::testing;
using fissura::testing::mentions;

namespace {

/// Kolmogorov's statistic. A true distribution exceeds 1.95 once in a thousand.
double kolmogorov(std::vector<double> sample, const std::function<double(double)>& distribution) {
  std::sort(sample.begin(), sample.end());
  const double n = count(sample);
  double gap = 0;
  for (Index i = 0; i < count(sample); ++i)
    gap = std::max(gap, std::abs(distribution(sample[i]) - (i + 0.5) / n) + 0.5 / n);
  return gap * std::sqrt(n);
}

NetworkModel one_set(double intensity) {
  NetworkModel model;
  model.sets = {{"a", 30, 20, 8, 2.7, 1, 10, intensity, {{2e-9, 1.5}}, {}}};
  return model;
}

/// The meshed measure of each fracture, by its id.
std::map<int, double> meshed_measures(const MeshData& mesh) {
  const int dim = mesh.dimension();
  std::map<int, double> measures;
  for (const auto& face : mesh.elements[dim - 1])
    if (const double* id = mesh.values.columns.at(0).at(face.tag.row)) {
      FractureShape piece;
      for (int k = 0; k < dim; ++k)
        piece.points.push_back(mesh.points[face.vertices[k]]);
      measures[static_cast<int>(*id)] += piece.measure();
    }
  return measures;
}

} // namespace

TEST_CASE("Sampled polygons follow their distributions") {
  NetworkModel model = one_set(0.6);
  model.reaches_in = false; // large ones reach in more often
  const bool is_disc = GENERATE(false, true);
  model.shape = is_disc ? NetworkModel::Shape::disc : NetworkModel::Shape::square;
  const auto fractures = sample_network(model, {0, 0, 0}, {80, 50, 50}).fractures;
  const Vec<3> pole(
      {0.5 * std::cos(pi / 9), std::sqrt(0.75) * std::cos(pi / 9), -std::sin(pi / 9)});
  const Vec<3> across = dealii::cross_product_3d(pole, Point(0, 0, 1)) / std::cos(pi / 9);

  std::vector<double> cosines, azimuths, sizes, positions;
  double area = 0, width_error = 0;
  for (const FractureShape& f : fractures) {
    cosines.push_back(f.normal() * pole);
    azimuths.push_back(
        std::atan2(f.normal() * across, f.normal() * dealii::cross_product_3d(pole, across)));
    sizes.push_back(std::sqrt(f.measure() / (is_disc ? pi : 1)));
    positions.push_back((f.points[0][0] + f.points[f.points.size() / 2][0]) / 2);
    area += f.measure();
    const double transmissivity = 9810 * std::pow(*f.width, 3) / 12e-3;
    width_error =
        std::max(width_error, std::abs(transmissivity / (2e-9 * std::pow(sizes.back(), 1.5)) - 1));
  }
  CHECK(kolmogorov(cosines, [](double c) { return std::expm1(8 * (c + 1)) / std::expm1(16); }) <
        1.95);
  CHECK(kolmogorov(azimuths, [](double a) { return 0.5 + a / (2 * pi); }) < 1.95);
  CHECK(kolmogorov(sizes, [](double r) {
          return (1 - std::pow(r, -2.7)) / (1 - std::pow(10, -2.7));
        }) < 1.95);
  CHECK(kolmogorov(positions, [](double x) { return x / 80; }) < 1.95);
  CHECK(area / (80 * 50 * 50) == Approx(0.6).epsilon(0.05)); // three standard deviations
  CHECK(width_error < 1e-8);
}

TEST_CASE("Sampled segments follow von Mises's distribution and their intensity") {
  NetworkModel model = one_set(2);
  model.reaches_in = false;
  const auto fractures = sample_network(model, {0, 0, 0}, {100, 100, 0}).fractures;
  double length = 0;
  Vec<3> resultant;
  for (const FractureShape& f : fractures) {
    length += f.measure();
    resultant += f.normal() / count(fractures);
  }
  CHECK(length / 1e4 == Approx(2).epsilon(0.03));
  CHECK(resultant.norm() ==
        Approx(std::cyl_bessel_i(1, 8) / std::cyl_bessel_i(0, 8)).epsilon(0.003));
  CHECK(resultant[0] / resultant[1] == Approx(std::tan(pi / 6)).epsilon(0.03));
}

TEST_CASE("A network has its intensity up to the edges of its zone") {
  const int dim = GENERATE(2, 3);
  NetworkModel model;
  model.sets = {{"a", 30, 20, 3, 1.5, 4, 60, 2, {}, {}}}; // far larger than the zone
  const Point upper(10, 10, dim == 3 ? 10 : 0);
  double zone = std::pow(10, dim);
  if (GENERATE(false, true)) { // the strip along one side
    model.within_box = {Point(), Point(1, 10, upper[2])};
    zone /= 10;
  } else {
    model.within_box = {Point(), upper};
    model.within = [](const Point& x) { return x[0] + x[1] < 10 ? 1.0 : 0.0; };
    zone /= 2;
  }
  constexpr int n_seeds = 100;
  double intensity = 0;
  for (model.seed = 1; model.seed <= n_seeds; ++model.seed)
    for (const FractureShape& f : sample_network(model, {}, upper).fractures)
      intensity += f.measure() / zone / n_seeds;
  CHECK(intensity == Approx(2).epsilon(0.06)); // three standard deviations
}

TEST_CASE("A target count raises the least size as published for Forsmark") {
  NetworkModel model;
  for (const auto& [k, p32] :
       {std::pair(3.45, 1.41), {2.95, 0.86}, {3.45, 1.03}, {2.55, 0.85}, {2.72, 1.2}})
    model.sets.push_back({"a", 0, 0, 0, k, 0.038, 169, p32, {}, {}});
  for (const auto& [n, bound] : {std::pair(200, 3.84), {400, 2.97}}) {
    model.count = n;
    const auto network = sample_network(model, {0, 0, 0}, {60, 40, 40});
    CHECK(count(network.fractures) == n);
    CHECK(network.min_size == Approx(bound).margin(0.005));
  }
}

TEST_CASE("A seed fixes the network, through the generator that the C++ standard defines") {
  NetworkModel model = one_set(1);
  model.count = 1;
  model.seed = GENERATE(1, 99);
  std::mt19937_64 standard(model.seed);
  standard.discard(1); // the choice of the set
  const FractureShape f = sample_network(model, {0, 0, 0}, {1, 1, 1}).fractures.at(0);
  for (int d = 0; d < 3; ++d)
    CHECK((f.points[0][d] + f.points[2][d]) / 2 ==
          Approx(std::ldexp(standard(), -64)).margin(1e-13));
}

TEST_CASE("Meshed polygons have their clipped areas, and every change is reported") {
  const Vec<3> shift = GENERATE(0.0, 1.0) * Point(6.7e6, 1.6e6, -400);
  const double gap = 2e-6;
  std::vector<FractureShape> fractures{
      wall<3>(-1, 0.5, 2, 0.5, -1, 2),             // clipped by the box and by the opening
      wall<3>(0.1, 0.5 + gap, 0.1, 0.9, 0.2, 0.7), // nearly a T
      wall<3>(0.1, 0.2, 0.6, 0.2, 0.1, 0.5),       // overlaps the next
      wall<3>(0.4, 0.2 + gap, 0.9, 0.2 + gap, 0.3, 0.8),
      wall<3>(3, 0, 4, 1),                        // outside
      wall<3>(1 - 3e-5, 0.7, 2, 0.7),             // a sliver inside
      wall<3>(0.45, 0.4, 0.55, 0.45, 0.75, 0.85), // within the opening
      {{{1.5, 0, 0}, {0, 1.5, 0}, {0, 0, 1.5}}}}; // clipped to a hexagon
  fractures[3].width = 1e-3;
  Domain domain{{0, 0, 0}, {1, 1, 1}};
  domain.openings = {{"gallery",
                      {{0.4, -1, 0.7}, {0.6, -1, 0.7}, {0.6, -1, 0.9}, {0.4, -1, 0.9}},
                      Point(0, 3, 0)}};
  for (auto& fracture : fractures)
    for (Point& point : fracture.points)
      point += shift;
  for (Point& point : domain.openings[0].profile)
    point += shift;
  domain.lower += shift;
  domain.upper += shift;
  MeshingOptions options;
  options.cell_size = 0.3;

  std::vector<std::string> notes;
  const MeshData mesh = mesh_network(domain, fractures, options, notes);
  const std::map<int, double> expected{{1, 1 - 0.04},
                                       {2, 0.2},
                                       {3, 0.2 - 0.04},
                                       {4, 0.25 - 0.02},
                                       {8, std::sqrt(3) * (0.75 - 0.04)}};
  auto measures = meshed_measures(mesh);
  CHECK(measures.size() == expected.size());
  for (const auto& [id, area] : expected)
    CHECK(measures[id] == Approx(area).epsilon(1e-7));
  for (const char* note :
       {"Fracture 2 was moved by", "Fracture 4 was moved by", "Fractures 4 and 3 overlap",
        "Fracture 5 lies outside the domain", "Fracture 6 has only a sliver",
        "Fracture 7 lies outside the rock", "The mesh conforms"})
    CHECK_THAT(join(notes), mentions(note));
  CHECK(build_mesh<3>(mesh, {{{"fractures"}, {}, ""}}, MPI_COMM_SELF).n_bodies == 1);
}

TEST_CASE("Segments that overlap or nearly touch are joined, and sizes are graded") {
  const std::vector<FractureShape> fractures{
      wall<2>(-1, 0.5, 0.6, 0.5), wall<2>(0.4, 0.5, 0.8, 0.5), wall<2>(0.3, 0.5 + 1e-6, 0.3, 0.8),
      wall<2>(0.2, 0.1, 0.2, 0.5 + 1e-6)};
  MeshingOptions options;
  options.cell_size = 0.2;
  options.fracture_cell_size = 0.01;
  options.grading = 0.5;
  Domain domain{{0, 0, 0}, {1, 1, 0}};
  domain.openings = {Opening::round("hole", {0.2, 0.25, 0}, {0.2, 0.25, 0}, 0.05)};
  std::vector<std::string> notes;
  const MeshData mesh = mesh_network(domain, fractures, options, notes);
  auto measures = meshed_measures(mesh);
  for (const auto& [id, length] : {std::pair(1, 0.6), {2, 0.2}, {3, 0.3}, {4, 0.3}})
    CHECK(measures[id] == Approx(length).epsilon(1e-9));
  const auto split = build_mesh<2>(mesh, {{{"fractures"}, {}, ""}}, MPI_COMM_SELF);
  CHECK(split.fracture_layout.n_global == Approx(140).epsilon(0.05));
  CHECK(split.rock_layout.n_global < 2000); // a tenth of a uniform mesh
}

TEST_CASE("A crash or a hang of the mesher is an error, and the caller lives on") {
  MeshingOptions options;
  options.max_attempts = 2;
  options.time_limit = 5;
  using Pair = std::pair<std::string, std::string>;
  const Pair fault = GENERATE(Pair("SEGV", "it crashed"), Pair("STOP", "time limit"));
  const std::string cause = fault.second;
  options.cell_size = [&](const Point& x) { // the mesher waits for this answer
    if (x[0] > 0.1 && x[0] < 0.4) // the estimate of the cells asks too, before there is a mesher
      CHECK(std::system(concat("pkill -", fault.first, " -x -P ", getpid(), " mesher").c_str()) !=
            -1);
    return 0.3;
  };
  std::vector<std::string> notes;
  CHECK_THROWS_WITH(
      mesh_network({{0, 0, 0}, {1, 1, 0}}, {wall<2>(0.2, 0.2, 0.8, 0.7)}, options, notes),
      mentions(cause));
  CHECK_THAT(join(notes), mentions("all fractures were moved"));
}
