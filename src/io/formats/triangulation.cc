#include <fissura/io/formats/triangulation.h>

#include <fissura/base/errors.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/fe/fe.h>

#include <map>

namespace fissura {
namespace {

/// `value(cell, position, component)` at each unknown's support point.
template <int dim, class Value>
dealii::Vector<double> interpolate_on(const dealii::DoFHandler<dim>& dofs, const Mesh<dim>& mesh,
                                      unsigned n_components, Value value) {
  const auto& element = dofs.get_fe();
  if (element.n_components() != n_components || !element.has_support_points())
    throw InputError(concat("This field needs a Lagrange element with ", n_components,
                            " components, not ", element.get_name(), "."));
  const GlobalIndex n_cells = dofs.get_triangulation().n_active_cells();
  std::vector<Index> local_cell(n_cells, no_index);
  bool is_foreign = n_cells != mesh.rock_layout.n_global;
  for (Index c = 0; c < mesh.rock_layout.n_owned && !is_foreign; ++c) {
    const GlobalIndex number = mesh.rock[c].tag.number;
    is_foreign = number < 1 || number > n_cells;
    if (!is_foreign)
      local_cell[number - 1] = c;
  }
  if (any_rank(is_foreign, mesh.comm))
    throw InputError("The DoFHandler is not on the triangulation that the mesh came from.");

  std::vector<double> sums(dofs.n_dofs()), counts(dofs.n_dofs());
  std::vector<dealii::types::global_dof_index> indices(element.n_dofs_per_cell());
  for (const auto& cell : dofs.active_cell_iterators()) {
    const Index c = local_cell[cell->active_cell_index()];
    cell->get_dof_indices(indices);
    for (unsigned i = 0; i < indices.size(); ++i) {
      Vec<dim> position = cell->vertex(0);
      for (unsigned d = 0; d < dim; ++d)
        position += element.unit_support_point(i)[d] * (cell->vertex(d + 1) - cell->vertex(0));
      counts[indices[i]] += 1;
      if (c != no_index)
        sums[indices[i]] += value(c, position, element.system_to_component_index(i).first);
    }
  }
  reduce_each(sums, MPI_SUM, mesh.comm);
  dealii::Vector<double> result(dofs.n_dofs());
  std::transform(sums.begin(), sums.end(), counts.begin(), result.begin(), std::divides());
  return result;
}

} // namespace

template <int dim>
MeshData from_triangulation(const dealii::Triangulation<dim>& triangulation) {
  if (!triangulation.all_reference_cells_are_simplex() || triangulation.has_hanging_nodes())
    throw InputError("Fissura needs a triangulation of simplices without hanging nodes. See "
                     "GridGenerator::convert_hypercube_to_simplex_mesh().");
  MeshData data;
  data.source = "The triangulation";
  for (const auto& vertex : triangulation.get_vertices())
    data.points.push_back(Frame().point<dim>(vertex));

  std::map<std::string, Index> labels;
  GlobalIndex number = 0;
  const auto add = [&](const auto& object, int object_dim, const std::string& region) {
    const auto [label, is_new] = labels.try_emplace(region);
    if (is_new)
      label->second = data.regions.add(object_dim, region);
    MeshData::Element& element = data.elements[object_dim].emplace_back();
    for (int k = 0; k <= object_dim; ++k)
      element.vertices[k] = static_cast<Index>(object->vertex_index(k));
    element.tag = {label->second, no_index, ++number};
  };
  for (const auto& cell : triangulation.active_cell_iterators())
    add(cell, dim, concat("material_", cell->material_id()));
  for (const auto& face : triangulation.active_face_iterators()) {
    if (face->at_boundary())
      add(face, dim - 1, concat("boundary_", face->boundary_id()));
    if (face->manifold_id() != dealii::numbers::flat_manifold_id)
      add(face, dim - 1, concat("fracture_", face->manifold_id()));
  }
  return data;
}

template <int dim>
dealii::Vector<double> pressure_head_on(const dealii::DoFHandler<dim>& dofs,
                                        const Solution<dim>& solution) {
  return interpolate_on(dofs, solution.mesh(), 1, [&](Index c, const Vec<dim>&, unsigned) {
    return solution.pressure_head(Medium::rock, c);
  });
}

template <int dim>
dealii::Vector<double> displacement_on(const dealii::DoFHandler<dim>& dofs,
                                       const Solution<dim>& solution) {
  const Mesh<dim>& mesh = solution.mesh();
  return interpolate_on(dofs, mesh, dim, [&](Index c, const Vec<dim>& position, unsigned axis) {
    const auto shape = mesh.shape(mesh.rock[c]);
    const Vec<dim> arm = position - centroid(mesh.corners(mesh.rock[c].nodes));
    Location at{true, c, {}};
    for (int k = 0; k <= dim; ++k)
      at.weights[k] = 1.0 / (dim + 1) + shape.gradients[k] * arm;
    return solution.displacement(Medium::rock, at)[axis];
  });
}

template MeshData from_triangulation(const dealii::Triangulation<2>&);
template MeshData from_triangulation(const dealii::Triangulation<3>&);
template dealii::Vector<double> pressure_head_on(const dealii::DoFHandler<2>&, const Solution<2>&);
template dealii::Vector<double> pressure_head_on(const dealii::DoFHandler<3>&, const Solution<3>&);
template dealii::Vector<double> displacement_on(const dealii::DoFHandler<2>&, const Solution<2>&);
template dealii::Vector<double> displacement_on(const dealii::DoFHandler<3>&, const Solution<3>&);

} // namespace fissura
