#include "mesh_readers.h"
#include "vtu_reader.h"

#include <fissura/base/errors.h>

namespace fissura::detail {
namespace {

const std::vector<double>* material_ids(const VtuGrid& grid) {
  for (const char* name :
       {"MaterialIDs", "MaterialID", "material_id", "material_ids", "region_id", "region",
        "CellEntityIds", "gmsh:physical", "attribute", "medit:ref", "name_to_read"})
    if (const auto found = grid.cell_data.find(name);
        found != grid.cell_data.end() && found->second.components == 1)
      return &found->second.values;
  return nullptr;
}

const char* name_of_vtk_type(double type) {
  const std::map<double, const char*> names{{7, "a polygon"},     {9, "a quadrilateral"},
                                            {12, "a hexahedron"}, {13, "a wedge"},
                                            {14, "a pyramid"},    {42, "a polyhedron"}};
  return type > 0 && names.count(type) != 0 ? names.at(type) : "a second-order cell or the like";
}

} // namespace

MeshData parse_vtu_mesh(const std::string& bytes, const std::string& file_name) {
  const VtuGrid grid = parse_vtu(bytes, file_name);
  MeshData mesh;
  for (std::size_t i = 0; i < grid.points.size(); i += 3)
    mesh.points.emplace_back(grid.points[i], grid.points[i + 1], grid.points[i + 2]);

  const std::vector<double>* ids = material_ids(grid);
  const std::map<double, int> simplices{{1, 0}, {3, 1}, {5, 2}, {10, 3}};
  std::map<std::pair<int, int>, Index> labels;
  std::size_t next = 0;
  for (Index cell = 0; cell < count(grid.types); ++cell) {
    const auto refuse = [&](const std::string& why) {
      throw InputError(concat(file_name, ": cell ", cell, " ", why));
    };
    const auto simplex = simplices.find(std::isnan(grid.types[cell]) ? 0 : grid.types[cell]);
    if (simplex == simplices.end())
      refuse(concat("is ", name_of_vtk_type(grid.types[cell]), " (VTK type ", grid.types[cell],
                    "). ", only_simplices));
    const int dim = simplex->second;
    const double id = ids != nullptr ? (*ids)[cell] : 0;
    if (!(std::abs(id) < 2e9) || id != std::round(id))
      refuse("has a material id that is no whole number.");
    if (grid.offsets[cell] != static_cast<double>(next + dim + 1) ||
        next + dim >= grid.connectivity.size())
      refuse("has the wrong number of vertices. The file is damaged; export it again.");

    auto& element = mesh.elements[dim].emplace_back();
    for (int k = 0; k <= dim; ++k, ++next) {
      if (!(grid.connectivity[next] >= 0 && grid.connectivity[next] < count(mesh.points)))
        refuse("uses a point that does not exist.");
      element.vertices[k] = static_cast<Index>(grid.connectivity[next]);
    }
    const auto [label, is_new] = labels.try_emplace({dim, static_cast<int>(id)});
    if (is_new)
      label->second = mesh.regions.label({mesh.regions.region(dim, static_cast<int>(id))});
    element.tag = {label->second, cell, cell};
  }
  mesh.n_rows = count(grid.types);
  for (const auto& [name, array] : grid.cell_data)
    mesh.values.columns.push_back({name, array.components, array.values});
  return mesh;
}

} // namespace fissura::detail
