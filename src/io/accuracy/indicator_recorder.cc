#include "indicator_recorder.h"

#include <fissura/base/sort_unique.h>
#include <fissura/base/value_range.h>

#include <unordered_map>

namespace fissura::detail {
namespace {

constexpr const char* stress_field = "stress";
constexpr std::array<std::pair<Medium, std::vector<double> CellValues::*>, 2> both_media{
    {{Medium::rock, &CellValues::rock}, {Medium::fracture, &CellValues::fractures}}};

/// Steps 1, 2, 4 and so on, some evenly spread, the output times and the end.
std::vector<double> times_to_look(const std::vector<double>& ends, const OutputOptions& output) {
  constexpr Index n_even = 40;
  const Index n = count(ends), stride = (n - 1) / n_even + 1;
  const bool has_few_outputs = output.times && count(*output.times) <= n_even && output.every == 0;
  std::vector<double> times{0};
  for (Index step = 1; step <= n; ++step)
    if (step % stride == 0 || (step & (step - 1)) == 0 || step == n ||
        (has_few_outputs && output.is_output_time(step, ends[step - 1], ends.back())))
      times.push_back(ends[step - 1]);
  return times;
}

void raise_to(CellValues& worst, double factor, const CellValues& values) {
  for (const auto& [medium, part] : both_media)
    for (Index c = 0; c < count(values.*part); ++c)
      (worst.*part)[c] = std::max((worst.*part)[c], factor * (values.*part)[c]);
}

/// Collective. Ghosts must have 0.
double sum_of(const CellValues& values, MPI_Comm comm) {
  return sum_over_ranks(std::accumulate(values.rock.begin(), values.rock.end(), 0.0) +
                            std::accumulate(values.fractures.begin(), values.fractures.end(), 0.0),
                        comm);
}

} // namespace

template <int dim>
IndicatorRecorder<dim>::IndicatorRecorder(const Solution<dim>& solution,
                                          const OutputOptions& output,
                                          const std::vector<double>& step_ends)
    : solution_(solution), stations_(stations_of<dim>(output, solution.mesh().frame)),
      times_(times_to_look(step_ends, output)), patches_{{{solution.mesh(), Medium::rock},
                                                          {solution.mesh(), Medium::fracture}}},
      zeros_{std::vector<double>(solution.mesh().rock.size()),
             std::vector<double>(solution.mesh().fractures.size())},
      unresolved_(zeros_) {
  const Track fresh{zeros_, zeros_, zeros_, zeros_};
  if (solution.model().has_flow())
    tracks_["head"] = fresh;
  for (const auto& entry : solution.added_values())
    tracks_[entry.first] = fresh;
  if (solution.model().has_mechanics())
    (tracks_[stress_field] = fresh).initial.rock.resize(zeros_.rock.size() * stress_width<dim>);
}

template <int dim>
Index IndicatorRecorder<dim>::n_owned(Medium medium) const {
  return (medium == Medium::rock ? solution_.mesh().rock_layout : solution_.mesh().fracture_layout)
      .n_owned;
}

template <int dim>
GlobalIndex IndicatorRecorder<dim>::number_of(Medium medium, Index cell) const {
  return medium == Medium::rock ? solution_.mesh().rock[cell].tag.number
                                : solution_.mesh().fractures[cell].tag.number;
}

template <int dim>
LocalErrors IndicatorRecorder<dim>::errors_of(const std::string& field, Track& track,
                                              bool is_start) const {
  if (field == stress_field) {
    std::vector<double> stresses = corner_stresses(solution_);
    if (is_start)
      track.initial.rock = stresses;
    for (std::size_t i = 0; i < stresses.size() && !is_start; ++i)
      stresses[i] -= track.initial.rock[i];
    return stress_errors(solution_, stresses);
  }
  const Heads& heads = solution_.flow_state().heads;
  if (is_start)
    track.initial = field == "head" ? CellValues{heads.rock, heads.fractures}
                                    : solution_.added_values().at(field);
  return scalar_errors(solution_, patches_, field, is_start ? CellValues() : track.initial);
}

template <int dim>
void IndicatorRecorder<dim>::on_step(const StepReport& report) {
  if (!std::binary_search(times_.begin(), times_.end(), report.time))
    return;
  const MPI_Comm comm = solution_.mesh().comm;
  const bool is_start = report.step == 0;
  for (auto& [field, track] : tracks_) {
    const LocalErrors errors = errors_of(field, track, is_start);
    const double total = sum_over_ranks(errors.total, comm);
    if (!is_start || times_.size() == 1)
      raise_to(track.miss, 1, errors.miss);
    if (is_start) {
      track.first_energy = errors.energy;
      track.first_total = total;
    } else if (total > 0) {
      // An early change counts for more than its share of the last, but its noise does not.
      track.total = std::max(track.total, total);
      raise_to(track.energy, 1 / std::sqrt(track.total), errors.energy);
      track.error = std::max(track.error, sum_of(errors.energy, comm) / std::sqrt(track.total));
    }
  }
  if (is_start)
    find_rest_heads(report.has_balance);
  if (report.has_balance && !solution_.wells().empty())
    watch_wells();
}

/// Where a steady start has a well at work, that is the rock's head that lies the farthest from it.
template <int dim>
void IndicatorRecorder<dim>::find_rest_heads(bool is_steady) {
  const ValueRange range = range_of(solution_.flow_state().heads.rock);
  std::array bounds{range.highest, -range.lowest};
  reduce_each(bounds, MPI_MAX, solution_.mesh().comm);
  for (const WellState& well : solution_.wells())
    rest_heads_.push_back(!is_steady || well.rate == 0 ? well.head
                          : well.rate > 0              ? -bounds[1]
                                                       : bounds[0]);
}

/// Between a well and its cell the flow is taken as steady, radial and of one viscosity. That is in
/// doubt if most of the well's loss of head lies there.
template <int dim>
void IndicatorRecorder<dim>::watch_wells() {
  const Mesh<dim>& mesh = solution_.mesh();
  const FlowState& flow = solution_.flow_state();
  std::vector<double> passing(flow.wells.size());
  for (const WellFlow& open : flow.well_flows)
    passing[open.well] += std::abs(open.rate);
  reduce_each(passing, MPI_SUM, mesh.comm);
  for (const auto& [well, medium, cell, rate, section, distance] : flow.well_flows) {
    const double head = flow.wells[well].head,
                 loss = std::abs(head - solution_.piezometric_head(medium, cell));
    const double driving = well < count(rest_heads_) ? std::abs(head - rest_heads_[well]) : 0;
    const bool is_resolved =
        size_of_cell(mesh, medium, cell) < solution_.model().wells[well].radius / 4 ||
        (dim == 2 && medium == Medium::fracture);
    if (is_resolved ||
        !(loss > 1e-9 * std::abs(head) && flow.wells[well].rate != 0 && passing[well] > 0))
      continue;
    double& worst = (medium == Medium::rock ? unresolved_.rock : unresolved_.fractures)[cell];
    worst = std::max(worst,
                     std::abs(rate) / passing[well] * std::pow(loss / std::max(loss, driving), 4));
  }
}

template <int dim>
Indicator IndicatorRecorder<dim>::gathered(Indicator indicator, const CellValues& parts) const {
  for (const auto& [medium, part] : both_media)
    for (Index c = 0; c < n_owned(medium); ++c)
      if ((parts.*part)[c] > 0)
        indicator.cells.push_back(
            {medium == Medium::rock ? dim : dim - 1, number_of(medium, c), (parts.*part)[c]});
  indicator.cells = gather_records(indicator.cells, solution_.mesh().comm);
  return indicator;
}

template <int dim>
Indicator IndicatorRecorder<dim>::energy_indicator(const std::string& field,
                                                   const Track& track) const {
  CellValues parts = zeros_;
  double error = 0;
  if (track.first_total > 0) {
    raise_to(parts, 1 / std::max(track.first_total, track.total), track.first_energy);
    error = sum_of(parts, solution_.mesh().comm);
  }
  if (track.total > 0) {
    raise_to(parts, 1 / std::sqrt(track.total), track.energy);
    error = std::max(error, track.error / std::sqrt(track.total));
  }
  // The stress is singular at tips and corners, where its error falls only as the size does.
  return gathered({field, error, field == stress_field ? 1.25 : 2}, parts);
}

/// Through Green's function, a cell's error reaches a point at the distance r as (size / r)^dim.
template <int dim>
Indicator IndicatorRecorder<dim>::station_indicator(const std::string& field, const Track& track,
                                                    const QuantityCurves& curves) const {
  constexpr double share_of_miss = 0.1;
  const Mesh<dim>& mesh = solution_.mesh();
  const bool is_stress = field == stress_field;
  CellValues parts = zeros_, sizes = zeros_;
  for (const auto& [medium, part] : both_media)
    for (Index c = 0; c < n_owned(medium); ++c)
      (sizes.*part)[c] = size_of_cell(mesh, medium, c);
  double error = 0;
  for (const Station& station : stations_) {
    double scale = 0;
    for (const std::string& quantity :
         is_stress ? std::vector<std::string>{"displacement", "aperture", "slip"}
                   : std::vector{field})
      if (const QuantityCurve* curve = curves.find(station.subject + " " + quantity))
        scale = std::max({scale, curve->scale(), times_.size() == 1 ? curve->start_scale : 0});
    if (!(scale > 0))
      continue;
    const Medium medium = is_stress ? Medium::rock : station.medium;
    const auto [same, part] = both_media[static_cast<int>(medium)];
    const int power = is_stress ? dim + 1 : medium == Medium::rock ? dim : dim - 1;
    CellValues own = zeros_;
    for (const Point& point : station.points) {
      const Vec<dim> x = mesh.frame.template to_mesh<dim>(point);
      for (Index c = 0; c < n_owned(medium); ++c) {
        const double size = (sizes.*part)[c],
                     distance = (patches_[static_cast<int>(medium)].centre(c) - x).norm();
        (own.*part)[c] += (track.miss.*part)[c] * std::pow(size / (size + distance), power);
      }
    }
    const double factor = share_of_miss / (scale * std::sqrt(count(station.points)));
    raise_to(parts, factor, own);
    error = std::max(error, factor * sum_of(own, mesh.comm));
  }
  return gathered({field + " at probes", error, 2}, parts);
}

/// A front is off by a share of its cells' size, and may lie anywhere in what has cracked, or just
/// beyond that.
template <int dim>
Indicator IndicatorRecorder<dim>::front_indicator() const {
  const Mesh<dim>& mesh = solution_.mesh();
  const DiscreteModel<dim>& problem = solution_.problem();
  const auto is_intact = [&](Index c) { return problem.materials.fractures[c].is_intact; };
  std::vector<char> is_reached(mesh.nodes.size());
  for (Index c = 0; c < count(mesh.fractures); ++c)
    for (const Index node : mesh.fractures[c].nodes)
      is_reached[node] |= is_intact(c) && !problem.is_uncracked(c) ? 1 : 0;
  CellValues parts = zeros_;
  double area = 0;
  for (Index c = 0; c < n_owned(Medium::fracture); ++c)
    if (const auto& nodes = mesh.fractures[c].nodes;
        is_intact(c) && std::any_of(nodes.begin(), nodes.end(),
                                    [&](Index node) { return is_reached[node] != 0; })) {
      const double measure = mesh.shape(mesh.fractures[c]).measure;
      parts.fractures[c] = measure * size_of_cell(mesh, Medium::fracture, c);
      area += measure;
    }
  area = sum_over_ranks(area, mesh.comm);
  return gathered(
      {"fronts", area > 0 ? sum_of(parts, mesh.comm) / std::pow(area, dim / (dim - 1.0)) : 0, 1},
      parts);
}

template <int dim>
std::vector<Indicator> IndicatorRecorder<dim>::indicators(const QuantityCurves& curves) const {
  std::vector<Indicator> all{gathered(
      {"wells", sum_of(unresolved_, solution_.mesh().comm) / std::max(1, count(solution_.wells())),
       1},
      unresolved_)};
  for (const auto& [field, track] : tracks_) {
    all.push_back(energy_indicator(field, track));
    all.push_back(station_indicator(field, track, curves));
  }
  if (solution_.model().has_intact_surfaces())
    all.push_back(front_indicator());
  return all;
}

template <int dim>
template <class Self, class Visitor>
void IndicatorRecorder<dim>::for_each_array(Self& self, Visitor visit) {
  for (const auto& [medium, part] : both_media) {
    const std::string in = medium == Medium::rock ? " in rock" : " in fractures";
    visit("wells" + in, self.unresolved_.*part, medium, 1);
    for (auto& [field, track] : self.tracks_) {
      const std::string of = field + in;
      visit("initial " + of, track.initial.*part, medium,
            field == stress_field && medium == Medium::rock ? stress_width<dim> : 1);
      visit("first energy of " + of, track.first_energy.*part, medium, 1);
      visit("energy of " + of, track.energy.*part, medium, 1);
      visit("miss of " + of, track.miss.*part, medium, 1);
    }
  }
}

template <int dim>
Json IndicatorRecorder<dim>::memory() const {
  const MPI_Comm comm = solution_.mesh().comm;
  Json memory{{"well heads", rest_heads_}};
  for (const auto& [medium, part] : both_media) {
    std::vector<GlobalIndex> numbers(n_owned(medium));
    for (Index c = 0; c < count(numbers); ++c)
      numbers[c] = number_of(medium, c);
    memory["numbers"].push_back(gather_records(numbers, comm));
  }
  for_each_array(*this, [&](const std::string& name, const std::vector<double>& values,
                            Medium medium, std::size_t width) {
    memory[name] =
        gather_records(std::vector(values.data(), values.data() + n_owned(medium) * width), comm);
  });
  for (const auto& [field, track] : tracks_)
    memory[field] = {track.first_total, track.total, track.error};
  return memory;
}

template <int dim>
void IndicatorRecorder<dim>::resume(const Json& memory) {
  memory.at("well heads").get_to(rest_heads_);
  std::array<std::unordered_map<GlobalIndex, std::size_t>, 2> rows;
  for (std::size_t medium = 0; medium < 2; ++medium)
    for (const Json& number : memory.at("numbers").at(medium))
      rows[medium].emplace(number.get<GlobalIndex>(), rows[medium].size());
  for_each_array(*this, [&](const std::string& name, std::vector<double>& values, Medium medium,
                            std::size_t width) {
    const Json& saved = memory.at(name);
    const bool needs_ghosts = name.rfind("initial", 0) == 0;
    for (std::size_t i = 0; i < (needs_ghosts ? values.size() : n_owned(medium) * width); ++i)
      values[i] = saved.at(
          rows[static_cast<int>(medium)].at(number_of(medium, static_cast<Index>(i / width))) *
              width +
          i % width);
  });
  for (auto& [field, track] : tracks_)
    std::tie(track.first_total, track.total, track.error) =
        memory.at(field).template get<std::tuple<double, double, double>>();
}

template class IndicatorRecorder<2>;
template class IndicatorRecorder<3>;

} // namespace fissura::detail
