#pragma once

#include <fissura/mesh/whole_fractures.h>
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
  double volume = 0;         ///< Between its walls, but for the width of what is still intact.
  double broken_area = 0;    ///< Of an intact surface.
  /// Where the slip exceeds a hundredth of its largest, a tenth of the opening, and a
  /// thousandth of the aperture.
  double slipped_area = 0;
};

/// Collective. On all ranks, by ascending number.
template <int dim>
std::vector<FractureSummary> summarize_fractures(const Solution<dim>& solution) {
  const Mesh<dim>& mesh = solution.mesh();
  const detail::WholeFractures wholes(mesh);
  std::vector<double> moduli(mesh.fractures.size());
  for (Index c = 0; c < count(mesh.rock); ++c)
    for (const Index f : mesh.rock[c].fractures)
      if (f != no_index)
        moduli[f] += solution.problem().materials.rock[c].mu / mesh.fractures[f].n_walls;
  enum { area, slipping, open, slip, aperture, moment, volume, broken, slipped, n_sums };
  std::vector<double> sums(wholes.size() * n_sums), maxima(wholes.size() * 2);
  for (Index c = 0; c < mesh.fracture_layout.n_owned; ++c) {
    if (solution.is_excavated(Medium::fracture, c))
      continue;
    const Index i = wholes.of[c];
    const double measure = mesh.shape(mesh.fractures[c]).measure, length = solution.slip(c).norm();
    const ContactState state = solution.contact_state(c);
    const bool is_intact = solution.problem().materials.fractures[c].is_intact;
    const double unbroken_width = is_intact ? (1 - solution.broken(c)) * solution.width(c) : 0;
    const std::array<double, n_sums> values{1,
                                            state == ContactState::slip ? 1.0 : 0,
                                            state == ContactState::open ? 1.0 : 0,
                                            length,
                                            solution.aperture(c),
                                            moduli[c] * length,
                                            solution.aperture(c) - unbroken_width,
                                            solution.broken(c),
                                            0};
    for (int k = 0; k < n_sums; ++k)
      sums[i * n_sums + k] += measure * values[k];
    maxima[2 * i] = std::max(maxima[2 * i], length);
    maxima[2 * i + 1] = std::max(maxima[2 * i + 1], solution.aperture(c));
  }
  reduce_each(maxima, MPI_MAX, mesh.comm);
  for (Index c = 0; c < mesh.fracture_layout.n_owned; ++c)
    if (const Index i = wholes.of[c];
        solution.slip(c).norm() >
        std::max({0.01 * maxima[2 * i], 0.1 * (solution.aperture(c) - solution.width(c)),
                  1e-3 * solution.aperture(c)}))
      sums[i * n_sums + slipped] += mesh.shape(mesh.fractures[c]).measure;
  reduce_each(sums, MPI_SUM, mesh.comm);

  std::vector<FractureSummary> summaries;
  for (Index i = 0; i < wholes.size(); ++i) {
    const double* sum = &sums[i * n_sums];
    const auto mean = [&](int k) { return sum[area] > 0 ? sum[k] / sum[area] : 0; };
    summaries.push_back({wholes.names[i], wholes.regions[i], sum[area], mean(slipping), mean(open),
                         maxima[2 * i], mean(slip), maxima[2 * i + 1], mean(aperture), sum[moment],
                         sum[volume], sum[broken], sum[slipped]});
  }
  return summaries;
}

} // namespace fissura
