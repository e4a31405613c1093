#pragma once

#include <fissura/base/errors.h>
#include <fissura/discretization/boundary_assignment.h>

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

/// Times that show a field's range when the steps are not known: its table's, and all scales.
inline std::vector<double> telling_times(const Field& field) {
  std::vector<double> times = some_of(field.stops(), 16);
  times.push_back(0);
  for (int power = -4; power <= 28; ++power)
    times.push_back(std::pow(10, power / 2.0));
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
/// or declares free of traction. An entry that selects all faces frees none. Nor does water on
/// walls or roofs in a flow, which may be meant as a head alone.
template <int dim>
void free_loaded_faces(const Mesh<dim>& mesh, const Model& model, BoundaryAssignment& assigned) {
  const Index n = count(model.boundaries);
  const auto may_free = [&](const BoundaryAssignment::Source& load,
                            const BoundaryAssignment::Source& hold) {
    return hold && load.entry > hold.entry &&
           (!model.boundaries[load.entry].regions.empty() ||
            model.boundaries[load.entry].where.is_set());
  };
  // By pair of entries, as a load may vanish on some of its faces.
  std::vector<int> frees(static_cast<std::size_t>(n) * n);
  collectively(mesh.comm, [&] {
    for (Index f = 0; f < count(mesh.boundary); ++f) {
      const auto& on = assigned.faces[f];
      if (!may_free(on.load, on.displacement) ||
          frees[on.load.entry * n + on.displacement.entry] != 0)
        continue;
      const Field& load = load_of(model.boundaries[on.load.entry]);
      const bool is_none = !load.depends_on_time() && !load.depends_on_place() &&
                           load.checksum(mesh.site(mesh.boundary[f])) == 0;
      if (is_none || is_opposed(mesh, model, f, on, telling_times(load)))
        frees[on.load.entry * n + on.displacement.entry] = 1;
    }
  });
  reduce_each(frees, MPI_MAX, mesh.comm);
  const Vec<dim> up = mesh.frame.template to_mesh<dim>(model.up(mesh.frame));
  for (Index f = 0; f < count(mesh.boundary); ++f) {
    auto& on = assigned.faces[f];
    const Vec<3> normal = mesh.frame.to_world(mesh.boundary[f].normal);
    if ((may_free(on.load, on.displacement) &&
         frees[on.load.entry * n + on.displacement.entry] != 0) ||
        (may_free(on.water, on.displacement) &&
         (!model.has_flow() || mesh.boundary[f].normal * up > 0.01) &&
         held_part(model.boundaries[on.displacement.entry], normal, mesh.frame, normal).norm() >
             0.01))
      on.displacement = {};
  }
}

} // namespace fissura::detail
