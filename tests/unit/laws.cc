// Laws, keys and output fields that a program brings.

#include "helpers.h"

#include <fstream>

using namespace fissura;
using namespace fissura::testing;

namespace {

/// Without lateral contraction; stiffer along y.
struct Layered : ElasticLaw {
  void declare(LawKeys& keys) override {
    keys.add(along, {"along", "Pa", ranges::positive});
    keys.add(across, {"across", "Pa", ranges::positive, "", 1e9});
  }
  Stiffness stiffness(const Site& /*site*/) const override {
    ElasticTensor<3> c = across * dealii::identity_tensor<3>();
    c[1][1][1][1] = along;
    return Stiffness::anisotropic(c);
  }
  double along = 0, across = 0;
};

struct LinearJoint : JointLaw {
  void declare(LawKeys& keys) override {
    keys.add(stiffness, {"stiffness", "Pa/m", ranges::positive});
  }
  double closure(double pressure, const Site& /*site*/) const override {
    return pressure / stiffness;
  }
  double stiffness = 0;
};

struct Compacting : PermeabilityLaw {
  double permeability(const PoreSpace& pores, const Site& /*site*/) const override {
    return 1e-15 * std::exp(1000 * pores.volume_strain);
  }
};

/// A folder for this test, on all ranks.
struct Folder {
  Folder() {
    on_root(MPI_COMM_WORLD, [&] { std::filesystem::create_directories(path); });
  }
  ~Folder() {
    std::error_code ignored;
    MPI_Barrier(MPI_COMM_WORLD);
    if (rank_in(MPI_COMM_WORLD) == 0)
      std::filesystem::remove_all(path, ignored);
  }
  std::filesystem::path path = concat("laws_on_", size_of(MPI_COMM_WORLD));
};

Case case_with_laws(const Folder& folder, const std::vector<std::string>& overrides = {}) {
  register_law<Layered>("layered");
  register_law<LinearJoint>("linear");
  register_material_key({"tensile_strength", "Pa", ranges::positive, "", 1e6});
  on_root(MPI_COMM_WORLD, [&] {
    std::ofstream(folder.path / "case.yaml") << R"yaml(
mesh: {box: {from: [0, 0], to: [1, 1]}, cells: [4, 4], fractures: [{points: [[0, 0.5], [1, 0.5]]}]}
physics: mechanics
rock: [{elastic_law: {name: layered, along: 4 GPa}, tensile_strength: 3 MPa}]
fractures: [{regions: [fractures], width: 1 mm, joint_law: {name: linear, stiffness: 10 GPa/m}}]
boundaries:
  - {regions: [x_min, x_max, y_min], normal_displacement: 0}
  - {regions: [y_max], stress: "-1e6 * (1 + t)"}
time: {steps: [{until: 2, step: 2}]}
output: {times: [0.5], probes: [{name: top, at: [0.3, 1]}, {name: joint, at: [0.3, 0.5], in: fracture}]}
)yaml";
  });
  return read_case(folder.path / "case.yaml", overrides);
}

Simulation<2> simulation_of(const Case& description) {
  std::vector<std::string> notes;
  return {load_mesh(description.mesh, notes), description.model};
}

} // namespace

TEST_CASE("A case file names registered laws and keys", "[ranks]") {
  const Folder folder;
  Simulation<2> simulation = simulation_of(case_with_laws(folder));
  simulation.advance_to(2);
  const auto solution = simulation.solution();
  const Sample top = Sampler<2>(simulation.mesh(), {{0.3, 1, 0}})(solution)[0];
  CHECK(top.displacement[1] == Approx(-3e6 / 4e9 - 2e6 / 1e10));
  CHECK(solution.effective_stress(Medium::rock, 0)[1][1] == Approx(-3e6));
  CHECK(solution.values_of({"tensile_strength", "Pa", ranges::positive, "", 1e6}).rock[0] == 3e6);
  CHECK_THAT(case_reference(), mentions("`tensile_strength`") && mentions("`layered`"));
}

TEST_CASE("A mistake in a law's name or keys is named") {
  const Folder folder;
  const auto [change, message] = GENERATE(
      table<std::string, std::string>({{"rock.0.elastic_law.name=layred", "'layered'"},
                                       {"rock.0.elastic_law.name=linear", "no such law"},
                                       {"rock.0.elastic_law=layered", "'along' is missing"},
                                       {"rock.0.elastic_law.acros=1", "unknown key 'acros'"},
                                       {"rock.0.elastic_law.along=-1", "along must be positive"},
                                       {"rock.0.elastic_law.along=4 m", "Pa"},
                                       {"rock.0.young_modulus=1e9", "only one of"}}));
  const std::vector overrides{change};
  CHECK_THROWS_WITH(simulation_of(case_with_laws(folder, overrides)), mentions(message));
}

TEST_CASE("An output field is written, at a time between the steps", "[ranks]") {
  const Folder folder;
  Case description = case_with_laws(folder);
  description.output.extra_fields.emplace_back(
      "load",
      [](const auto& s, Medium medium, Index c) {
        return std::round(-s.total_stress(medium, c)[1][1] / 1e3);
      },
      Medium::rock);
  Simulation<2> simulation = simulation_of(description);
  ResultWriter<2> writer(simulation, description.output);
  writer.open(folder.path);
  simulation.add_observer(writer);
  if (GENERATE(false, true))
    simulation.advance_to(2);
  else
    simulation.run(description.schedule);
  const auto text_of = [&](const char* name) {
    std::ifstream file(folder.path / name);
    return std::string(std::istreambuf_iterator<char>(file), {});
  };
  CHECK_THAT(text_of("rock.pvd"), mentions("timestep=\"0.5\""));
  CHECK_THAT(text_of("rock_000000.vtu"), mentions("Name=\"load\""));
  CHECK_THAT(text_of("fractures_000000.vtu"), mentions("aperture") && !mentions("\"load\""));
  CHECK_THAT(text_of("probes.csv"), mentions("state,load\n") && mentions(",1500\n0.5,joint"));

  description.output.extra_fields.emplace_back("slip",
                                               [](const auto&, Medium, Index) { return 0; });
  CHECK_THROWS_WITH(ResultWriter<2>(simulation, description.output), mentions("already have"));
}

TEST_CASE("The rock's permeability follows its strain", "[ranks]") {
  Model model = plain_rock(Physics::coupled);
  model.rock[0].conductivity = Field();
  model.rock[0].permeability_law = law<Compacting>();
  model.rock[0].biot_coefficient = 0;
  on(model, {"x_min", "x_max", "y_min"}).normal_displacement = 0;
  on(model, {"y_max"}).normal_displacement = formula("-1e-3 * (1 + t)");
  on(model, {"x_min", "x_max"}).pressure_head = formula("1 - x");
  on(model, {"x_max"}).pressure_head = 0;
  Simulation<2> simulation(unit_box<2>(4), model);
  Recorder recorder;
  simulation.add_observer(recorder);
  simulation.advance_to(1);
  CHECK(recorder.steps.at(0).balance.outflow.back() == Approx(1e-8 * std::exp(-1)));
  CHECK(recorder.steps.at(1).balance.outflow.back() == Approx(1e-8 * std::exp(-2)));
  CHECK(simulation.solution().velocity(Medium::rock, 0)[0] == Approx(1e-8 * std::exp(-2)));
}

TEST_CASE("A fracture conducts by its conductivity_law", "[ranks]") {
  Model model = plain_rock(Physics::flow);
  auto& fracture = add_fractures(model, 2e-4, 1);
  fracture.conductivity_law = [](double aperture, const Site&) { return 5 * aperture; };
  on(model, {"x_min"}).pressure_head = 1;
  on(model, {"x_max"}).pressure_head = 0;
  Simulation<2> simulation(unit_box<2>(4, {wall<2>(0, 0.5, 1, 0.5)}), model);
  Recorder recorder;
  simulation.add_observer(recorder);
  simulation.start();
  CHECK(recorder.steps.at(0).balance.outflow[1] == Approx(1e-8 + 5 * 2e-4 * 2e-4));
}

TEST_CASE("A network's fractures flow with their transmissivity, whatever its roughness") {
  MeshSource source;
  source.domain = {{0, 0, 0}, {10, 10, 0}};
  auto& network = source.network.emplace();
  network.roughness = 0.1;
  auto& set = network.sets.emplace_back();
  set.min_size = 2, set.max_size = 4, set.exponent = 2, set.intensity = 0.1;
  set.transmissivity = {1e-7, 0};
  Model model;
  model.physics = Physics::flow;
  model.rock.emplace_back().conductivity = 1e-8;
  model.fractures.emplace_back().regions = {"fractures"};
  model.fractures[0].width = Field::from_mesh("width");
  on(model, {}).pressure_head = 0;
  std::vector<std::string> notes;
  const Simulation<2> simulation(load_mesh(source, notes), model);
  CHECK(simulation.solution().conductivity(0) * simulation.solution().width(0) == Approx(1e-7));
}
