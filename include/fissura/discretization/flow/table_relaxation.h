#pragma once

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
    std::function<bool(Index trace)> is_free;
    std::function<LocalFlow<n>(Index element)> flow; ///< At the solved heads, on its branch.
    std::function<void(Index element, const LocalFlow<n>&)> add_to_matrix;
  };

  /// It refers to its arguments, and leaves the table as it was.
  TableRelaxation(const Mesh<dim>& mesh, WaterTable<dim>& table, const FlowState& solved,
                  const System& system)
      : table_(table), system_(system), rows_(system.matrix.getLocalMatrixHost()),
        n_owned_(mesh.trace_layout.n_owned), heads_(n_owned_), shifts_(rows_.numCols()),
        inflows_(n_owned_), traces_(table.rock.size() + table.fractures.size()) {
    users_.reserve(traces_.size() * n);
    table.for_each_head(solved, [&](Cell& cell, int i, Index trace, double head) {
      traces_[cell.element][i] = trace;
      if (trace >= n_owned_)
        return;
      users_.push_back({cell.element, i, head, heads_[trace].first_user});
      heads_[trace].first_user = count(users_) - 1;
    });
    for (Index trace = 0; trace < n_owned_; ++trace) {
      heads_[trace].is_free = heads_[trace].first_user != no_index && system.is_free(trace);
      find_room(trace);
    }
  }
  TableRelaxation(const TableRelaxation&) = delete;
  TableRelaxation& operator=(const TableRelaxation&) = delete;
  ~TableRelaxation() {
    for (const auto& [element, cell] : originals_)
      table_.cell(element) = cell;
  }

  /// By owned trace: the change of its head [m]. Steps below the `tolerance` do not spread.
  std::vector<double> run(double tolerance) {
    return_to_branches();
    constexpr GlobalIndex most_sweeps = 10; // over all heads; they cost about one solve
    for (GlobalIndex left = most_sweeps * n_owned_; left > 0 && !queue_.empty(); --left) {
      const Index trace = queue_.front();
      queue_.pop_front();
      heads_[trace].is_queued = false;
      relax(trace, tolerance);
    }
    return {shifts_.begin(), shifts_.begin() + n_owned_};
  }

private:
  struct User {
    Index element;
    int number;
    double head; ///< As solved. A wall's differs from its trace.
    Index next;
  };
  struct Head {
    double lowest = -HUGE_VAL, highest = HUGE_VAL; ///< The shifts that keep all branches.
    double noise = 0;
    Index first_user = no_index;
    bool is_free = false, is_queued = false;
  };

  template <class Visitor>
  void for_each_user(Index trace, Visitor visit) {
    for (Index k = heads_[trace].first_user; k != no_index; k = users_[k].next)
      visit(users_[k], table_.cell(users_[k].element));
  }
  template <class Visitor>
  void for_each_neighbour(Index trace, Visitor visit) {
    for (auto k = rows_.graph.row_map(trace); k < rows_.graph.row_map(trace + 1); ++k)
      if (const Index other = rows_.graph.entries(k); other < n_owned_ && heads_[other].is_free)
        visit(other);
  }
  void enqueue(Index trace) {
    if (!std::exchange(heads_[trace].is_queued, true))
      queue_.push_back(trace);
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

  /// A head that has left its branch goes back to the kink. A pool that has risen with it follows.
  void return_to_branches() {
    std::vector<Index> moved;
    for (Index trace = 0; trace < n_owned_; ++trace)
      if (const Head& own = heads_[trace]; own.is_free && (own.lowest > 0 || own.highest < 0)) {
        shifts_[trace] = own.lowest > 0 ? own.lowest : own.highest;
        moved.push_back(trace);
      }
    const auto solved = [&](Index trace) { return users_[heads_[trace].first_user].head; };
    for (Index k = 0; k < count(moved); ++k) {
      const Index trace = moved[k];
      for_each_neighbour(trace, [&](Index other) {
        enqueue(other);
        if (shifts_[other] != 0 ||
            !(std::abs(solved(other) - solved(trace)) < 0.1 * std::abs(shifts_[trace])))
          return;
        shifts_[other] =
            std::max(heads_[other].lowest, std::min(shifts_[trace], heads_[other].highest));
        if (shifts_[other] != 0)
          moved.push_back(other);
      });
    }
  }

  /// Balances one head, from kink to kink. A step spreads only to heads that it may take to one.
  void relax(Index trace, double tolerance) {
    const Head& own = heads_[trace];
    const double before = shifts_[trace];
    for (int n_kinks = 0; n_kinks < 8; ++n_kinks) {
      double inflow = inflows_[trace], diagonal = 0;
      for (auto k = rows_.graph.row_map(trace); k < rows_.graph.row_map(trace + 1); ++k) {
        const Index column = rows_.graph.entries(k);
        inflow -= rows_.values(k) * shifts_[column];
        diagonal = column == trace ? rows_.values(k) : diagonal;
      }
      const double wanted = shifts_[trace] + inflow / diagonal;
      if (!std::isfinite(wanted))
        return;
      if (wanted >= own.lowest - 2 * own.noise && wanted <= own.highest + 2 * own.noise) {
        shifts_[trace] = wanted;
        break;
      }
      shifts_[trace] =
          wanted < own.lowest ? own.lowest - 2 * own.noise : own.highest + 2 * own.noise;
      change_branches(trace);
    }
    if (const double step = std::abs(shifts_[trace] - before);
        step > std::max(tolerance, 100 * own.noise))
      for_each_neighbour(trace, [&](Index other) {
        const Head& next = heads_[other];
        if (step > 0.02 * std::min(shifts_[other] - next.lowest, next.highest - shifts_[other]))
          enqueue(other);
      });
  }

  void change_branches(Index trace) {
    for_each_user(trace, [&](const User& user, Cell& cell) {
      const double next =
          std::max(user.head + shifts_[trace], table_.least_head(trace) + cell.noise());
      if (!cell.has_kink_between(user.number, cell.at[user.number], next, 0))
        return;
      originals_.try_emplace(user.element, cell);
      const LocalFlow<n> old = system_.flow(user.element);
      cell.at[user.number] = next;
      const bool dries = !cell.is_dry && !cell.is_wet(cell.at);
      cell.is_dry |= dries;
      LocalFlow<n> change = system_.flow(user.element);
      for (int i = 0; i < n; ++i) {
        if (const Index row = traces_[user.element][i]; row < n_owned_) {
          inflows_[row] += change.outflow[i] - old.outflow[i];
          if (dries && heads_[row].is_free) {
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

  WaterTable<dim>& table_;
  const System& system_;
  Matrix::local_matrix_type rows_;
  Index n_owned_;
  std::vector<Head> heads_;
  std::vector<double> shifts_, inflows_;     ///< The second at the solved heads.
  std::vector<std::array<Index, n>> traces_; ///< By element.
  std::vector<User> users_;
  std::deque<Index> queue_;
  std::map<Index, Cell> originals_;
};

} // namespace fissura::detail
