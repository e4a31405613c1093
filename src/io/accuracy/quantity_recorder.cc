#include "quantity_recorder.h"

#include <fissura/base/steering.h>
#include <fissura/io/results/fracture_summary.h>

namespace fissura::detail {
namespace {

// What is small beside its field, or beside all flows, is measured by these shares of those.
constexpr double share_of_range = 0.25, share_of_change = 0.03, least_share_of_range = 1e-3;
constexpr double least_yielded_share = 0.02, least_support_force = 1; // N
constexpr double share_of_start = 0.05, share_of_flows = 0.05;

std::string unit_of_added(const std::string& name) {
  return name == "temperature" ? "K" : "";
}

/// In 2D, amounts are per metre.
std::string unit_in(int dim, const char* plane, const char* space) {
  return dim == 2 ? plane : space;
}

bool is_moved(const BoundaryCondition& entry) {
  const auto moves = [](const Field& field) { return field.is_set() && field.expression() != "0"; };
  const std::vector<Field>& components = entry.displacement.components();
  return moves(entry.normal_displacement) ||
         std::any_of(components.begin(), components.end(), moves);
}

double turnover_of(const FluidBalance& balance) {
  return (balance.exchange() + std::abs(balance.sources) + std::abs(balance.storage_change)) / 2 +
         std::accumulate(balance.inflow.begin(), balance.inflow.end(), 0.0) / 2;
}

double outflow_of(const FluidBalance& balance, Index outlet) {
  const Index n = count(balance.outflow);
  return outlet < n ? balance.outflow[outlet] : balance.inner_outflow[outlet - n];
}

/// Collective. Infinite if all rock is dry.
template <int dim>
double range_of_wet_heads(const Solution<dim>& solution) {
  std::array<double, 2> bounds{-HUGE_VAL, -HUGE_VAL};
  for (Index c = 0; c < solution.mesh().rock_layout.n_owned; ++c)
    if (solution.saturation(Medium::rock, c) > 1 - 1e-12) {
      const double head = solution.piezometric_head(Medium::rock, c);
      bounds = {std::max(bounds[0], head), std::max(bounds[1], -head)};
    }
  reduce_each(bounds, MPI_MAX, solution.mesh().comm);
  return std::abs(bounds[0] + bounds[1]);
}

} // namespace

template <int dim>
QuantityRecorder<dim>::QuantityRecorder(const Solution<dim>& solution, const OutputOptions& output,
                                        bool keeps_all)
    : solution_(solution), output_(output), keeps_all_(keeps_all),
      stations_(stations_of<dim>(output, solution.mesh().frame)) {
  for (const Medium medium : {Medium::rock, Medium::fracture}) {
    std::vector<Point> points;
    for (const Station& station : stations_)
      if (station.medium == medium)
        points.insert(points.end(), station.points.begin(), station.points.end());
    samplers_.emplace_back(solution.mesh(), points, medium, output.interpolates);
  }
}

template <int dim>
Json QuantityRecorder<dim>::memory() const {
  return Json::array({curves, first_bounds_, volumes_});
}

template <int dim>
void QuantityRecorder<dim>::resume(const Json& memory) {
  memory.at(0).get_to(curves);
  memory.at(1).get_to(first_bounds_);
  memory.at(2).get_to(volumes_);
  for (std::size_t i = 0; i < curves.all.size(); ++i)
    places_[curves.all[i].name()] = i;
}

template <int dim>
void QuantityRecorder<dim>::on_step(const StepReport& report) {
  sum_up(report);
  const double end = step_ends_.empty() ? 0 : step_ends_.back();
  const bool is_planned =
      report.step == 0 || std::binary_search(step_ends_.begin(), step_ends_.end(), report.time);
  if (report.time != end && !(keeps_all_ && is_planned))
    return;
  curves.is_output_time.push_back(
      report.time == end ||
              (output_.times && output_.is_output_time(1, report.time, end) && output_.every != 1)
          ? 1
          : 0);

  const Mesh<dim>& mesh = solution_.mesh();
  const CellValues heads = solution_.piezometric_heads();
  if (solution_.model().has_flow())
    scale_of("head", heads);
  for (const auto& [name, values] : solution_.added_values())
    scale_of(name, values);
  if (solution_.model().has_mechanics()) {
    double largest = 0;
    for (const auto& cell : mesh.rock)
      for (const Index node : mesh.nodes_on(cell.nodes))
        if (!solution_.is_excavated(Medium::rock, &cell - mesh.rock.data()))
          largest = std::max(largest, solution_.displacement(node).norm());
    largest = max_over_ranks(largest, mesh.comm);
    const FieldScale field =
        scale_of("displacement", {0, largest}, 100 * steering::step::resolved_jump);
    const auto& entries = solution_.model().boundaries;
    const bool has_punch = solution_.model().has_plastic_rock() &&
                           std::any_of(entries.begin(), entries.end(), is_moved);
    if (stations_.empty() && !has_punch &&
        (mesh.fracture_layout.n_global == 0 || solution_.wells().empty()))
      add_state("rock", "largest displacement", "m", {largest}, field);
  }
  add_stations();
  add_ground(report);
  add_flows(report);
  add_transport(report);
  add_fractures();
  if (stations_.empty() && solution_.wells().empty() && mesh.fracture_layout.n_global == 0) {
    if (solution_.model().has_flow())
      add_spread("head", "m", heads.rock, Medium::rock);
    for (const auto& [name, values] : solution_.added_values())
      add_spread(name, unit_of_added(name), values.rock, Medium::rock);
  }
  for (QuantityCurve& curve : curves.all)
    curve.values.resize(curves.is_output_time.size() * curve.width, std::nan(""));
}

template <int dim>
void QuantityRecorder<dim>::sum_up(const StepReport& report) {
  if (!report.has_balance)
    return;
  const std::vector<std::string> names = solution_.model().outlet_names();
  for (Index i = 0; i < count(names); ++i)
    volumes_[names[i]] += report.step_size * outflow_of(report.balance, i);
  volumes_[""] += report.step_size * turnover_of(report.balance);
}

template <int dim>
auto QuantityRecorder<dim>::scale_of(const std::string& field, const CellValues& values)
    -> FieldScale {
  std::array<double, 2> bounds{-HUGE_VAL, -HUGE_VAL};
  for (const Medium medium : {Medium::rock, Medium::fracture})
    for (Index c = 0; c < count(medium == Medium::rock ? values.rock : values.fractures); ++c)
      if (!solution_.is_excavated(medium, c))
        bounds = {std::max(bounds[0], -values.of(medium, c)),
                  std::max(bounds[1], values.of(medium, c))};
  reduce_each(bounds, MPI_MAX, solution_.mesh().comm);
  const bool has_stress_noise = field == "head" && solution_.model().has_mechanics();
  return scale_of(field, {-bounds[0], bounds[1]},
                  has_stress_noise ? 10 * steering::step::resolved_head : 0);
}

template <int dim>
auto QuantityRecorder<dim>::scale_of(const std::string& field, std::array<double, 2> bounds,
                                     double resolution) -> FieldScale {
  const std::array<double, 2>& first = first_bounds_.try_emplace(field, bounds).first->second;
  return fields_[field] = {first[1] - first[0],
                           std::max(std::abs(bounds[0] - first[0]), std::abs(bounds[1] - first[1])),
                           resolution + 1e-7 * std::max(std::abs(bounds[0]), std::abs(bounds[1]))};
}

template <int dim>
QuantityCurve& QuantityRecorder<dim>::add(const std::string& subject, const std::string& quantity,
                                          const std::string& unit,
                                          const std::vector<double>& values) {
  const QuantityCurve fresh{subject, quantity, unit, count(values)};
  const auto [at, is_new] = places_.try_emplace(fresh.name(), curves.all.size());
  QuantityCurve& curve = is_new ? curves.all.emplace_back(fresh) : curves.all[at->second];
  curve.width = count(values);
  curve.values.resize((curves.is_output_time.size() - 1) * curve.width, std::nan(""));
  curve.values.insert(curve.values.end(), values.begin(), values.end());
  return curve;
}

template <int dim>
void QuantityRecorder<dim>::add_state(const std::string& subject, const std::string& quantity,
                                      const std::string& unit, const std::vector<double>& values,
                                      const FieldScale& field) {
  QuantityCurve& curve = add(subject, quantity, unit, values);
  const bool is_line = subject.rfind("line ", 0) == 0;
  const double n_points = is_line ? std::sqrt(count(values)) : 1;
  curve.is_listed = !is_line;
  curve.least_scale = std::max(
      curve.least_scale, n_points * std::max({share_of_change * field.change,
                                              least_share_of_range * field.range, field.noise}));
  if (curve.n_times() > 1)
    return;
  // A level has no natural zero. A well's head may lie far outside the range of the cells'.
  const bool is_level = first_bounds_.count(quantity) != 0 && quantity != "displacement";
  const double middle =
      is_level ? (first_bounds_[quantity][0] + first_bounds_[quantity][1]) / 2 : 0;
  double squares = 0;
  for (const double value : values)
    squares += std::isnan(value) ? 0 : (value - middle) * (value - middle);
  const double least = n_points * field.range * (is_level ? share_of_range : share_of_start);
  const bool is_well = subject.rfind("well ", 0) == 0;
  curve.start_scale = std::max(least, is_level && !is_well ? 0 : std::sqrt(squares));
}

template <int dim>
void QuantityRecorder<dim>::add_rate(const std::string& subject, const std::string& quantity,
                                     const std::string& unit, double rate, double least) {
  // Right after a switch a rate has no bound, so between the output times its integral is judged.
  if (curves.is_output_time.back() == 0)
    return;
  QuantityCurve& curve = add(subject, quantity, unit, {rate});
  curve.is_rate = true;
  curve.least_scale = std::max(curve.least_scale, least);
}

template <int dim>
void QuantityRecorder<dim>::add_stations() {
  const Model& model = solution_.model();
  for (const Medium medium : {Medium::rock, Medium::fracture}) {
    const Sampler<dim>& sampler = samplers_[static_cast<int>(medium)];
    const std::vector<Sample> samples = sampler(solution_);
    std::map<std::string, std::vector<double>> added;
    for (const auto& entry : solution_.added_values())
      added[entry.first] = sampler.added(solution_, entry.first);
    Index first = 0;
    for (const Station& station : stations_) {
      if (station.medium != medium)
        continue;
      const Index end = first + count(station.points);
      std::vector<double> heads, displacements, openings, slips;
      for (Index i = first; i < end; ++i) {
        heads.push_back(samples[i].piezometric_head);
        displacements.insert(displacements.end(), samples[i].displacement.begin(),
                             samples[i].displacement.end());
        openings.push_back(samples[i].aperture);
        slips.push_back(samples[i].slip);
      }
      if (model.has_flow())
        add_state(station.subject, "head", "m", heads, fields_.at("head"));
      if (model.has_mechanics() && medium == Medium::rock)
        add_state(station.subject, "displacement", "m", displacements, fields_.at("displacement"));
      if (model.has_mechanics() && medium == Medium::fracture) {
        add_state(station.subject, "aperture", "m", openings, fields_.at("displacement"));
        add_state(station.subject, "slip", "m", slips, fields_.at("displacement"));
      }
      for (const auto& [name, values] : added)
        add_state(station.subject, name, unit_of_added(name),
                  {values.begin() + first, values.begin() + end}, fields_.at(name));
      first = end;
    }
  }
}

template <int dim>
void QuantityRecorder<dim>::add_ground(const StepReport& report) {
  const Mesh<dim>& mesh = solution_.mesh();
  const Model& model = solution_.model();
  if (model.has_plastic_rock()) {
    std::array<double, 2> volumes{};
    for (Index c = 0; c < mesh.rock_layout.n_owned; ++c) {
      const double volume = solution_.problem().volume(Medium::rock, c);
      volumes = {volumes[0] + volume * solution_.yielded_share(c), volumes[1] + volume};
    }
    reduce_each(volumes, MPI_SUM, mesh.comm);
    const double size = std::pow(volumes[0], 1.0 / dim);
    QuantityCurve& curve = add("rock", "size of the yielded zone", "m", {size});
    curve.is_rate = true;
    curve.least_scale =
        std::max({curve.least_scale, size, least_yielded_share * std::pow(volumes[1], 1.0 / dim)});
  }
  // Where a displacement is prescribed, the force is the result.
  const std::vector<std::string> names = model.boundary_names();
  for (Index i = 0; i < count(report.forces); ++i)
    if (is_moved(model.boundaries[i]) && model.has_plastic_rock()) {
      QuantityCurve& curve =
          add("boundary " + names[i], "force", unit_in(dim, "N/m", "N"), {report.forces[i].norm()});
      curve.is_rate = true;
      curve.least_scale =
          std::max({curve.least_scale, report.forces[i].norm(), least_support_force});
    }
  for (Index i = 0; i < count(report.supports); ++i) {
    const Support& support = model.supports[i];
    QuantityCurve& curve = add("support " + support.name, "axial force",
                               support.liner ? "N/m" : "N", {report.supports[i].axial_force});
    curve.is_rate = true;
    curve.least_scale =
        std::max({curve.least_scale, report.supports[i].axial_force, least_support_force});
  }
}

template <int dim>
void QuantityRecorder<dim>::add_flows(const StepReport& report) {
  const Model& model = solution_.model();
  const std::string rate_unit = unit_in(dim, "m2/s", "m3/s"),
                    volume_unit = unit_in(dim, "m2", "m3");
  for (Index i = 0; i < count(solution_.wells()); ++i)
    add_state("well " + model.wells[i].name, "head", "m", {solution_.wells()[i].head},
              fields_.at("head"));
  if (!report.has_balance)
    return;
  // In still water the flows are rounding errors.
  const FieldScale& heads = fields_.at("head");
  const double stir =
      solution_.problem().materials.has_water_table()
          ? std::max(range_of_wet_heads(solution_), report.time > 0 ? heads.change : 0)
          : std::max(heads.range, heads.change);
  const bool is_still = stir <= heads.noise && solution_.wells().empty();
  const double moved = is_still ? HUGE_VAL : volumes_[""];
  const double least =
      share_of_flows *
      std::max(turnover_of(report.balance), report.time > 0 || is_still ? moved / report.time : 0);
  const auto add_volume = [&](const std::string& subject, double volume) -> QuantityCurve& {
    QuantityCurve& curve = add(subject, "volume", volume_unit, {volume});
    curve.is_rate = true;
    curve.least_scale = share_of_flows * moved;
    return curve;
  };
  const std::vector<std::string> names = model.outlet_names();
  for (Index i = 0; i < count(names); ++i) {
    const Index well = i - count(model.boundaries);
    if (well >= 0 && well < count(model.wells)) {
      add_rate("well " + model.wells[well].name, "rate", rate_unit, solution_.wells()[well].rate,
               least);
      if (report.step > 0)
        add_volume("well " + model.wells[well].name, solution_.wells()[well].volume);
    } else if (well >= 0 || model.boundaries[i].sets_flow()) {
      add_rate("outlet " + names[i], "flow", rate_unit, outflow_of(report.balance, i), least);
      if (report.step > 0)
        add_volume("outlet " + names[i], volumes_[names[i]]).is_listed = false;
      if (const double inflow = report.balance.inflow[i];
          inflow > least && inflow + outflow_of(report.balance, i) > least)
        add_rate("outlet " + names[i], "inflow", rate_unit, inflow, least);
    }
  }
}

template <int dim>
void QuantityRecorder<dim>::add_transport(const StepReport& report) {
  const Model& model = solution_.model();
  const std::vector<std::string> names = model.outlet_names();
  for (const auto& [name, balance] : report.added_balances) {
    const FieldScale& field = fields_.at(name);
    double turnover =
        std::abs(balance.sources) + std::abs(balance.decay) + std::abs(balance.storage_change);
    for (const double outflow : balance.outflow)
      turnover += std::abs(outflow);
    for (Index i = 0; i < count(names); ++i) {
      const Index well = i - count(model.boundaries);
      const bool is_well = well >= 0 && well < count(model.wells);
      const std::string subject = is_well ? "well " + model.wells[well].name : "outlet " + names[i];
      // What crosses over within an injector's bore does not leave.
      const double leaving = report.has_balance ? outflow_of(report.balance, i) +
                                                      (is_well ? 0 : report.balance.inflow[i])
                                                : 0;
      if (leaving > share_of_flows * turnover_of(report.balance) && !std::isnan(balance.value[i]))
        add_state(subject, name, unit_of_added(name), {balance.value[i]}, field);
      if (name == "temperature" && (well >= 0 || model.boundaries[i].temperature.is_set()))
        add_rate(subject, "heat flow", unit_in(dim, "W/m", "W"), balance.outflow[i],
                 std::max(field.range, field.change) > field.noise ? share_of_flows * turnover / 2
                                                                   : HUGE_VAL);
    }
  }
}

template <int dim>
void QuantityRecorder<dim>::add_fractures() {
  const Mesh<dim>& mesh = solution_.mesh();
  if (mesh.fracture_layout.n_global == 0)
    return;
  // It leaps whenever a new crack meets a joint.
  if (solution_.model().has_flow() && !solution_.model().has_intact_surfaces())
    add_spread("head", "m", solution_.piezometric_heads().fractures, Medium::fracture);
  if (stations_.empty() && solution_.wells().empty())
    for (const auto& [name, values] : solution_.added_values())
      add_spread(name, unit_of_added(name), values.fractures, Medium::fracture);
  if (!solution_.model().has_mechanics())
    return;
  double area = 0, moment = 0, largest_slip = 0, modulus = 0, gained = 0, broken = 0, widest = 0;
  for (const FractureSummary& fracture : summarize_fractures(solution_)) {
    area += fracture.area;
    broken += fracture.broken_area;
    widest = std::max(widest, fracture.broken_area > 0 ? fracture.max_aperture : 0);
    moment += fracture.seismic_moment;
    largest_slip = std::max(largest_slip, fracture.max_slip);
  }
  for (Index c = 0; c < mesh.fracture_layout.n_owned; ++c)
    if (!solution_.is_excavated(Medium::fracture, c))
      gained +=
          mesh.shape(mesh.fractures[c]).measure * (solution_.aperture(c) - solution_.width(c));
  for (const auto& rock : solution_.problem().materials.rock)
    modulus = std::max(modulus, rock.mu);
  gained = sum_over_ranks(gained, mesh.comm);
  modulus = max_over_ranks(modulus, mesh.comm);
  // Opening and slip are each negligible beside the other, and beside the rock's displacement. A
  // patch that slips may be a small part of its fracture.
  const FieldScale& rock = fields_.at("displacement");
  const FieldScale opening = scale_of("opening", {0, std::max(std::abs(gained) / area, widest)}, 0),
                   slip = scale_of("slip", {0, moment / (modulus * area)}, 0);
  const auto beside = [&](const FieldScale& other, double share_of_rock, double factor) {
    constexpr double share = 0.5;
    return FieldScale{
        factor * std::max(share_of_rock * rock.range, share / share_of_start * other.range),
        factor * std::max(share_of_rock * rock.change, share / share_of_change * other.change),
        factor * rock.noise};
  };
  add_state("fractures", "volume", unit_in(dim, "m2", "m3"), {gained}, beside(slip, 1, area));
  add_state("fractures", "seismic moment", unit_in(dim, "N", "N m"), {moment},
            beside(opening, 0.1, area * modulus));
  add_state("fractures", "largest slip", "m", {largest_slip}, beside(opening, 1, 3));
  if (!solution_.model().has_intact_surfaces())
    return;
  add("fractures", "broken area", unit_in(dim, "m", "m2"), {broken}).least_scale = 1e-6 * area;
  // It is all but full-grown while the crack has a few cells, so it is judged as a rate is.
  add_rate("fractures", "largest new aperture", "m", widest, share_of_change * rock.change);
}

/// The mean and the standard deviation over a medium stand in for probes that a case does not have.
template <int dim>
void QuantityRecorder<dim>::add_spread(const std::string& quantity, const std::string& unit,
                                       const std::vector<double>& values, Medium medium) {
  const Mesh<dim>& mesh = solution_.mesh();
  const bool is_rock = medium == Medium::rock;
  const double level = first_bounds_.at(quantity)[0];
  std::array<double, 3> sums{};
  for (Index c = 0; c < (is_rock ? mesh.rock_layout : mesh.fracture_layout).n_owned; ++c)
    if (!solution_.is_excavated(medium, c))
      for (int power = 0; power < 3; ++power)
        sums[power] +=
            (is_rock ? mesh.shape(mesh.rock[c]).measure : mesh.shape(mesh.fractures[c]).measure) *
            std::pow(values[c] - level, power);
  reduce_each(sums, MPI_SUM, mesh.comm);
  const double mean = sums[1] / sums[0];
  const FieldScale& field = fields_.at(quantity);
  if (is_rock || quantity != "head")
    add_state(is_rock ? "rock" : "fractures", "spread of " + quantity, unit,
              {std::sqrt(std::max(0.0, sums[2] / sums[0] - mean * mean))}, field);
  else
    add_state("fractures", quantity, unit, {level + mean}, field);
}

template class QuantityRecorder<2>;
template class QuantityRecorder<3>;

} // namespace fissura::detail
