#pragma once

#include <fissura/discretization/transport/cell_graph.h>
#include <fissura/discretization/transport/transport_step.h>
#include <fissura/model/transport_keys.h>

namespace fissura::detail {

/// Whether the rock may be of several kinds, one of which feeds thin fronts in another.
inline bool may_have_interfaces(const Model& model) {
  const auto varies = [](const RockMaterial& m) {
    std::vector<const Field*> fields{&m.conductivity, &m.permeability};
    for (const Key* key : {&transport_keys::thermal_conductivity, &transport_keys::tortuosity,
                           &transport_keys::porosity})
      if (const auto value = m.values.find(key->name); value != m.values.end())
        fields.push_back(&value->second);
    return std::any_of(fields.begin(), fields.end(), [](const Field* field) {
      return field->is_set() && field->depends_on_place();
    });
  };
  return count(model.rock) > 1 || std::any_of(model.rock.begin(), model.rock.end(), varies);
}

/// By Side::index() of the owned cells: 1 where a cell borders on rock that is far more permeable,
/// or else conducts far better, and so is to it as a fracture is to its wall. A cell keeps one
/// front, that of the largest such side.
template <int dim>
std::vector<double> interface_sides(const CellGraph<dim>& graph,
                                    const TransportCoefficients& coefficients) {
  constexpr double least_contrast = 30;
  using Side = typename CellGraph<dim>::Side;
  const auto is_fed_by = [&](Index cell, Index other) {
    const std::vector<double>&permeable = coefficients.hydraulic_conductivity,
          &conductive = coefficients.conductivity.rock;
    return permeable[other] > least_contrast * permeable[cell] ||
           (conductive[other] > least_contrast * conductive[cell] &&
            !(permeable[cell] > least_contrast * permeable[other]));
  };
  std::vector<Index> chosen(graph.nodes.size(), no_index);
  std::vector<double> areas(graph.nodes.size());
  for (const auto& junction : graph.junctions) {
    const Side* sides = &graph.sides[junction.first_side];
    if (graph.nodes[sides[0].node].medium != Medium::rock ||
        junction.end_side != junction.first_side + 2)
      continue;
    for (int k = 0; k < 2; ++k) {
      const Index node = sides[k].node;
      if (!is_fed_by(graph.nodes[node].cell, graph.nodes[sides[1 - k].node].cell))
        continue;
      // The tilt settles a tie, in the same way on any partition.
      const Vec<dim>& area = graph.shapes[sides[k].index()].area;
      if (const double size = area.norm() + 1e-6 * (area[0] + pi * area[1]); size > areas[node]) {
        areas[node] = size;
        chosen[node] = sides[k].index();
      }
    }
  }
  std::vector<double> marks(graph.shapes.size());
  for (Index node = 0; node < graph.layout.n_owned; ++node)
    if (chosen[node] != no_index)
      marks[chosen[node]] = 1;
  return marks;
}

} // namespace fissura::detail
