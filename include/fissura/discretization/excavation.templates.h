#pragma once

#include <fissura/base/errors.h>
#include <fissura/base/text.h>
#include <fissura/discretization/excavation.h>
#include <fissura/mesh/rock_pieces.h>

namespace fissura {
namespace detail {

/// Collective. Copies the owners' numbers to the ghosts.
inline void share_numbers(std::vector<Index>& numbers, const IndexLayout& layout, MPI_Comm comm) {
  std::vector<double> values(numbers.begin(), numbers.end());
  DistributedSpace(layout, 1, comm).update_ghosts(values);
  std::transform(values.begin(), values.end(), numbers.begin(),
                 [](double value) { return static_cast<Index>(value); });
}

template <int dim>
std::vector<Index> cells_to_excavate(const Mesh<dim>& mesh, const Model& model, double time) {
  std::vector<Index> numbers(mesh.rock.size(), no_index);
  Index number = 0;
  for (const RockMaterial& entry : model.rock) {
    if (!entry.excavated.is_set())
      continue;
    const Selector selector(entry, mesh.regions, {dim});
    const bool overrules = !entry.regions.empty() || entry.where.is_set();
    for (Index c = 0; c < count(mesh.rock); ++c)
      if (const auto& cell = mesh.rock[c];
          (overrules || numbers[c] == no_index) && selector.selects(cell.tag, mesh.site(cell)))
        numbers[c] = entry.excavated.scalar(mesh.site(cell, time)) != 0 ? number : no_index;
    ++number;
  }
  return numbers;
}

/// Takes the cells that are filled at this time out of `dug`. See CellMaterials::fill() for the
/// result.
template <int dim>
std::vector<Index> refill(const Mesh<dim>& mesh, const Model& model, double time, Excavation& dug) {
  std::vector<Index> fills(mesh.rock.size(), no_index);
  for (Index c = 0; c < count(fills); ++c)
    if (dug.dug_since[c] <= time && dug.rock[c] == no_index)
      fills[c] = CellMaterials<dim>::own_material;
  for (Index i = 0; i < count(model.rock); ++i) {
    const RockMaterial& entry = model.rock[i];
    if (!entry.placed.is_set())
      continue;
    const Selector selector(entry, mesh.regions, {dim});
    for (Index c = 0; c < count(fills); ++c)
      if (const auto& cell = mesh.rock[c]; dug.dug_since[c] <= time &&
                                           selector.selects(cell.tag, mesh.site(cell)) &&
                                           entry.placed.scalar(mesh.site(cell, time)) != 0) {
        fills[c] = i;
        dug.rock[c] = no_index;
      }
  }
  return fills;
}

/// Collective. By node: an excavation that touches its vertex, or no_index.
template <int dim>
std::vector<Index> touched_nodes(const Mesh<dim>& mesh, const std::vector<Index>& of_rock) {
  std::vector<Index> numbers(mesh.nodes.size(), no_index);
  for (Index c = 0; c < count(mesh.rock); ++c)
    for (const Index node : mesh.rock[c].nodes)
      numbers[node] = std::max(numbers[node], of_rock[c]);
  for (int pass = 0; pass < 2; ++pass) // to the fractures' nodes, and on to all their walls
    for (const auto& cell : mesh.fractures)
      for (int k = 0; k < dim; ++k) {
        Index &own = numbers[cell.nodes[k]], &first = numbers[cell.walls[0][k]],
              &second = numbers[cell.walls[1][k]];
        own = first = second = std::max({own, first, second});
      }
  share_numbers(numbers, mesh.node_layout, mesh.comm);
  return numbers;
}

/// Collective. Adds the pieces of which excavations touch every vertex.
template <int dim>
void add_crumbs(const Mesh<dim>& mesh, const CellMaterials<dim>& materials,
                std::vector<Index>& of_rock) {
  const std::vector<char> is_removed = Excavation{of_rock, {}}.removed_rock();
  const Components pieces =
      rock_pieces(mesh, is_removed, [&](Index f) { return !materials.fractures[f].is_bare; });
  const std::vector<Index> touched = touched_nodes(mesh, of_rock);
  std::vector<Index> least(pieces.size, std::numeric_limits<Index>::max());
  for (Index c = 0; c < count(mesh.rock); ++c)
    for (int k = 0; k <= dim && is_removed[c] == 0; ++k)
      least[pieces.of[c]] = std::min(least[pieces.of[c]], touched[mesh.rock[c].nodes[k]]);
  reduce_each(least, MPI_MIN, mesh.comm);
  for (Index c = 0; c < count(mesh.rock); ++c)
    if (is_removed[c] == 0)
      of_rock[c] = least[pieces.of[c]];
}

/// Collective.
template <int dim>
std::vector<Index> drained_traces(const Mesh<dim>& mesh, const std::vector<Index>& of_rock) {
  std::vector<Index> numbers(mesh.trace_layout.n_local(), no_index);
  for (Index c = 0; c < count(mesh.rock); ++c)
    for (const Index trace : mesh.rock[c].traces)
      numbers[trace] = std::max(numbers[trace], of_rock[c]);
  for (const auto& cell : mesh.fractures)
    for (const Index edge : cell.edges) {
      Index& number = numbers[mesh.edges[edge].trace];
      number = std::max(number, numbers[cell.trace]);
    }
  share_numbers(numbers, mesh.trace_layout, mesh.comm);
  return numbers;
}

} // namespace detail

template <int dim>
Excavation excavate(const Mesh<dim>& mesh, const Model& model, const Excavation& before,
                    CellMaterials<dim>& materials) {
  Excavation dug;
  if (model.has_excavation()) {
    const double time = materials.time();
    collectively(mesh.comm, [&] { dug.rock = detail::cells_to_excavate(mesh, model, time); });
    if (model.has_mechanics())
      detail::add_crumbs(mesh, materials, dug.rock);
    dug.dug_since = before.dug_since;
    dug.dug_since.resize(mesh.rock.size(), HUGE_VAL);
    for (Index c = 0; c < count(mesh.rock); ++c)
      if (dug.dug_since[c] > time || time == 0)
        dug.dug_since[c] = dug.rock[c] != no_index ? time : HUGE_VAL;
    collectively(mesh.comm, [&] { dug.fills = detail::refill(mesh, model, time, dug); });
    materials.fill(dug.fills);
    if (!any_rank(std::count(dug.rock.begin(), dug.rock.end(), no_index) > 0, mesh.comm))
      throw InputError(concat("All the rock is excavated at t = ", time,
                              " s. Narrow the condition, or the entry's 'regions' or 'where'."));
    dug.traces = detail::drained_traces(mesh, dug.rock);
  }
  for (Index c = 0; c < count(mesh.rock); ++c)
    materials.rock[c].is_excavated = !dug.rock.empty() && dug.rock[c] != no_index;
  for (Index c = 0; c < count(mesh.fractures); ++c)
    materials.fractures[c].is_excavated = dug.drains(mesh.fractures[c].trace);
  return dug;
}

} // namespace fissura
