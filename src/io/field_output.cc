#include "field_output.h"

#include "vtu_writer.h"

#include <fissura/base/distributed_space.h>

namespace fissura::detail {
namespace {

using Group = VtuWriter::Group;

void store(double value, double* out) {
  *out = value;
}
void store(const Vec<3>& vector, double* out) {
  std::copy_n(vector.begin_raw(), 3, out);
}
void store(const SymTensor<3>& tensor, double* out) {
  for (int i = 0; i < 9; ++i)
    out[i] = tensor[i / 3][i % 3];
}

template <class Getter>
void add_field(VtuWriter& writer, Group group, const std::string& name, Getter get) {
  using Value = decltype(get(0));
  const int components = std::is_same_v<Value, double>         ? 1
                         : std::is_same_v<Value, SymTensor<3>> ? 9
                                                               : 3;
  writer.add<double>(group, name, components, [get](Index i, double* out) { store(get(i), out); });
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
    if (mesh.nodes[node].in_fracture == (medium == Medium::fracture))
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
void add_fracture_fields(VtuWriter& writer, const Solution<dim>& s) {
  const auto add = [&](const char* name, auto member) {
    add_field(writer, Group::cell_data, name, [&s, member](Index c) { return (s.*member)(c); });
  };
  add("aperture", &Solution<dim>::aperture);
  add("width", &Solution<dim>::width);
  add("normal", &Solution<dim>::normal);
  if (s.model().has_flow())
    add("conductivity", &Solution<dim>::conductivity);
  if (!s.model().has_mechanics())
    return;
  add("slip", &Solution<dim>::slip);
  add("contact_pressure", &Solution<dim>::contact_pressure);
  add("shear_traction", &Solution<dim>::shear_traction);
  add("slip_tendency", &Solution<dim>::slip_tendency);
  writer.add<int>(Group::cell_data, "state", 1,
                  [&s](Index c, int* out) { *out = static_cast<int>(s.contact_state(c)); });
}

} // namespace

template <int dim>
void write_fields(const Solution<dim>& solution, Medium medium, const std::filesystem::path& path) {
  const Mesh<dim>& mesh = solution.mesh();
  const PointNumbers numbers = number_points(mesh, medium);
  const IndexLayout& layout = medium == Medium::rock ? mesh.rock_layout : mesh.fracture_layout;
  const std::vector<Index>& nodes = numbers.owned_nodes;
  VtuWriter writer(count(nodes), layout.n_owned, mesh.comm);
  add_field(writer, Group::points, "points",
            [&](Index i) { return Vec<3>(mesh.frame.point(mesh.nodes[nodes[i]].position)); });
  if (medium == Medium::rock)
    add_cells(writer, mesh, mesh.rock, layout, numbers);
  else
    add_cells(writer, mesh, mesh.fractures, layout, numbers);

  const auto add = [&](const char* name, auto member) {
    add_field(writer, Group::cell_data, name,
              [&, member](Index c) { return (solution.*member)(medium, c); });
  };
  add("pressure_head", &Solution<dim>::pressure_head);
  add("pressure", &Solution<dim>::pressure);
  add("piezometric_head", &Solution<dim>::piezometric_head);
  if (solution.model().has_flow())
    add("velocity", &Solution<dim>::velocity);
  if (solution.model().has_mechanics()) {
    add_field(writer, Group::point_data, "displacement",
              [&](Index i) { return solution.displacement(nodes[i]); });
    add("effective_stress", &Solution<dim>::effective_stress);
    add("total_stress", &Solution<dim>::total_stress);
  }
  if (medium == Medium::fracture)
    add_fracture_fields(writer, solution);
  writer.write(path, solution.time());
}

template void write_fields(const Solution<2>&, Medium, const std::filesystem::path&);
template void write_fields(const Solution<3>&, Medium, const std::filesystem::path&);

} // namespace fissura::detail
