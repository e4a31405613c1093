#pragma once

// The times at which steps must end.

#include <fissura/base/field_events.h>
#include <fissura/base/steering.h>
#include <fissura/base/time_table.h>
#include <fissura/mesh/bounding_box.h>
#include <fissura/simulation/schedule.h>
#include <fissura/simulation/stepper.h>

namespace fissura::detail {

/// Those that lie ahead.
inline std::vector<double> ends_after(double time, std::vector<double> ends) {
  ends.erase(ends.begin(), std::find_if(ends.begin(), ends.end(), [&](double end) {
               return end > time && !same_time(end, time);
             }));
  return ends;
}

/// Where the flow carries something, steps also end where a well turns from injecting to drawing,
/// or back. The mean rate of a step that passes over that would carry too little.
template <int dim>
std::vector<double> step_ends_of(const Stepper<dim>& stepper, Schedule schedule) {
  std::vector<double> ends = schedule.step_ends();
  if (stepper.added.empty())
    return ends;
  const Mesh<dim>& mesh = *stepper.mesh;
  for (const Well& well : stepper.model.wells)
    for (const double time :
         reversals_of(well.rate, mesh.site_at(path_of<dim>(well, mesh.frame)[0], {}, 0), ends))
      schedule.stops.push_back(time);
  return schedule.step_ends();
}

/// Finds the times at which the model switches or peaks. The error of a step that passes over a
/// pulse shows nothing of it. All functions are collective.
template <int dim>
class Switches {
public:
  /// It refers to the problem. `ends` are those of all planned steps.
  Switches(const DiscreteModel<dim>& problem, const std::vector<double>& ends)
      : problem_(problem), shared_(problem.model.stops()) {
    for (const Field* field : problem.model.fields_in_time())
      add(*field, ends);
    broadcast(shared_, problem.mesh.comm);
    std::sort(shared_.begin(), shared_.end());
  }

  /// Ascending. They may lie on either end.
  std::vector<double> within(double from, double to) const {
    std::vector<double> times(std::partition_point(shared_.begin(), shared_.end(),
                                                   [&](double t) { return is_after(from, t); }),
                              std::partition_point(shared_.begin(), shared_.end(),
                                                   [&](double t) { return !is_after(t, to); }));
    for (const Field* field : local_)
      for (const double time : at_any_place(*field, from, to))
        times.push_back(time);
    return distinct(std::move(times));
  }

private:
  static std::vector<double> distinct(std::vector<double> times) {
    std::sort(times.begin(), times.end());
    times.erase(std::unique(times.begin(), times.end(), same_time), times.end());
    return times;
  }

  void add(const Field& field, const std::vector<double>& ends) {
    for (const Field& component : field.components())
      add(component, ends);
    if (!field.components().empty() || !field.depends_on_time())
      return;
    if (field.depends_on_place() && !field.expression().empty())
      return local_.push_back(&field);
    const auto [lower, upper] = bounding_box(problem_.mesh);
    for (const double time :
         events_of(field, problem_.mesh.site_at((lower + upper) / 2, {}, 0), ends))
      shared_.push_back(time);
  }

  std::vector<double> at_any_place(const Field& field, double from, double to) const {
    namespace rule = steering::step;
    const Mesh<dim>& mesh = problem_.mesh;
    const StepEvents events(field, from, to);
    std::vector<double> times;
    std::vector<std::array<double, 2>> pulses; // their ends, then their starts
    const auto search = [&](const Site& site) {
      const std::vector<double> own = distinct(events.at(site));
      times.insert(times.end(), own.begin(), own.end());
      for (Index i = 1; i < count(own); ++i)
        pulses.push_back({own[i], own[i - 1]});
    };
    for (const auto& cell : mesh.rock)
      search(mesh.site(cell));
    for (const auto& cell : mesh.fractures)
      search(mesh.site(cell));
    for (const auto& face : mesh.boundary)
      search(mesh.site(face));
    for (const Well& well : problem_.model.wells)
      search(mesh.site_at(path_of<dim>(well, mesh.frame)[0], {}, 0));
    times = distinct(gather_to_all(distinct(std::move(times)), mesh.comm));
    if (count(times) <= rule::most_switches)
      return times;
    sort_unique(pulses);
    pulses = gather_to_all(pulses, mesh.comm);
    sort_unique(pulses);
    times.clear();
    for (const auto& [end, start] : pulses)
      if (times.empty() ||
          (start >= times.back() && end - times.back() > (to - from) / rule::most_pulses))
        times.push_back(end);
    return times;
  }

  const DiscreteModel<dim>& problem_;
  std::vector<double> shared_;      ///< Ascending.
  std::vector<const Field*> local_; ///< The formulas that depend on the place.
};

} // namespace fissura::detail
