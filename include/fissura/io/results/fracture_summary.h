#pragma once

#include <fissura/base/sort_unique.h>
#include <fissura/simulation/solution.h>

namespace fissura {

/// What one fracture does as a whole, without its excavated part. Slips and apertures are those of
/// cells, and their means are by area. In 2D, areas and moments are per metre.
struct FractureSummary {
  std::string name; ///< Its mesh field `fracture_id`, or else its region.
  std::string region;
  double area = 0;
  double slipping_share = 0, open_share = 0;
  double max_slip = 0, mean_slip = 0;
  double max_aperture = 0, mean_aperture = 0;
  double seismic_moment = 0; ///< ∫ G |slip| dA, with the mean shear modulus of the walls [N m].
};

/// Collective. On all ranks, by ascending number.
template <int dim>
std::vector<FractureSummary> summarize_fractures(const Solution<dim>& solution) {
  const Mesh<dim>& mesh = solution.mesh();
  const auto& columns = mesh.values.columns;
  const auto ids = std::find_if(columns.begin(), columns.end(),
                                [](const auto& column) { return column.name == "fracture_id"; });
  using Identity = std::array<double, 2>; // the id, or 0, and the label of its regions
  const auto key_of = [&](Index c) {
    const Tag& tag = mesh.fractures[c].tag;
    const double* id = ids != columns.end() ? ids->at(tag.row) : nullptr;
    return Identity{id != nullptr ? *id : 0, static_cast<double>(tag.label)};
  };
  std::vector<Identity> keys(mesh.fracture_layout.n_owned);
  for (Index c = 0; c < count(keys); ++c)
    keys[c] = key_of(c);
  detail::sort_unique(keys);
  keys = gather_records(keys, mesh.comm);
  detail::sort_unique(keys);
  keys.erase(
      std::unique(keys.begin(), keys.end(),
                  [](const Identity& a, const Identity& b) { return a[0] != 0 && a[0] == b[0]; }),
      keys.end());
  broadcast(keys, mesh.comm);

  std::vector<double> moduli(mesh.fractures.size());
  for (Index c = 0; c < count(mesh.rock); ++c)
    for (const Index f : mesh.rock[c].fractures)
      if (f != no_index)
        moduli[f] += solution.problem().materials.rock[c].mu / mesh.fractures[f].n_walls;
  enum { area, slipping, open, slip, aperture, moment, n_sums };
  std::vector<double> sums(keys.size() * n_sums), maxima(keys.size() * 2);
  for (Index c = 0; c < mesh.fracture_layout.n_owned; ++c) {
    if (solution.is_excavated(Medium::fracture, c))
      continue;
    const auto i = std::upper_bound(keys.begin(), keys.end(), key_of(c)) - keys.begin() - 1;
    const double measure = mesh.shape(mesh.fractures[c]).measure, length = solution.slip(c).norm();
    const ContactState state = solution.contact_state(c);
    const std::array<double, n_sums> values{1,
                                            state == ContactState::slip ? 1.0 : 0,
                                            state == ContactState::open ? 1.0 : 0,
                                            length,
                                            solution.aperture(c),
                                            moduli[c] * length};
    for (int k = 0; k < n_sums; ++k)
      sums[i * n_sums + k] += measure * values[k];
    maxima[2 * i] = std::max(maxima[2 * i], length);
    maxima[2 * i + 1] = std::max(maxima[2 * i + 1], solution.aperture(c));
  }
  reduce_each(sums, MPI_SUM, mesh.comm);
  reduce_each(maxima, MPI_MAX, mesh.comm);

  std::vector<FractureSummary> summaries;
  for (Index i = 0; i < count(keys); ++i) {
    const double* sum = &sums[i * n_sums];
    const auto mean = [&](int k) { return sum[area] > 0 ? sum[k] / sum[area] : 0; };
    std::vector<std::string> regions;
    for (const Index region : mesh.regions.labels[static_cast<Index>(keys[i][1])])
      regions.push_back(mesh.regions.regions[region].display_name());
    summaries.push_back({keys[i][0] != 0 ? detail::exact_text(keys[i][0]) : join(regions, "+"),
                         join(regions, "+"), sum[area], mean(slipping), mean(open), maxima[2 * i],
                         mean(slip), maxima[2 * i + 1], mean(aperture), sum[moment]});
  }
  return summaries;
}

} // namespace fissura
