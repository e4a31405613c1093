#include "field_output.h"

#include "vtu_writer.h"

#include <fissura/base/distributed_space.h>

namespace fissura::detail {
namespace {

using Group = VtuWriter::Group;

template <class Getter>
void add_point_vectors(VtuWriter& writer, Group group, const std::string& name, Getter get) {
  writer.add<double>(group, name, 3,
                     [get](Index i, double* out) { std::copy_n(components_of(get(i)), 3, out); });
}

/// The nodes of one medium as the points of a file.
struct PointNumbers {
  std::vector<Index> owned_nodes;
  std::vector<double> of_node; ///< In the file.
};

template <int dim>
PointNumbers number_points(const Mesh<dim>& mesh, Medium medium) {
  PointNumbers numbers{{}, std::vector<double>(mesh.nodes.size())};
  for (Index node = 0; node < mesh.node_layout.n_owned; ++node)
    if (mesh.nodes[node].in_fracture == (medium == Medium::fracture) && !mesh.is_midside(node))
      numbers.owned_nodes.push_back(node);
  GlobalIndex next = sum_over_lower_ranks(count(numbers.owned_nodes), mesh.comm);
  for (const Index node : numbers.owned_nodes)
    numbers.of_node[node] = static_cast<double>(next++);
  DistributedSpace(mesh.node_layout, 1, mesh.comm).update_ghosts(numbers.of_node);
  return numbers;
}

template <int dim, class Cell>
void add_cells(VtuWriter& writer, const Mesh<dim>& mesh, const std::vector<Cell>& cells,
               const IndexLayout& layout, const PointNumbers& numbers) {
  constexpr int n = std::tuple_size_v<decltype(Cell::nodes)>;
  writer.add<GlobalIndex>(Group::cells, "connectivity", n, [&](Index c, GlobalIndex* out) {
    for (int k = 0; k < n; ++k)
      out[k] = static_cast<GlobalIndex>(numbers.of_node[cells[c].nodes[k]]);
    // VTK takes an inverted tetrahedron to have a negative volume.
    if constexpr (n == 4) {
      const auto p = mesh.corners(cells[c].nodes);
      if (area_vector(without(p, 3)) * (p[3] - p[0]) < 0)
        std::swap(out[0], out[1]);
    }
  });
  writer.add<GlobalIndex>(Group::cells, "offsets", 1,
                          [&](Index c, GlobalIndex* out) { *out = (layout.global(c) + 1) * n; });
  writer.add<std::uint8_t>(Group::cells, "types", 1, [](Index, std::uint8_t* out) {
    *out = std::array{3, 5, 10}[n - 2];
  });
  writer.add<int>(Group::cell_data, "region", 1,
                  [&](Index c, int* out) { *out = mesh.regions.id_of(cells[c].tag.label); });
  writer.add<GlobalIndex>(Group::cell_data, "element", 1,
                          [&](Index c, GlobalIndex* out) { *out = cells[c].tag.number; });
}

template <int dim>
void add_cell_field(VtuWriter& writer, const OutputField& field, const Solution<dim>& solution,
                    Medium medium) {
  const auto fill = [&field, &solution, medium](Index c, double* out) {
    field.evaluate(solution, medium, c, out);
  };
  if (!field.is_integer())
    return writer.add<double>(Group::cell_data, field.name(), field.components(), fill);
  writer.add<int>(Group::cell_data, field.name(), 1, [fill](Index c, int* out) {
    double value = 0;
    fill(c, &value);
    *out = static_cast<int>(value);
  });
}

} // namespace

template <int dim>
void write_fields(const Solution<dim>& solution, Medium medium,
                  const std::vector<OutputField>& fields, bool with_displacement,
                  const std::filesystem::path& path) {
  const Mesh<dim>& mesh = solution.mesh();
  const PointNumbers numbers = number_points(mesh, medium);
  const IndexLayout& layout = medium == Medium::rock ? mesh.rock_layout : mesh.fracture_layout;
  const std::vector<Index>& nodes = numbers.owned_nodes;
  VtuWriter writer(count(nodes), layout.n_owned, mesh.comm);
  add_point_vectors(writer, Group::points, "points", [&](Index i) {
    return Vec<3>(mesh.frame.point(mesh.nodes[nodes[i]].position));
  });
  if (medium == Medium::rock)
    add_cells(writer, mesh, mesh.rock, layout, numbers);
  else
    add_cells(writer, mesh, mesh.fractures, layout, numbers);

  if (with_displacement)
    add_point_vectors(writer, Group::point_data, "displacement",
                      [&](Index i) { return solution.displacement(nodes[i]); });
  for (const OutputField& field : fields)
    if (field.is_in(medium))
      add_cell_field(writer, field, solution, medium);
  writer.write(path, solution.time());
}

template void write_fields(const Solution<2>&, Medium, const std::vector<OutputField>&, bool,
                           const std::filesystem::path&);
template void write_fields(const Solution<3>&, Medium, const std::vector<OutputField>&, bool,
                           const std::filesystem::path&);

} // namespace fissura::detail
