#pragma once

#include <fissura/discretization/flow/flow_unknowns.h>
#include <fissura/discretization/flow/water_table.h>

#include <deque>
#include <map>

namespace fissura::detail {

/// Foresees where the heads go after a solve on a wrong branch of the water table, by nonlinear
/// Gauss–Seidel on the heads near it. Newton's method alone moves a front by a cell per solve, and
/// floods each hollow whose way out it has not yet found.
template <int dim>
class TableRelaxation {
public:
  static constexpr int n = dim + 1;
  using Cell = typename WaterTable<dim>::Cell;

  /// See WaterTable::Cell::element for the elements.
  struct System {
    const Matrix& matrix; ///< Of the solve.
    const FlowUnknowns<dim>& unknowns;
    const FlowBoundary<dim>& boundary;
    std::function<LocalFlow<n>(Index element)> flow; ///< At the solved heads, on its branch.
    std::function<void(Index element, const LocalFlow<n>&)> add_to_matrix;
  };

  /// It refers to its arguments, and leaves the table as it was.
  TableRelaxation(const Mesh<dim>& mesh, WaterTable<dim>& table, const FlowState& solved,
                  const System& system)
      : mesh_(mesh), table_(table), system_(system), rows_(system.matrix.getLocalMatrixHost()),
        n_owned_(mesh.trace_layout.n_owned), heads_(mesh.trace_layout.n_local()),
        shifts_(rows_.numCols()), inflows_(n_owned_),
        traces_(table.rock.size() + table.fractures.size()) {
    users_.reserve(traces_.size() * n);
    table.for_each_head(solved, [&](Cell& cell, int i, Index trace, double head) {
      traces_[cell.element][i] = trace;
      users_.push_back({head, cell.element, i, heads_[trace].first_user});
      heads_[trace].first_user = count(users_) - 1;
      heads_[trace].is_in_fracture |= cell.element >= count(table.rock);
    });
    for (Index trace = 0; trace < n_owned_; ++trace) {
      heads_[trace].is_free =
          heads_[trace].first_user != no_index && !system.boundary.has_head(trace);
      find_room(trace);
    }
    for (const auto& patch : system.boundary.patches())
      if (patch.kind == FlowBoundary<dim>::Kind::seepage)
        heads_[patch.trace].ceiling = patch.head - solved.traces[patch.trace];
  }
  TableRelaxation(const TableRelaxation&) = delete;
  TableRelaxation& operator=(const TableRelaxation&) = delete;
  ~TableRelaxation() {
    for (const auto& [element, cell] : originals_)
      table_.cell(element) = cell;
  }

  /// Collective. By local trace: the change of its head [m]. Steps below the `tolerance` do not
  /// spread.
  std::vector<double> run(double tolerance) {
    // Of a tenth of all heads each. It mostly ends far sooner, but half done it misleads.
    constexpr int most_rounds = 2000;
    return_to_branches();
    for (int round = 0; round < most_rounds && any_rank(!queue_.empty(), mesh_.comm); ++round) {
      for (Index left = n_owned_ / 10 + 1; left > 0 && !queue_.empty(); --left) {
        const Index trace = queue_.front();
        queue_.pop_front();
        heads_[trace].is_queued = false;
        relax(trace, tolerance);
      }
      for (const Index ghost : moved_ghosts(tolerance)) {
        change_branches(ghost);
        for_each_neighbour(ghost, [&](Index other) { enqueue(other); });
      }
    }
    std::vector<double> by_trace(heads_.size());
    for (Index trace = 0; trace < count(heads_); ++trace)
      by_trace[trace] = shift_of(trace);
    return by_trace;
  }

private:
  struct User {
    double head; ///< As solved. A wall's differs from its trace.
    Index element;
    int number;
    Index next;
  };
  struct Head {
    double lowest = -HUGE_VAL, highest = HUGE_VAL; ///< The shifts that keep all branches.
    double ceiling = HUGE_VAL;                     ///< The shift at which it seeps.
    double noise = 0;
    Index first_user = no_index;
    bool is_in_fracture = false;
    bool is_free = false, is_queued = false; ///< A ghost is neither.

    double nearest_to(double shift) const {
      return std::min(std::max(shift, lowest), std::min(highest, ceiling));
    }
  };

  double shift_of(Index trace) const {
    return shifts_[system_.unknowns.of_traces(std::array{trace})[0]];
  }

  template <class Visitor>
  void for_each_user(Index trace, Visitor visit) {
    for (Index k = heads_[trace].first_user; k != no_index; k = users_[k].next)
      visit(users_[k], table_.cell(users_[k].element));
  }
  /// The free ones.
  template <class Visitor>
  void for_each_neighbour(Index trace, Visitor visit) const {
    for (Index k = heads_[trace].first_user; k != no_index; k = users_[k].next)
      for (const Index other : traces_[users_[k].element])
        if (heads_[other].is_free)
          visit(other);
  }
  void enqueue(Index trace) {
    if (!std::exchange(heads_[trace].is_queued, true))
      queue_.push_back(trace);
  }

  /// Collective. Takes their owners' shifts, and returns those that change by over `tolerance`.
  std::vector<Index> moved_ghosts(double tolerance) {
    std::vector<double> before;
    for (Index ghost = n_owned_; ghost < count(heads_); ++ghost)
      before.push_back(shift_of(ghost));
    system_.unknowns.distribution().update_ghosts(shifts_);
    std::vector<Index> moved;
    for (Index ghost = n_owned_; ghost < count(heads_); ++ghost)
      if (std::abs(shift_of(ghost) - before[ghost - n_owned_]) > tolerance)
        moved.push_back(ghost);
    return moved;
  }

  void find_room(Index trace) {
    Head& own = heads_[trace];
    own.lowest = -HUGE_VAL;
    own.highest = HUGE_VAL;
    for_each_user(trace, [&](const User& user, const Cell& cell) {
      own.noise = std::max(own.noise, cell.noise());
      const auto bound = [&](double kink) {
        if (kink <= table_.least_head(trace) + cell.noise())
          return;
        if (kink <= cell.at[user.number])
          own.lowest = std::max(own.lowest, kink - user.head);
        else
          own.highest = std::min(own.highest, kink - user.head);
      };
      cell.is_dry ? cell.for_each_kink(user.number, bound) : bound(cell.entry_heads[user.number]);
    });
  }

  /// Collective. A head that has left its branch goes back to the kink, or to where it seeps.
  void return_to_branches() {
    std::vector<Index> moved;
    for (Index trace = 0; trace < n_owned_; ++trace)
      if (heads_[trace].is_free && (shifts_[trace] = heads_[trace].nearest_to(0)) != 0)
        moved.push_back(trace);
    while (any_rank(!moved.empty(), mesh_.comm)) {
      move_pools_with(std::move(moved));
      moved = moved_ghosts(0);
    }
  }

  /// A pool is all but level, compared with how far it has left its branch.
  void move_pools_with(std::vector<Index> moved) {
    const auto solved = [&](Index trace) { return users_[heads_[trace].first_user].head; };
    for (Index k = 0; k < count(moved); ++k) {
      const Index trace = moved[k];
      const double shift = shift_of(trace);
      for_each_neighbour(trace, [&](Index other) {
        enqueue(other);
        if (shifts_[other] != 0 ||
            !(std::abs(solved(other) - solved(trace)) < 0.1 * std::abs(shift)))
          return;
        shifts_[other] = heads_[other].nearest_to(shift);
        if (shifts_[other] != 0)
          moved.push_back(other);
      });
    }
  }

  /// Balances one head, from kink to kink. In the rock, a step spreads only to heads that it may
  /// take to one. In a fracture, even a small one moves much water.
  void relax(Index trace, double tolerance) {
    constexpr int most_kinks = 8;
    constexpr double least_share_of_room = 0.005;
    const Head& own = heads_[trace];
    const double before = shifts_[trace];
    for (int n_kinks = 0; n_kinks < most_kinks; ++n_kinks) {
      double inflow = inflows_[trace], diagonal = 0;
      for (auto k = rows_.graph.row_map(trace); k < rows_.graph.row_map(trace + 1); ++k) {
        const Index column = rows_.graph.entries(k);
        inflow -= rows_.values(k) * shifts_[column];
        diagonal = column == trace ? rows_.values(k) : diagonal;
      }
      const double wanted = std::min(shifts_[trace] + inflow / diagonal, own.ceiling);
      if (!std::isfinite(wanted))
        return;
      shifts_[trace] =
          std::max(own.lowest - 2 * own.noise, std::min(wanted, own.highest + 2 * own.noise));
      if (shifts_[trace] == wanted)
        break;
      change_branches(trace);
    }
    if (const double step = std::abs(shifts_[trace] - before);
        step > std::max(tolerance, 100 * own.noise))
      for_each_neighbour(trace, [&](Index other) {
        const Head& next = heads_[other];
        if (next.is_in_fracture ||
            step > least_share_of_room *
                       std::min(shifts_[other] - next.lowest, next.highest - shifts_[other]))
          enqueue(other);
      });
  }

  /// Puts its cells on the branches of its shifted head.
  void change_branches(Index trace) {
    for_each_user(trace, [&](const User& user, Cell& cell) {
      const double next =
          std::max(user.head + shift_of(trace), table_.least_head(trace) + cell.noise());
      if (!cell.has_kink_between(user.number, cell.at[user.number], next, 0))
        return;
      originals_.try_emplace(user.element, cell);
      const LocalFlow<n> old = system_.flow(user.element);
      cell.at[user.number] = next;
      const bool dries = !cell.is_dry && !cell.is_wet(cell.at);
      cell.is_dry |= dries;
      LocalFlow<n> change = system_.flow(user.element);
      for (int i = 0; i < n; ++i) {
        if (const Index row = traces_[user.element][i]; heads_[row].is_free) {
          inflows_[row] += change.outflow[i] - old.outflow[i];
          if (dries) {
            find_room(row);
            enqueue(row);
          }
        }
        for (int j = 0; j < n; ++j)
          change.matrix[i][j] -= old.matrix[i][j];
      }
      system_.add_to_matrix(user.element, change);
    });
    find_room(trace);
  }

  const Mesh<dim>& mesh_;
  WaterTable<dim>& table_;
  const System& system_;
  Matrix::local_matrix_type rows_;
  Index n_owned_;
  std::vector<Head> heads_;                  ///< By local trace.
  std::vector<double> shifts_;               ///< By unknown. Owned traces have their own numbers.
  std::vector<double> inflows_;              ///< At the solved heads.
  std::vector<std::array<Index, n>> traces_; ///< By element.
  std::vector<User> users_;
  std::deque<Index> queue_;
  std::map<Index, Cell> originals_;
};

} // namespace fissura::detail
