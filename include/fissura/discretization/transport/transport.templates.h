#pragma once

#include <fissura/discretization/transport/transport_assembly.templates.h>
#include <fissura/discretization/transport/transport_fluxes.templates.h>
#include <fissura/discretization/transport/transport_limiter.templates.h>
#include <fissura/discretization/transport/transport_results.templates.h>

namespace fissura {

template <int dim>
Transport<dim>::Transport(const DiscreteModel<dim>& problem, const TransportedQuantity& quantity,
                          Advection advection)
    : problem_(problem), quantity_(quantity), advection_(advection), graph_(problem.mesh),
      sides_(graph_.layout, dim + 1, problem.mesh.comm),
      vectors_(graph_.layout, dim, problem.mesh.comm),
      matrix_(graph_.scalars,
              [&](const detail::AssembledMatrix::ElementSink& add) {
                std::vector<Index> nodes;
                for (const auto& junction : graph_.junctions) {
                  nodes.clear();
                  for (Index k = junction.first_side; k < junction.end_side; ++k)
                    nodes.push_back(graph_.sides[k].node);
                  add(nodes.data(), count(nodes));
                }
                for (const auto& wall : graph_.walls)
                  add(std::array{wall.rock.node, wall.fracture}.data(), 2);
              }),
      initial_(graph_.gather(
          P0Space<dim>(problem.mesh)
              .at_centres(
                  [&](const Site& site) { return (problem.model.*quantity.initial).scalar(site); },
                  0))) {}

template <int dim>
std::array<int, 2> Transport<dim>::front_lengths(const Model& model,
                                                 const TransportedQuantity& quantity,
                                                 bool has_interfaces) {
  const bool is_given =
      std::any_of(model.boundaries.begin(), model.boundaries.end(),
                  [&](const BoundaryCondition& entry) { return (entry.*quantity.given).is_set(); });
  return {is_given || has_interfaces ? detail::WallFront::length : 0,
          2 * detail::WallFront::length};
}

template <int dim>
CellValues Transport<dim>::initial_fronts(const TransportCoefficients& coefficients) const {
  const Mesh<dim>& mesh = problem_.mesh;
  const std::vector<double> marks = interfaces(coefficients);
  const auto [of_rock, of_fracture] = front_lengths(problem_.model, quantity_, !marks.empty());
  CellValues fronts{std::vector<double>(mesh.rock.size() * of_rock),
                    std::vector<double>(mesh.fractures.size() * of_fracture)};
  constexpr int length = detail::WallFront::length;
  for (const auto& wall : graph_.walls)
    std::fill_n(&fronts.fractures[(2 * graph_.nodes[wall.fracture].cell + wall.number) * length],
                length, initial_[wall.fracture] - initial_[wall.rock.node]);
  const auto settle = [&](Index side) {
    const Index node = side / (dim + 1);
    const auto& cell = mesh.rock[graph_.nodes[node].cell];
    const Vec<dim> halfway = centroid(mesh.corners(cell.nodes)) + graph_.shapes[side].arm / 2;
    std::fill_n(
        &fronts.rock[graph_.nodes[node].cell * length], length,
        2 * ((problem_.model.*quantity_.initial).scalar(mesh.site_at(halfway, cell.tag, 0)) -
             initial_[node]));
  };
  collectively(mesh.comm, [&] {
    // Backwards, as the first such side of a cell has its front.
    for (auto junction = graph_.junctions.rbegin(); junction != graph_.junctions.rend();
         ++junction) {
      const auto& side = graph_.sides[junction->first_side];
      if (junction->face == no_index || graph_.nodes[side.node].medium != Medium::rock)
        continue;
      const auto& source = problem_.boundaries.faces[junction->face].*quantity_.source;
      if (source && (problem_.model.boundaries[source.entry].*quantity_.given).is_set())
        settle(side.index());
    }
    for (Index side = 0; side < count(marks); ++side)
      if (marks[side] != 0)
        settle(side);
  });
  return fronts;
}

template <int dim>
Vector Transport<dim>::vector_of(const CellValues& values) const {
  Vector vector(matrix()->getRowMap(), false);
  std::copy_n(graph_.gather(values).begin(), graph_.layout.n_owned, entries(vector));
  return vector;
}

template <int dim>
std::vector<double> Transport<dim>::with_ghosts(const Vector& values) const {
  std::vector<double> u(graph_.nodes.size());
  std::copy_n(entries(values), graph_.layout.n_owned, u.begin());
  graph_.scalars.update_ghosts(u);
  return u;
}

template <int dim>
double Transport<dim>::largest_change(const Vector& values) const {
  const double* u = entries(values);
  double largest = 0;
  for (Index i = 0; i < graph_.layout.n_owned; ++i)
    largest = std::max(largest, std::abs(u[i] - old_[i]));
  return max_over_ranks(largest, problem_.mesh.comm);
}

} // namespace fissura
