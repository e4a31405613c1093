#include <fissura/io/case/mesh_source.h>

#include "../../network/shape_geometry.h"

#include <fissura/base/errors.h>
#include <fissura/io/formats/fracture_file.h>
#include <fissura/io/formats/mesh_file.h>
#include <fissura/mesh/box.h>

namespace fissura {

MeshData load_mesh(const MeshSource& source, std::vector<std::string>& notes) {
  if (!source.file.empty())
    return read_mesh(source.file);

  std::vector<FractureShape> fractures = source.fractures;
  FractureList listed;
  if (!source.fracture_file.empty())
    listed = read_fractures(source.fracture_file);
  fractures.insert(fractures.end(), listed.fractures.begin(), listed.fractures.end());

  Domain domain = source.domain;
  if (domain.file.empty() && !source.has_box()) {
    detail::Bounds bounds(listed.box);
    for (const FractureShape& fracture :
         listed.box.empty() ? fractures : std::vector<FractureShape>())
      for (const Point& point : fracture.points)
        bounds.include(point);
    domain.lower = bounds.lower;
    domain.upper = bounds.upper;
    notes.push_back(concat("The domain is the box from ", to_text(domain.lower), " to ",
                           to_text(domain.upper), "."));
  }
  if (!source.cells.empty())
    return make_box(domain.lower, domain.upper, source.cells, fractures);

  if (source.network) {
    measure_domain(domain);
    const SampledNetwork sampled = sample_network(*source.network, domain.lower, domain.upper);
    fractures.insert(fractures.end(), sampled.fractures.begin(), sampled.fractures.end());
    notes.push_back(
        concat("Sampled ", sampled.fractures.size(), " fractures",
               sampled.min_size > 0 ? concat(", of sizes from ", sampled.min_size, " m.") : "."));
  }
  return mesh_network(domain, fractures, source.meshing, notes);
}

} // namespace fissura
