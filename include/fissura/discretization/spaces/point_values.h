#pragma once

#include <fissura/base/errors.h>
#include <fissura/mesh/point_location.h>

namespace fissura::detail {

/// Collective. `value(location)` for each location, from the rank that has it, on all ranks.
/// Where none has, the result is `outside`.
template <class Value, class Evaluate>
std::vector<Value> shared_values(const std::vector<Location>& locations, const Value& outside,
                                 MPI_Comm comm, Evaluate value) {
  struct Entry {
    Index point;
    Value value;
  };
  std::vector<Entry> entries;
  collectively(comm, [&] {
    for (Index i = 0; i < count(locations); ++i)
      if (locations[i].cell != no_index)
        entries.push_back({i, value(locations[i])});
  });
  entries = gather_records(entries, comm);
  broadcast(entries, comm);
  std::vector<Value> values(locations.size(), outside);
  for (const Entry& entry : entries)
    values[entry.point] = entry.value;
  return values;
}

/// Collective. The same for points. Throws InputError for one that lies in no cell of the medium.
template <int dim, class Evaluate>
auto values_at(const Mesh<dim>& mesh, const std::vector<Point>& points, Medium medium,
               Evaluate value) {
  const std::vector<Location> locations = locate(mesh, points, medium);
  for (Index i = 0; i < count(points); ++i)
    if (!locations[i].found)
      throw InputError(concat("The point ", to_text(points[i]), " lies ",
                              medium == Medium::rock ? "outside the mesh." : "on no fracture."));
  return shared_values(locations, decltype(value(Location()))(), mesh.comm, value);
}

} // namespace fissura::detail
