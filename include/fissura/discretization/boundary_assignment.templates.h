#pragma once

#include <fissura/discretization/opposed_loads.h>
#include <fissura/discretization/wall_selector.h>

#include <deque>

namespace fissura {
namespace detail {

inline void apply_entry(const Model& model, const BoundaryAssignment::Source& source,
                        const Site& site, BoundaryAssignment::Conditions& conditions) {
  const BoundaryCondition& entry = model.boundaries[source.entry];
  conditions.was_held |= entry.sets_support() && entry.applies_at(0);
  if (entry.sets_load())
    conditions.last_load = source;
  if (entry.water_level.is_set())
    conditions.last_water = source;
  if (!entry.applies_at(site.time))
    return;
  const bool is_dry =
      entry.water_level.is_set() && entry.water_level.scalar(site) < model.elevation(site);
  if (entry.sets_flow() && (!is_dry || entry.seeps()))
    conditions.flow = source;
  if (entry.temperature.is_set() || entry.heat_outflow.is_set())
    conditions.heat = source;
  if (entry.concentration.is_set())
    conditions.tracer = source;
  if (entry.water_level.is_set())
    conditions.water = source;
  if (entry.spring.is_set()) {
    conditions.spring = source;
    conditions.displacement = {};
  }
  if (entry.sets_support())
    conditions.displacement = source;
  if (entry.sets_load())
    conditions.load = source;
}

/// The tag through which an entry selects an edge as its own, if it does.
template <int dim>
std::optional<Tag> selects_edge(const Mesh<dim>& mesh, const BoundaryCondition& entry,
                                const Selector& selector,
                                const typename Mesh<dim>::FractureEdge& edge) {
  std::optional<Tag> tag;
  if (!entry.regions.empty() && selector.has_label(edge.tag.label))
    tag = edge.tag;
  if (!tag && entry.fracture_edges_only) {
    // Without regions, a rim inside the rock can be chosen too: that is how a well is placed.
    if (entry.regions.empty() && (edge.n_cells == 1 || entry.where.is_set()))
      tag = edge.tag;
    for (const Index face : edge.boundary_faces)
      if (face != no_index && selector.has_label(mesh.boundary[face].tag.label))
        tag = mesh.boundary[face].tag;
  }
  return tag && selector.passes(mesh.site(edge)) ? tag : std::nullopt;
}

template <int dim>
void inherit_from_faces(const Mesh<dim>& mesh, BoundaryAssignment& result) {
  for (Index e = 0; e < count(mesh.edges); ++e) {
    auto& own = result.edges[e];
    const BoundaryAssignment::Conditions given = own;
    result.edge_follows_faces.push_back(!own.displacement && !own.load);
    for (const Index face : mesh.edges[e].boundary_faces) {
      if (face == no_index)
        continue;
      const auto& around = result.faces[face];
      using Conditions = BoundaryAssignment::Conditions;
      for (const auto kind : {&Conditions::flow, &Conditions::heat, &Conditions::tracer})
        if (!(given.*kind) && (around.*kind).entry > (own.*kind).entry)
          own.*kind = around.*kind;
      if (result.edge_follows_faces[e] != 0 && around.load.entry > own.load.entry)
        own.load = around.load;
      if (result.edge_follows_faces[e] != 0 && around.water.entry > own.water.entry)
        own.water = around.water;
    }
  }
}

/// To the sides of the excavated cells that it selects, and to the edges of the fractures on them.
template <int dim>
void apply_to_walls(const Mesh<dim>& mesh, const Model& model, Index entry,
                    const WallSelector<dim>& selector, double time, const Excavation& excavation,
                    BoundaryAssignment& result) {
  for (Index c = 0; c < count(excavation.rock); ++c) {
    const auto& cell = mesh.rock[c];
    if (excavation.rock[c] == no_index || !selector.surrounds(c, excavation.rock[c]))
      continue;
    const auto apply = [&](Index trace, const auto& nodes) {
      if (const Site site = mesh.site_at(centroid(mesh.corners(nodes)), cell.tag, time);
          selector.passes(site))
        apply_entry(model, {entry, cell.tag}, site, result.excavated[trace]);
    };
    for (int side = 0; side <= dim; ++side) {
      if (!model.boundaries[entry].fracture_edges_only)
        apply(cell.traces[side], without(cell.nodes, side));
      if (cell.fractures[side] != no_index)
        for (const Index e : mesh.fractures[cell.fractures[side]].edges)
          apply(mesh.edges[e].trace, mesh.edges[e].nodes);
    }
  }
}

} // namespace detail

template <int dim>
BoundaryAssignment assign_boundaries(const Mesh<dim>& mesh, const Model& model, double time,
                                     const Excavation& excavation) {
  using namespace detail;
  BoundaryAssignment result;
  result.faces.resize(mesh.boundary.size());
  result.edges.resize(mesh.edges.size());
  std::vector<int> is_used(model.boundaries.size());
  std::deque<WallSelector<dim>> selectors;
  for (const BoundaryCondition& entry : model.boundaries)
    selectors.emplace_back(mesh, model, entry);
  collectively(mesh.comm, [&] {
    for (Index i = 0; i < count(model.boundaries); ++i) {
      const BoundaryCondition& entry = model.boundaries[i];
      if (selectors[i].has_walls()) {
        apply_to_walls(mesh, model, i, selectors[i], time, excavation, result);
        is_used[i] = 1;
      }
      if (!selectors[i].outer)
        continue;
      const Selector& selector = *selectors[i].outer;
      for (Index f = 0; f < count(mesh.boundary) && !entry.fracture_edges_only; ++f)
        if (const auto& face = mesh.boundary[f]; selector.selects(face.tag, mesh.site(face))) {
          if (!excavation.drains(face.trace))
            apply_entry(model, {i, face.tag}, mesh.site(face, time), result.faces[f]);
          is_used[i] = 1;
        }
      for (Index e = 0; e < count(mesh.edges); ++e)
        if (const auto tag = selects_edge(mesh, entry, selector, mesh.edges[e])) {
          apply_entry(model, {i, *tag},
                      mesh.site_at(centroid(mesh.corners(mesh.edges[e].nodes)), *tag, time),
                      result.edges[e]);
          is_used[i] = 1;
        }
    }
  });
  reduce_each(is_used, MPI_MAX, mesh.comm);
  for (Index i = 0; i < count(is_used); ++i)
    if (const auto& origin = model.boundaries[i].origin; is_used[i] == 0)
      throw InputError((origin.empty() ? concat("boundaries.", i) : origin) +
                       " selects no outer face and no fracture edge. Check its 'regions', and its "
                       "'where', which is tested at the centres of faces or edges.");
  if (model.has_mechanics())
    free_loaded_faces(mesh, model, result);
  inherit_from_faces(mesh, result);
  return result;
}

} // namespace fissura
