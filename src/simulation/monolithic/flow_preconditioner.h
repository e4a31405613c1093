#pragma once

#include "../../solvers/contact_equations.h"
#include "../../solvers/gathered_factors.h"
#include "flow_tangent.h"

#include <fissura/base/sparse_blocks.h>
#include <fissura/discretization/mechanics/contact_points.h>
#include <fissura/solvers/direct_solver.h>
#include <fissura/solvers/multigrid.h>
#include <fissura/solvers/unconfined_solver.h>

#include <numeric>

namespace fissura::detail {

/// An approximate inverse of the flow's Schur complement. The rock yields to its heads by the β of
/// the fixed-stress splitting, and each contact point as if only its own nodes moved.
///
/// The heads of fractures and wells are solved by LU factors, with how those openings change the
/// transmissivities. A V-cycle for all heads lies between two such solves. Its functions are
/// collective.
template <int dim>
class FlowPreconditioner {
public:
  /// It refers to its arguments.
  FlowPreconditioner(HybridDarcy<dim>& darcy, const DiscreteModel<dim>& problem,
                     const std::vector<ContactPoint<dim>>& points)
      : darcy_(darcy), problem_(problem), mesh_(problem.mesh), points_(points),
        cells_(mesh_.fracture_layout, 1, mesh_.comm), moduli_(wall_moduli(problem)),
        rows_(darcy.conduit_unknowns()),
        block_map_(contiguous_map(count(rows_) + mesh_.fracture_layout.n_owned + count(points),
                                  mesh_.comm)),
        numbers_(darcy.unknowns().layout().n_local(), -1), cell_numbers_(mesh_.fractures.size()),
        load_(block_map_), solved_(block_map_), first_(darcy.map()), rest_(darcy.map()) {
    const auto first = static_cast<double>(sum_over_lower_ranks(local_size(load_), mesh_.comm));
    for (Index i = 0; i < count(rows_); ++i)
      numbers_[rows_[i]] = first + i;
    darcy.unknowns().distribution().update_ghosts(numbers_);
    std::iota(cell_numbers_.begin(), cell_numbers_.end(), first + count(rows_));
    cells_.update_ghosts(cell_numbers_);
    first_point_ = static_cast<GlobalIndex>(first) + count(rows_) + mesh_.fracture_layout.n_owned;
  }

  /// The next matrix has other given heads.
  void forget() { multigrid_.reset(); }

  /// After both have been linearised. `rock` is the β of each local rock cell.
  void update(FlowTangent<dim>& flow, const ContactEquations& contact, std::vector<double> rock) {
    Matrix& matrix = *darcy_.matrix();
    const auto values = matrix.getLocalMatrixHost().values;
    const std::vector<double> plain(values.data(), values.data() + values.size());
    find_responses(contact);
    stabilization_.rock = rock;
    for (Index c = 0; c < count(rock); ++c)
      rock[c] *= flow.yields_to_head(Medium::rock, c)
                     ? steering::contact::stabilization_share * rock_volume(c)
                     : 0;
    flow.add_storage(Medium::rock, rock);
    factorize_block(flow);

    std::vector<double> storage = stabilization_.fractures;
    for (Index c = 0; c < count(storage); ++c)
      storage[c] *=
          flow.yields_to_head(Medium::fracture, c) ? problem_.volume(Medium::fracture, c) : 0;
    flow.add_storage(Medium::fracture, storage);
    if (schur_.is_null())
      schur_ = Teuchos::rcp(new Matrix(matrix, Teuchos::Copy));
    std::copy_n(values.data(), values.size(), schur_->getLocalMatrixHost().values.data());
    std::copy(plain.begin(), plain.end(), values.data());
    for_each_entry_of_rows(*schur_, [](Index row, Index column, double& value) {
      value *= row == column ? 1 + 1e-12 : 1; // so that a cluster which floats keeps its level
    });
    if (!darcy_.is_unconfined())
      unconfined_.reset();
    if (unconfined_)
      unconfined_->take_new_values();
    else if (darcy_.is_unconfined())
      unconfined_ = unconfined_solver(schur_, [this] { return darcy_.coarse_space(); });
    else if (multigrid_)
      multigrid_->follow_drift();
    else
      multigrid_.emplace(schur_, [this] { return darcy_.coarse_space(); });
  }

  void apply(const Vector& residual, Vector& heads) {
    first_.putScalar(0);
    rest_.assign(residual);
    if (factors_) {
      solve_block(residual, first_);
      schur_->apply(first_, rest_, Teuchos::NO_TRANS, -1, 1);
      clear_block(rest_);
    }
    if (unconfined_)
      unconfined_->precondition(rest_, heads);
    else
      multigrid_->apply(rest_, heads, Teuchos::NO_TRANS, 1, 0);
    if (!factors_)
      return;
    clear_block(heads);
    rest_.assign(residual);
    schur_->apply(heads, rest_, Teuchos::NO_TRANS, -1, 1);
    solve_block(rest_, heads);
  }

  /// The owned unknowns of fractures and wells.
  const std::vector<Index>& rows() const { return rows_; }
  /// What the last update() has taken the cells to yield.
  const Stabilization& stabilization() const { return stabilization_; }

private:
  double rock_volume(Index c) {
    while (count(volumes_) <= c)
      volumes_.push_back(problem_.volume(Medium::rock, count(volumes_)));
    return volumes_[c];
  }

  template <class Visitor>
  void for_each_entry_of_rows(const Matrix& matrix, Visitor visit) const {
    const auto local = matrix.getLocalMatrixHost();
    for (const Index row : rows_)
      for (auto k = local.graph.row_map(row); k < local.graph.row_map(row + 1); ++k)
        visit(row, local.graph.entries(k), local.values(k));
  }

  /// Of a cell without contact points, per pressure.
  double free_opening(Index c) const {
    return problem_.materials.has_contact(c) || problem_.materials.fractures[c].is_excavated
               ? 0
               : 1 / cell_crack_stiffness(problem_, c, moduli_[c] / 4);
  }

  double share_of_corner() const { return 1.0 / n_simplex_nodes(dim, mesh_.order); }

  void find_responses(const ContactEquations& contact) {
    std::vector<double> openings(mesh_.fractures.size());
    reliefs_ = openings;
    responses_.clear();
    for (Index p = 0; p < count(points_); ++p) {
      const auto response = responses_.emplace_back(contact.response(p));
      for (const auto& corner : points_[p].corners) {
        openings[corner.cell] += share_of_corner() * response.opening * points_[p].area;
        reliefs_[corner.cell] += share_of_corner() * response.relief;
      }
    }
    cells_.add_to_owners(openings);
    cells_.update_ghosts(openings);
    cells_.add_to_owners(reliefs_);
    stabilization_.fractures.resize(openings.size());
    for (Index c = 0; c < count(openings); ++c) {
      const auto& p = problem_.materials.fractures[c];
      stabilization_.fractures[c] = (openings[c] + free_opening(c)) * p.biot * p.biot *
                                    problem_.model.specific_weight() / p.width;
    }
    yields_ = std::move(openings);
  }

  /// To keep it sparse, the block has two more kinds of unknown: the opening of each cell, and the
  /// force on each point, both scaled to heads.
  void factorize_block(const FlowTangent<dim>& flow) {
    if (block_map_->getGlobalNumElements() == 0)
      return;
    const double weight = problem_.model.specific_weight();
    const auto opening_per_head = [&](Index c) {
      return weight / cell_crack_stiffness(problem_, c, moduli_[c] / 4);
    };
    std::vector<double> scales(mesh_.fractures.size());
    for (Index c = 0; c < count(scales); ++c)
      scales[c] = opening_per_head(c);
    std::vector<MatrixEntry> listed;
    const auto add = [&](double row, double column, double value) {
      if (row >= 0 && column >= 0 && value != 0)
        listed.push_back({static_cast<GlobalIndex>(row), static_cast<GlobalIndex>(column), value});
    };
    const auto number = [&](Index unknown) {
      return unknown == flow.given() ? -1 : numbers_[unknown];
    };
    const auto centre = [&](Index c) { return number(flow.fractures()[c].unknowns[dim]); };
    const auto yields = [&](Index c) { return yields_[c] + free_opening(c) > 0; };

    for_each_entry_of_rows(*darcy_.matrix(), [&](Index row, Index column, double value) {
      add(numbers_[row], numbers_[column], row == column ? (1 + 1e-15) * value : value);
    });
    for (Index p = 0; p < count(points_); ++p) {
      const auto point = static_cast<double>(first_point_ + p);
      add(point, point, 1);
      for (const auto& corner : points_[p].corners)
        if (const double opening = responses_[p].opening * points_[p].area; opening > 0) {
          add(point, centre(corner.cell),
              -corner.area / points_[p].area * flow.push_per_head(corner.cell) / weight);
          add(cell_numbers_[corner.cell], point,
              -share_of_corner() * opening * weight / scales[corner.cell]);
        }
    }
    for (Index c = 0; c < mesh_.fracture_layout.n_owned; ++c) {
      add(cell_numbers_[c], cell_numbers_[c], 1);
      add(cell_numbers_[c], centre(c), -free_opening(c) * flow.push_per_head(c) / scales[c]);
      const double volume = yields(c) && flow.yields_to_head(Medium::fracture, c)
                                ? problem_.materials.fractures[c].biot *
                                      mesh_.shape(mesh_.fractures[c]).measure * scales[c]
                                : 0;
      for (int i = 0; i <= dim; ++i)
        add(number(flow.fractures()[c].unknowns[i]), cell_numbers_[c],
            flow.inverse_step() * flow.fractures()[c].shares[i] * volume);
    }
    // A well's crack is part of its cell's opening, but stores nothing.
    const auto add_opening = [&](double row, Index c, double factor) {
      if (yields(c))
        add(row, cell_numbers_[c], factor * scales[c]);
      for (const auto& [cell, well, rate, compliance] : flow.entries())
        if (cell == c) {
          const double per_head = factor * compliance * flow.push_per_head(c);
          add(row, number(flow.unknown_of_well(well)), per_head);
          add(row, centre(c), -per_head * (1 - reliefs_[c]));
        }
    };
    for (const auto& [unknown, c, outflow] : flow.conveyances()) {
      const auto& slopes = flow.slopes()[c];
      add_opening(number(unknown), c, outflow * flow.gains_per_aperture()[c] * slopes.own);
      if (slopes.other > 0.1) // less only fills the factors
        add_opening(number(unknown), slopes.neighbour,
                    outflow * flow.gains_per_aperture()[c] * slopes.other);
    }
    const RCP<Matrix> block = assemble_matrix(block_map_, block_map_, std::move(listed));
    if (factors_)
      factors_->take(block);
    else
      factors_.emplace(block);
  }

  /// Overwrites the block's rows of `heads`.
  void solve_block(const Vector& residual, Vector& heads) {
    const double* in = entries(residual);
    std::transform(rows_.begin(), rows_.end(), entries(load_), [&](Index row) { return in[row]; });
    factors_->solve(load_, solved_);
    const double* solved = entries(solved_);
    double* out = entries(heads);
    for (const Index row : rows_)
      out[row] = *solved++;
  }

  void clear_block(Vector& vector) const {
    double* values = entries(vector);
    for (const Index row : rows_)
      values[row] = 0;
  }

  HybridDarcy<dim>& darcy_;
  const DiscreteModel<dim>& problem_;
  const Mesh<dim>& mesh_;
  const std::vector<ContactPoint<dim>>& points_;
  DistributedSpace cells_;
  std::vector<double> moduli_, volumes_;
  std::vector<Index> rows_;
  RCP<const Map> block_map_;
  std::vector<double> numbers_, cell_numbers_; ///< In the block, or −1; by local unknown and cell.
  GlobalIndex first_point_ = 0;
  std::vector<ContactEquations::Response> responses_;
  std::vector<double> yields_, reliefs_; ///< Their means by cell, the first per pressure.
  Stabilization stabilization_;
  RCP<Matrix> schur_;
  std::optional<Multigrid> multigrid_;
  std::unique_ptr<UnconfinedSolver> unconfined_; ///< In its place, while any rock is dry.
  std::optional<DiagonalLu> factors_;
  Vector load_, solved_, first_, rest_;
};

} // namespace fissura::detail
