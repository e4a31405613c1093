// Many random networks around a drained tunnel, each on a group of ranks, and the statistics of
// the head at one point. Usage: ensemble [NETWORKS] [RANKS PER GROUP]

#include <fissura/fissura.h>

#include <iostream>

namespace {

constexpr double far_head = 100;

fissura::MeshSource random_site(int seed) {
  fissura::MeshSource site;
  site.domain = {{-20, -20, 0}, {20, 20, 0}};
  site.domain.openings = {fissura::Opening::round("tunnel", {0, 0, 0}, {0, 0, 0}, 2)};
  site.meshing.cell_size = 1.5;
  auto& network = site.network.emplace();
  network.seed = seed;
  network.count = 30;
  auto& set = network.sets.emplace_back();
  set.exponent = 2;
  set.min_size = 5;
  set.max_size = 40;
  return site;
}

fissura::Model drained_tunnel() {
  fissura::Model model;
  model.physics = fissura::Physics::flow;
  model.rock.emplace_back().conductivity = 1e-10;
  auto& fractures = model.fractures.emplace_back();
  fractures.regions = {"fractures"};
  fractures.width = 5e-5;
  model.boundaries.resize(2);
  model.boundaries[0].pressure_head = far_head;
  model.boundaries[1].regions = {"tunnel"};
  model.boundaries[1].pressure_head = 0;
  return model;
}

/// Collective on `group`.
double head_above_tunnel(int seed, MPI_Comm group) {
  fissura::MeshData mesh;
  std::vector<std::string> notes;
  fissura::on_root(group, [&] { mesh = fissura::load_mesh(random_site(seed), notes); });
  fissura::Simulation<2> simulation(std::move(mesh), drained_tunnel(), {}, group);
  simulation.run();
  return fissura::Sampler<2>(simulation.mesh(), {{0, 6, 0}})(simulation.solution())[0]
      .pressure_head;
}

bool run_ensemble(int n_networks, int group_size) {
  const int rank = fissura::rank_in(MPI_COMM_WORLD);
  const int n_groups = (fissura::size_of(MPI_COMM_WORLD) + group_size - 1) / group_size;
  MPI_Comm group = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, rank / group_size, rank, &group);
  std::vector<double> heads(n_networks);
  for (int i = rank / group_size; i < n_networks; i += n_groups) {
    const double head = head_above_tunnel(i + 1, group);
    heads[i] = fissura::rank_in(group) == 0 ? head : 0;
  }
  MPI_Comm_free(&group);
  fissura::reduce_each(heads, MPI_SUM, MPI_COMM_WORLD);

  const double mean = std::accumulate(heads.begin(), heads.end(), 0.0) / n_networks;
  double variance = 0;
  for (const double head : heads)
    variance += (head - mean) * (head - mean) / (n_networks - 1);
  const auto [lowest, highest] = std::minmax_element(heads.begin(), heads.end());
  if (rank == 0)
    std::cout << "Head 4 m above the roof, in " << n_networks << " networks: mean " << mean
              << " m, standard deviation " << std::sqrt(variance) << " m, from " << *lowest
              << " to " << *highest << " m\n";
  return *lowest > 0 && *highest < far_head;
}

} // namespace

int main(int argc, char** argv) {
  const fissura::Environment environment;
  try {
    const int n_networks = argc > 1 ? std::max(2, std::stoi(argv[1])) : 12;
    return run_ensemble(n_networks, argc > 2 ? std::max(1, std::stoi(argv[2])) : 1) ? 0 : 1;
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return MPI_Abort(MPI_COMM_WORLD, 1); // the other groups know nothing of it
  }
}
