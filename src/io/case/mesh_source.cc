#include <fissura/io/case/mesh_source.h>

#include "../../network/shape_geometry.h"

#include <fissura/base/errors.h>
#include <fissura/base/size_limits.h>
#include <fissura/io/formats/mesh_file.h>
#include <fissura/mesh/box.h>

#include <numeric>

namespace fissura {
namespace {

/// Those of a fracture file, whose fractures follow `n_before` others, become a field of the mesh.
MeshData with_transmissivities(MeshData mesh, const std::vector<double>& given,
                               std::size_t n_before) {
  ElementValues::Column column{"network_transmissivity", 1, {}};
  for (const auto& ids : mesh.values.columns)
    if (ids.name == "fracture_id" && !given.empty())
      for (const double id : ids.values) {
        const double index = id - 1 - static_cast<double>(n_before);
        const bool is_listed = index >= 0 && index < static_cast<double>(given.size());
        const double value = is_listed ? given[static_cast<std::size_t>(index)] : 0;
        column.values.push_back(value > 0 ? value : std::nan(""));
      }
  if (!column.values.empty())
    mesh.values.columns.push_back(std::move(column));
  return mesh;
}

} // namespace

MeshData load_mesh(const MeshSource& source, std::vector<std::string>& notes) {
  return detail::load_mesh_with(mesh_network, source, notes);
}

MeshData detail::load_mesh_with(const Mesher& mesher, const MeshSource& source,
                                std::vector<std::string>& notes) {
  if (source.data)
    return *source.data;
  if (!source.file.empty())
    return read_mesh(source.file);

  std::vector<FractureShape> fractures;
  for (const GrowthPlane& plane : source.growth_planes)
    fractures.push_back(plane.shape(detail::dimension_of(plane, source)));
  fractures.insert(fractures.end(), source.fractures.begin(), source.fractures.end());
  const std::size_t n_given = fractures.size();
  FractureList listed;
  if (!source.fracture_file.empty())
    listed = read_fractures(source.fracture_file, source.fracture_format);
  notes.insert(notes.end(), listed.notes.begin(), listed.notes.end());
  fractures.insert(fractures.end(), listed.fractures.begin(), listed.fractures.end());

  Domain domain = source.domain;
  if (domain.file.empty() && !source.has_box()) {
    detail::Bounds bounds(listed.box);
    for (const FractureShape& fracture :
         listed.box.empty() ? fractures : std::vector<FractureShape>())
      for (const Point& point : fracture.points)
        bounds.include(point);
    const double margin = bounds.lower.distance(bounds.upper) / 2;
    for (int d = 0; d < listed.dimension; ++d)
      if (bounds.upper[d] - bounds.lower[d] < 1e-6 * margin) { // all lie in one line or plane
        bounds.lower[d] -= margin;
        bounds.upper[d] += margin;
      }
    domain.lower = bounds.lower;
    domain.upper = bounds.upper;
    notes.push_back(concat("The domain is the box from ", to_text(domain.lower), " to ",
                           to_text(domain.upper), "."));
  }
  if (!source.cells.empty()) {
    constexpr double grid_bytes_per_cell = 60;
    detail::refuse_too_many_cells(
        std::accumulate(source.cells.begin(), source.cells.end(),
                        source.cells.size() == 2 ? 2.0 : 6.0, std::multiplies<>()),
        std::max(grid_bytes_per_cell, source.meshing.bytes_per_cell), detail::memory_of_process(),
        "The grid would have", "Lower mesh.cells.");
    return with_transmissivities(make_box(domain.lower, domain.upper, source.cells, fractures),
                                 listed.transmissivities, n_given);
  }

  if (source.network) {
    measure_domain(domain);
    const SampledNetwork sampled = sample_network(*source.network, domain.lower, domain.upper);
    fractures.insert(fractures.end(), sampled.fractures.begin(), sampled.fractures.end());
    notes.push_back(
        concat("Sampled ", sampled.fractures.size(), " fractures",
               sampled.min_size > 0 ? concat(", of sizes from ", sampled.min_size, " m.") : "."));
  }
  return with_transmissivities(mesher(domain, fractures, source.meshing, notes),
                               listed.transmissivities, n_given);
}

} // namespace fissura
