#pragma once

#include <fissura/base/errors.h>
#include <fissura/base/field_events.h>
#include <fissura/discretization/boundary_assignment.h>

#include <map>

namespace fissura::detail {

/// Of an entry's `traction` or `stress`, in the user's coordinates.
inline Vec<3> given_traction(const BoundaryCondition& entry, const Vec<3>& normal,
                             const Site& site) {
  return entry.stress.is_set() ? entry.stress.tensor(site) * normal : entry.traction.vector(site);
}

/// The part of a traction along which an entry's support holds a face.
inline Vec<3> held_part(const BoundaryCondition& hold, const Vec<3>& normal, const Frame& frame,
                        Vec<3> traction) {
  if (!hold.displacement.is_set())
    return (traction * normal) * normal;
  for (int axis = 0; axis < 3; ++axis)
    if (hold.displacement.is_free(axis, frame))
      traction[axis] = 0;
  return traction;
}

/// Calls visit(site) at `times` if the field depends on time, and else once. A time at which it has
/// no value is passed over, as the run need not come to it.
template <class Visitor>
void sample_in_time(const Field& field, Site site, const std::vector<double>& times,
                    Visitor visit) {
  if (!field.depends_on_time())
    return visit(site);
  for (const double time : times) {
    site.time = time;
    try {
      visit(site);
    } catch (const InputError&) {
      continue;
    }
  }
}

/// At most about `n` of them, evenly picked.
inline std::vector<double> some_of(const std::vector<double>& times, Index n) {
  std::vector<double> picked;
  for (Index i = count(times) - 1; i >= 0; i -= count(times) / n + 1)
    picked.push_back(times[i]);
  return picked;
}

/// Times that show a field's range when the steps are not known: all scales, its table's, and those
/// between the events of its formula at this site.
inline std::vector<double> telling_times(const Field& field, const Site& site) {
  std::vector<double> times;
  for (int power = -4; power <= 28; ++power)
    times.push_back(std::pow(10, power / 2.0));
  std::vector<double> events = events_of(field, site, times);
  events.resize(std::min<std::size_t>(events.size(), 32));
  for (Index i = 0; i < count(events); ++i)
    times.insert(times.end(), {events[i], (events[i] + (i > 0 ? events[i - 1] : 0)) / 2});
  for (const double time : some_of(field.stops(), 64))
    times.push_back(time);
  times.push_back(0);
  return times;
}

inline const Field& load_of(const BoundaryCondition& entry) {
  return entry.stress.is_set() ? entry.stress : entry.traction;
}

/// Whether a load, less the traction that a face `carries` anyway, pushes against its support.
template <int dim>
bool is_opposed(const Mesh<dim>& mesh, const Model& model, Index face,
                const BoundaryAssignment::Conditions& on, const std::vector<double>& times,
                const Vec<3>& carries = {}) {
  const BoundaryCondition& load = model.boundaries[on.load.entry];
  const Vec<3> normal = mesh.frame.to_world(mesh.boundary[face].normal);
  bool pushes = false;
  sample_in_time(load_of(load),
                 mesh.site_at(centroid(mesh.corners(mesh.boundary[face].nodes)), on.load.tag, 0),
                 times, [&](const Site& site) {
                   const Vec<3> traction = given_traction(load, normal, site);
                   pushes |= held_part(model.boundaries[on.displacement.entry], normal, mesh.frame,
                                       traction - carries)
                                 .norm() > 0.01 * traction.norm();
                 });
  return pushes;
}

/// Collective. Takes an earlier entry's support off the faces that a later one loads against it,
/// or declares free of traction; a support of all faces, also outside that load's period. A load on
/// all faces frees none. Nor does water on walls or roofs in a flow, which may be meant as a head.
template <int dim>
void free_loaded_faces(const Mesh<dim>& mesh, const Model& model, BoundaryAssignment& assigned) {
  using Source = BoundaryAssignment::Source;
  const Index n = count(model.boundaries);
  const auto selects = [&](const Source& source) {
    return !model.boundaries[source.entry].regions.empty() ||
           model.boundaries[source.entry].where.is_set();
  };
  const auto may_free = [&](const Source& load, const Source& hold) {
    return hold && load.entry > hold.entry && selects(load);
  };
  const auto conditions_on = [&](Index f) {
    BoundaryAssignment::Conditions on = assigned.faces[f];
    if (on.displacement && !selects(on.displacement)) {
      on.load = on.last_load;
      on.water = on.last_water;
    }
    return on;
  };
  // By pair of entries, as a load may vanish on some of its faces.
  std::vector<int> frees(static_cast<std::size_t>(n) * n);
  const auto pair_of = [&](const auto& on) { return on.load.entry * n + on.displacement.entry; };
  collectively(mesh.comm, [&] {
    std::map<Index, std::vector<double>> times; // by entry
    for (Index f = 0; f < count(mesh.boundary); ++f) {
      const auto on = conditions_on(f);
      if (!may_free(on.load, on.displacement) || frees[pair_of(on)] != 0)
        continue;
      const Field& load = load_of(model.boundaries[on.load.entry]);
      const Site site = mesh.site(mesh.boundary[f]);
      if (times.count(on.load.entry) == 0)
        times[on.load.entry] = telling_times(load, site);
      const bool is_none =
          !load.depends_on_time() && !load.depends_on_place() && load.checksum(site) == 0;
      if (is_none || is_opposed(mesh, model, f, on, times[on.load.entry]))
        frees[pair_of(on)] = 1;
    }
  });
  reduce_each(frees, MPI_MAX, mesh.comm);
  const Vec<dim> up = mesh.frame.template to_mesh<dim>(model.up(mesh.frame));
  for (Index f = 0; f < count(mesh.boundary); ++f) {
    const auto on = conditions_on(f);
    const Vec<3> normal = mesh.frame.to_world(mesh.boundary[f].normal);
    if ((may_free(on.load, on.displacement) && frees[pair_of(on)] != 0) ||
        (may_free(on.water, on.displacement) &&
         (!model.has_flow() || mesh.boundary[f].normal * up > 0.01) &&
         held_part(model.boundaries[on.displacement.entry], normal, mesh.frame, normal).norm() >
             0.01))
      assigned.faces[f].displacement = {};
  }
}

} // namespace fissura::detail
