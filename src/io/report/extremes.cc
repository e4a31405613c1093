#include "extremes.h"

namespace fissura::detail {
namespace {

struct ExtremeOfRank {
  double signed_value = -HUGE_VAL;
  std::array<double, 3> place{};
};

// These loops see every cell in every step, and this file is compiled without inlining, so they
// read plain arrays.

/// Of factor · value, or with `is_head` of factor · (value − elevation).
template <int dim, class Cell, class Properties>
void seek_in_cells(const Mesh<dim>& mesh, const std::vector<Cell>& cells, Index n_owned,
                   const Properties* properties, const double* values, double factor, bool is_head,
                   ExtremeOfRank& best) {
  Index found = no_index;
  double highest = best.signed_value;
  for (Index c = 0; c < n_owned; ++c)
    if (const double value =
            factor *
            (is_head ? properties[c].true_head(values[c]) - properties[c].elevation : values[c]);
        value > highest && !properties[c].is_excavated) {
      highest = value;
      found = c;
    }
  if (found != no_index) {
    const Point x = mesh.site(cells[found]).x;
    best = {highest, {x[0], x[1], x[2]}};
  }
}

/// Among the vertices of the rock that is left.
template <int dim>
ExtremeOfRank largest_displacement(const Solution<dim>& solution) {
  const Mesh<dim>& mesh = solution.mesh();
  const auto* cells = mesh.rock.data();
  const auto* properties = solution.problem().materials.rock.data();
  const Vec<dim>* displacements = solution.displacements().data();
  const NodalVectors<dim>& origin = solution.history().origin;
  double highest = -1;
  Index found = no_index;
  for (Index c = 0; c < mesh.rock_layout.n_owned; ++c)
    for (const Index node : cells[c].nodes) {
      Vec<dim> since;
      const double* u = components_of(origin.empty() ? displacements[node]
                                                     : since = displacements[node] - origin[node]);
      const double squared = u[0] * u[0] + u[1] * u[1] + (dim == 3 ? u[dim - 1] * u[dim - 1] : 0);
      if (squared > highest && !properties[c].is_excavated) {
        highest = squared;
        found = node;
      }
    }
  if (found == no_index)
    return {};
  const Point x = mesh.frame.point(mesh.nodes[found].position);
  return {std::sqrt(highest), {x[0], x[1], x[2]}};
}

template <int dim>
ExtremeOfRank extreme_on_rank(const Solution<dim>& solution, const Extreme& extreme) {
  using Of = Extreme::Of;
  const Mesh<dim>& mesh = solution.mesh();
  const auto& materials = solution.problem().materials;
  ExtremeOfRank best;
  const bool is_head = extreme.quantity == Of::pressure;
  const double factor = extreme.sign * (is_head ? solution.model().specific_weight() : 1);
  const auto seek = [&](const std::vector<double>& rock, const std::vector<double>& fractures) {
    if (!rock.empty())
      seek_in_cells(mesh, mesh.rock, mesh.rock_layout.n_owned, materials.rock.data(), rock.data(),
                    factor, is_head, best);
    seek_in_cells(mesh, mesh.fractures, mesh.fracture_layout.n_owned, materials.fractures.data(),
                  fractures.data(), factor, is_head, best);
  };
  if (extreme.quantity == Of::displacement)
    return largest_displacement(solution);
  if (extreme.quantity == Of::pressure) {
    seek(solution.flow_state().heads.rock, solution.flow_state().heads.fractures);
  } else if (extreme.quantity == Of::aperture) {
    seek({}, solution.deformation().aperture);
  } else if (extreme.quantity == Of::slip) {
    std::vector<double> slips(mesh.fracture_layout.n_owned);
    for (Index c = 0; c < count(slips); ++c)
      slips[c] = solution.slip(c).norm();
    seek({}, slips);
  } else {
    const CellValues& values = solution.added_values().at(
        extreme.quantity == Of::temperature ? "temperature" : "concentration");
    seek(values.rock, values.fractures);
  }
  return best;
}

} // namespace

std::vector<Extreme> extremes_of(const Model& model, bool has_fractures) {
  using Of = Extreme::Of;
  std::vector<Extreme> all;
  if (has_pressure(model)) {
    all.push_back({Of::pressure, "Highest pressure", Measure::pressure});
    all.push_back({Of::pressure, "Lowest pressure", Measure::pressure, -1});
  }
  if (model.has_mechanics())
    all.push_back({Of::displacement, "Largest displacement", Measure::length});
  if (model.has_mechanics() && has_fractures)
    all.push_back({Of::slip, "Largest slip", Measure::length});
  if (has_fractures)
    all.push_back({Of::aperture, "Largest aperture", Measure::length});
  if (model.initial_temperature.is_set()) {
    all.push_back({Of::temperature, "Highest temperature", Measure::temperature});
    all.push_back({Of::temperature, "Lowest temperature", Measure::temperature, -1});
  }
  if (model.initial_concentration.is_set())
    all.push_back({Of::concentration, "Highest concentration", Measure::plain});
  return all;
}

template <int dim>
void track_extremes(const Solution<dim>& solution, std::vector<Extreme>& extremes) {
  constexpr int longest_history = 2000;
  std::vector<ExtremeOfRank> found;
  found.reserve(extremes.size());
  for (const Extreme& extreme : extremes)
    found.push_back(extreme_on_rank(solution, extreme));
  found = gather_records(found, solution.mesh().comm);
  for (std::size_t i = 0; i < extremes.size() && !found.empty(); ++i) {
    ExtremeOfRank best;
    for (std::size_t k = i; k < found.size(); k += extremes.size())
      if (found[k].signed_value > best.signed_value)
        best = found[k];
    Extreme& extreme = extremes[i];
    Curve& history = extreme.history;
    if (!history.x.empty() && history.x.back() >= solution.time())
      continue;
    const double value = std::isfinite(best.signed_value) ? extreme.sign * best.signed_value : 0;
    if (history.x.empty() || extreme.sign * value > extreme.sign * extreme.peak) {
      extreme.peak = value;
      extreme.peak_time = solution.time();
      extreme.peak_place = best.place;
    }
    history.add(solution.time(), value);
    if (count(history.x) > longest_history)
      history.thin(longest_history / 2);
  }
}

template void track_extremes(const Solution<2>&, std::vector<Extreme>&);
template void track_extremes(const Solution<3>&, std::vector<Extreme>&);

} // namespace fissura::detail
