#pragma once

#include <fissura/base/errors.h>
#include <fissura/discretization/mechanics/dirichlet_conditions.h>
#include <fissura/discretization/mechanics/rigid_motions.h>
#include <fissura/mesh/rock_pieces.h>

namespace fissura::detail {

/// A motion given by its weights on rigid_motion(), in words.
template <int dim>
std::string describe_motion(const std::array<double, n_rigid_motions<dim>>& weights,
                            const Frame& frame) {
  Vec<dim> shift;
  Vec<3> spin;
  for (int m = 0; m < n_rigid_motions<dim>; ++m)
    (m < dim ? shift[m] : spin[dim == 2 ? frame.axes[2] : m - dim]) = weights[m];
  const bool rotates = spin.norm() > 1e-6 * shift.norm();
  Vec<3> axis = rotates ? spin / spin.norm() : frame.to_world(shift) / shift.norm();
  std::string name;
  for (int d = 0; d < 3; ++d) {
    axis[d] = std::round(1000 * axis[d]) / 1000 + 0.0;
    if (std::abs(axis[d]) == 1)
      name = "xyz"[d];
  }
  return (rotates ? "rotation about " : "translation along ") +
         (name.empty() ? to_text(axis) : name);
}

/// The motions that span the null space of a Gram matrix, by elimination in order.
template <int dim>
std::vector<std::string> motions_left(const double* gram, const Frame& frame) {
  constexpr int n = n_rigid_motions<dim>;
  using Weights = std::array<double, n>;
  const auto product = [&](const Weights& a, const Weights& b) {
    double sum = 0;
    for (int i = 0; i < n * n; ++i)
      sum += a[i / n] * gram[i] * b[i % n];
    return sum;
  };
  double trace = 0;
  for (int m = 0; m < n; ++m)
    trace += gram[m * n + m];

  std::vector<Weights> held;
  std::vector<std::string> left;
  for (int m = 0; m < n; ++m) {
    Weights motion{};
    motion[m] = 1;
    for (const Weights& other : held) {
      const double overlap = product(motion, other) / product(other, other);
      for (int i = 0; i < n; ++i)
        motion[i] -= overlap * other[i];
    }
    if (product(motion, motion) > 1e-13 * trace)
      held.push_back(motion);
    else
      left.push_back(describe_motion<dim>(motion, frame));
  }
  return left;
}

/// The rigid motions that the Dirichlet conditions leave to a piece of the mesh, in words.
template <int dim>
struct FreeMotions {
  Vec<dim> centre;
  std::vector<std::string> motions;
};

/// Collective. By piece. A node may be in none.
template <int dim>
std::vector<FreeMotions<dim>>
free_motions(const DiscreteModel<dim>& problem, const DirichletConditions<dim>& dirichlet,
             const std::vector<Index>& piece_of_node, Index n_pieces) {
  const Mesh<dim>& mesh = problem.mesh;
  constexpr int n = n_rigid_motions<dim>;
  // Each piece's bounding box, as the maxima of x and of −x.
  std::vector<double> bounds(n_pieces * 2 * dim, std::numeric_limits<double>::lowest());
  for (Index node = 0; node < count(mesh.nodes); ++node)
    for (int i = 0; i < 2 * dim && piece_of_node[node] != no_index; ++i) {
      double& bound = bounds[piece_of_node[node] * 2 * dim + i];
      bound = std::max(bound, (i < dim ? 1 : -1) * mesh.nodes[node].position[i % dim]);
    }
  reduce_each(bounds, MPI_MAX, mesh.comm);
  const auto box_of = [&](Index piece) {
    Vec<dim> centre, size;
    for (int d = 0; d < dim; ++d) {
      const double upper = bounds[piece * 2 * dim + d], lower = -bounds[(piece * 2 + 1) * dim + d];
      centre[d] = (upper + lower) / 2;
      size[d] = upper - lower;
    }
    return std::pair(centre, size.norm());
  };

  std::vector<double> gram(n_pieces * n * n);
  const auto hold = [&](Index node, const Vec<dim>& direction) {
    const Index piece = piece_of_node[node];
    if (piece == no_index || !mesh.node_layout.owns(node))
      return;
    const auto [centre, size] = box_of(piece);
    const Vec<dim> arm = size > 0 ? (mesh.nodes[node].position - centre) / size : Vec<dim>();
    for (int i = 0; i < n * n; ++i)
      gram[piece * n * n + i] +=
          (direction * rigid_motion(i / n, arm)) * (direction * rigid_motion(i % n, arm));
  };
  for (Index node = 0; node < count(mesh.nodes); ++node)
    for (int axis = 0; dirichlet.at(node) != nullptr && axis < dirichlet.at(node)->n_fixed; ++axis)
      hold(node, dirichlet.at(node)->axes[axis]);
  for (Index f = 0; f < count(mesh.boundary); ++f)
    for (int k = 0; k < dim && problem.boundaries.faces[f].spring; ++k)
      hold(mesh.boundary[f].nodes[k], mesh.boundary[f].normal);
  reduce_each(gram, MPI_SUM, mesh.comm);

  std::vector<FreeMotions<dim>> pieces;
  pieces.reserve(n_pieces);
  for (Index piece = 0; piece < n_pieces; ++piece)
    pieces.push_back({box_of(piece).first, motions_left<dim>(&gram[piece * n * n], mesh.frame)});
  return pieces;
}

/// Collective. Throws InputError unless the Dirichlet conditions hold every body against every
/// rigid motion.
template <int dim>
void check_no_free_motion(const DiscreteModel<dim>& problem,
                          const DirichletConditions<dim>& dirichlet) {
  const Mesh<dim>& mesh = problem.mesh;
  std::vector<Index> bodies(mesh.nodes.size());
  std::transform(mesh.nodes.begin(), mesh.nodes.end(), bodies.begin(),
                 [](const auto& node) { return node.body; });
  for (const auto& body : free_motions(problem, dirichlet, bodies, mesh.n_bodies))
    if (!body.motions.empty())
      throw InputError(concat(
          "The body around ", to_text(mesh.frame.point(body.centre)),
          mesh.n_bodies > 1 ? concat(", one of ", mesh.n_bodies, " unconnected pieces,") : "",
          " is free to move", problem.time() > 0 ? concat(" at t = ", problem.time(), " s") : "",
          ": ", join(body.motions),
          ". Hold it with 'displacement' or 'normal_displacement' under "
          "'boundaries'."));
}

/// Collective. The same for the pieces that an excavation leaves.
template <int dim>
void check_nothing_is_dug_free(const DiscreteModel<dim>& problem,
                               const DirichletConditions<dim>& dirichlet) {
  const Mesh<dim>& mesh = problem.mesh;
  const std::vector<char> is_removed = problem.excavation.removed_rock();
  if (!any_rank(std::count(is_removed.begin(), is_removed.end(), 1) > 0, mesh.comm))
    return;
  const Components pieces = rock_pieces(mesh, is_removed, [](Index) { return true; });
  std::vector<Index> piece_of_node(mesh.nodes.size(), no_index);
  for (Index c = 0; c < count(mesh.rock); ++c)
    for (const Index node : mesh.rock[c].nodes)
      piece_of_node[node] = std::max(piece_of_node[node], pieces.of[c]);
  for (const auto& cell : mesh.fractures)
    for (int k = 0; k < dim && cell.n_walls == 1; ++k)
      piece_of_node[cell.nodes[k]] = piece_of_node[cell.walls[0][k]];
  for (const auto& piece : free_motions(problem, dirichlet, piece_of_node, pieces.size))
    if (!piece.motions.empty())
      throw InputError(
          concat("At t = ", problem.time(), " s the excavation frees the block around ",
                 to_text(mesh.frame.point(piece.centre)), ", which nothing holds against ",
                 join(piece.motions), ". Excavate it too, or leave rock that holds it."));
}

} // namespace fissura::detail
