#pragma once

#include "anchor_points.h"
#include "bolt_pattern.h"
#include "bonded_bar.h"
#include "support_part.h"

#include <fissura/base/exchange.h>

namespace fissura::detail {

/// The Bolts of one support. Each is a BondedBar whose points take the displacement of the cell
/// that they lie in, so it stretches where it crosses a joint that opens.
template <int dim>
class BoltSet : public SupportPart<dim> {
public:
  using typename SupportPart<dim>::Terms;
  using typename SupportPart<dim>::State;

  /// Collective. It refers to the first two arguments.
  BoltSet(const DiscreteModel<dim>& problem, const Support& support, SupportNodes& nodes)
      : problem_(problem), mesh_(problem.mesh), support_(support), given_(*support.bolts),
        rigidity_(given_.young_modulus * pi * given_.diameter * given_.diameter / 4),
        per_metre_(dim == 3 ? 1
                            : 1 / given_.row_spacing.value_or(
                                      given_.pattern ? given_.pattern->spacing : 1)) {
    if (given_.pattern)
      lay_out_pattern();
    for (const auto& path : given_.paths)
      add_bolt(position_of(path[0]), position_of(path[1]), no_index);
    locate_points(nodes);
    for (const Bolt& bolt : bolts_)
      if (bolt.facet == no_index && bolt.terms.back().empty())
        refuse(bolt, "does not end in the rock, but outside the mesh");
    if (problem.time() == 0) {
      const std::vector<int> is_in_rock = points_in_rock();
      for (const Bolt& bolt : bolts_)
        if (bolt.facet == no_index && is_in_rock[bolt.first_point + count(bolt.terms) - 1] == 0)
          refuse(bolt, "does not end in the rock, but in an excavation");
    }
    if (is_anchored() || given_.plate)
      spread_anchors(nodes);
  }

  Index state_size() const override { return state_size_; }

  void begin_step(State& state) override {
    const std::vector<int> is_in_rock = points_in_rock(), is_due = bolts_due();
    for (Index b = 0; b < count(bolts_); ++b) {
      Bolt& bolt = bolts_[b];
      double* own = &state[bolt.first_slot];
      const int* in_rock = &is_in_rock[bolt.first_point];
      if (own[tail_slot] == 0 && is_due[b] != 0)
        install(bolt, in_rock, own);
      bolt.bar = own[tail_slot] > 0 ? bar_of(bolt, in_rock, own) : BondedBar();
      if (bolt.bar.ties.empty())
        std::fill_n(own + force_slots, 2 * count(bolt.terms) - 1, 0.0);
    }
  }

  void follow(const NodalVectors<dim>& displacement, State& state,
              NodalVectors<dim>& forces) override {
    for (Bolt& bolt : bolts_) {
      if (bolt.bar.ties.empty())
        continue;
      bolt.bar.follow(along(bolt, displacement));
      double* next = &state[bolt.first_slot + force_slots];
      for (const auto* springs : {&bolt.bar.segments, &bolt.bar.ties})
        for (const BondedBar::Spring& spring : *springs)
          *next++ = spring.force;
      for (Index i = 0; i < count(bolt.terms); ++i)
        this->push(bolt.terms[i], per_metre_ * bolt.bar.ties[i].force, forces);
    }
  }

  void add_force_changes(const NodalVectors<dim>& change, double damping,
                         NodalVectors<dim>& forces) const override {
    for (const Bolt& bolt : bolts_) {
      if (bolt.bar.ties.empty())
        continue;
      const std::vector<double> changes = bolt.bar.force_changes(along(bolt, change), damping);
      for (Index i = 0; i < count(changes); ++i)
        this->push(bolt.terms[i], per_metre_ * changes[i], forces);
    }
  }

  /// Between neighbouring ties: the stiffness that the bolt would have if a joint lay there.
  void for_each_square(double damping, const typename Supports<dim>::TermSink& add) const override {
    for (const Bolt& bolt : bolts_) {
      const auto &ties = bolt.bar.ties, &segments = bolt.bar.segments;
      const auto in_series = [](double a, double b) { return a * b / (a + b); };
      std::vector<double> ahead(ties.size()); // how stiffly each point is held from there on
      for (Index i = count(ties) - 1; i >= 0; --i)
        ahead[i] =
            ties[i].tangent(damping) +
            (i < count(segments) ? in_series(ahead[i + 1], segments[i].tangent(damping)) : 0);
      double behind = 0;
      for (Index i = 0, last = no_index; i < count(ties); ++i) {
        behind = i > 0 ? in_series(behind, segments[i - 1].tangent(damping)) : 0;
        if (ties[i].stiffness > 0 && last != no_index) {
          Terms stretch = bolt.terms[i];
          this->append(stretch, -1, bolt.terms[last]);
          add(stretch, per_metre_ * in_series(behind, ahead[i]));
        }
        last = ties[i].stiffness > 0 ? i : last;
        behind += ties[i].tangent(damping);
      }
    }
  }

  SupportForces forces(const State& state) const override {
    double largest = 0;
    for (const Bolt& bolt : bolts_)
      for (Index i = 0; i + 1 < count(bolt.terms); ++i)
        largest = std::max(largest, std::abs(state[bolt.first_slot + force_slots + i]));
    return {largest, 0, largest / given_.capacity.value_or(NAN)};
  }

private:
  // Of a bolt's state: its first and last point in rock when it was set, and then the forces of its
  // segments and its ties.
  static constexpr int head_slot = 0, tail_slot = 1, force_slots = 2;

  /// Its points are its ends, and the middles of equal lengths of grout.
  struct Bolt {
    Vec<dim> head, tail;
    Index facet;
    Index first_point, first_slot;
    std::vector<Terms>
        terms;       ///< By point: the rock's displacement along it. None outside the mesh.
    BondedBar bar{}; ///< Empty while it does not act.

    double length() const { return (tail - head).norm(); }
    double share_at(Index point) const {
      constexpr double inset = 1e-5; // so that a head lies in the rock behind its wall
      return std::clamp((point - 0.5) / (count(terms) - 2), inset, 1 - inset);
    }
    Vec<dim> position_at(Index point) const { return head + share_at(point) * (tail - head); }
  };

  [[noreturn]] void refuse(const Bolt& bolt, const char* complaint) const {
    throw InputError(concat(
        support_.description(), " has a bolt from ", to_text(mesh_.frame.point(bolt.head)), " to ",
        to_text(mesh_.frame.point(bolt.tail)), " that ", complaint, ". Check its path."));
  }

  Vec<dim> position_of(const std::vector<double>& coordinates) const {
    if (count(coordinates) < dim || count(coordinates) > 3)
      throw InputError(concat(support_.description(), " needs ", dim,
                              " coordinates for each point of its paths."));
    Vec<dim> x;
    for (int d = 0; d < dim; ++d)
      x[d] = coordinates[count(coordinates) == 3 ? mesh_.frame.axes[d] : d];
    return x;
  }

  void lay_out_pattern() {
    constexpr double most_bolts = 50'000;
    facets_ = wall_facets(problem_, *given_.pattern);
    double area = 0;
    for (const WallFacet<dim>& facet : facets_)
      area += area_vector(facet.points()).norm();
    if (const double n = area / std::pow(given_.pattern->spacing, dim - 1); n > most_bolts)
      throw InputError(concat(support_.description(), " would have ", std::round(n),
                              " bolts, and may have ", most_bolts, ". Check its spacing."));
    for (const auto& [head, facet] : bolt_heads(facets_, given_.pattern->spacing))
      add_bolt(head,
               head - given_.pattern->length * WallFacet<dim>::vector_of(facets_[facet].normal),
               facet);
    if (bolts_.empty())
      throw InputError(support_.description() +
                       " has a spacing so wide that no bolt fits on its wall.");
  }

  /// A load fades along a grouted bar within √(EA / k), which gets six points.
  void add_bolt(const Vec<dim>& head, const Vec<dim>& tail, Index facet) {
    if (given_.diameter > (tail - head).norm() / 5)
      throw InputError(concat(support_.description(), " has a diameter of ", given_.diameter,
                              " m, and bolts of ", (tail - head).norm(), " m. Check its unit."));
    const double fadings =
        (tail - head).norm() * std::sqrt(given_.bond_stiffness.value_or(0) / rigidity_);
    const auto n = static_cast<Index>(12 * std::clamp(std::ceil(fadings / 2), 4.0, 20.0)) + 2;
    bolts_.push_back({head, tail, facet, n_points_, state_size_, std::vector<Terms>(n)});
    n_points_ += n;
    state_size_ += force_slots + 2 * n - 1;
  }

  bool is_anchored() const { return !given_.bond_stiffness || given_.pretension > 0; }

  /// A place in the rock that a point of a bolt follows.
  struct Hold {
    Index bolt, point;
    Vec<dim> position;
  };

  /// Collective. Lets each point follow the mean of its holds in cells that `counts`. One without
  /// any stays as it is. Returns the cells of the holds.
  template <class Predicate>
  std::vector<Index> tie_to(const std::vector<Hold>& holds, Predicate counts, SupportNodes& nodes) {
    struct Term {
      Index bolt, point;
      GlobalIndex node;
      double share;
    };
    std::vector<Point> points;
    points.reserve(holds.size());
    for (const Hold& hold : holds)
      points.push_back(mesh_.frame.point(hold.position));
    std::vector<Index> cells;
    std::vector<Term> found;
    for (const Location& at : locate(mesh_, points, Medium::rock)) {
      const Hold& hold = holds[cells.size()];
      if (cells.emplace_back(at.cell) == no_index || !counts(at.cell))
        continue;
      std::array<double, dim + 1> coordinates{};
      std::copy_n(at.weights.begin(), dim + 1, coordinates.begin());
      const auto shares = shape_values(mesh_.order, coordinates);
      const auto own = mesh_.nodes_on(mesh_.rock[at.cell].nodes);
      for (int a = 0; a < own.size(); ++a)
        found.push_back({hold.bolt, hold.point, mesh_.node_layout.global(own[a]), shares[a]});
    }
    std::map<std::pair<Index, Index>, std::map<Index, double>> shares;
    for (const auto& [b, i, node, share] : gather_to_all(found, mesh_.comm))
      shares[{b, i}][nodes.place_of(node)] += share;
    for (const auto& [point, by_node] : shares) {
      Bolt& bolt = bolts_[point.first];
      Terms& terms = bolt.terms[point.second] = {};
      double sum = 0;
      for (const auto& [node, share] : by_node)
        sum += share;
      for (const auto& [node, share] : by_node)
        terms.emplace_back(node, share / (sum * bolt.length()) * (bolt.tail - bolt.head));
    }
    return cells;
  }

  void locate_points(SupportNodes& nodes) {
    std::vector<Hold> holds;
    for (Index b = 0; b < count(bolts_); ++b)
      for (Index i = 0; i < count(bolts_[b].terms); ++i)
        holds.push_back({b, i, bolts_[b].position_at(i)});
    cells_ = tie_to(
        holds, [](Index) { return true; }, nodes);
  }

  /// An anchor is a plate across the bar. A point would pull through any fine mesh.
  void spread_anchors(SupportNodes& nodes) {
    constexpr double share_of_length = 1.0 / 30;
    const std::vector<int> is_in_rock = points_in_rock();
    std::vector<Hold> holds;
    for (Index b = 0; b < count(bolts_); ++b) {
      const Bolt& bolt = bolts_[b];
      const double radius = given_.anchor_radius.value_or(share_of_length * bolt.length());
      const auto plate = points_on_plate<dim>((bolt.tail - bolt.head) / bolt.length());
      const auto [head, tail] = ends_in_rock(bolt, &is_in_rock[bolt.first_point]);
      for (const Index i : {head, tail})
        for (Index k = 0; k < count(plate) && head < tail && (i == head || is_anchored()); ++k)
          holds.push_back({b, i, bolt.position_at(i) + radius * plate[k]});
    }
    tie_to(
        holds, [&](Index cell) { return !problem_.materials.rock[cell].is_excavated; }, nodes);
  }

  static std::pair<Index, Index> ends_in_rock(const Bolt& bolt, const int* in_rock) {
    const Index n = count(bolt.terms);
    const auto head = static_cast<Index>(std::find(in_rock, in_rock + n, 1) - in_rock);
    Index tail = n - 1;
    while (tail > head && in_rock[tail] == 0)
      --tail;
    return {head, tail};
  }

  /// Collective.
  std::vector<int> points_in_rock() const {
    std::vector<int> flags(cells_.size());
    for (Index i = 0; i < count(cells_); ++i)
      flags[i] = cells_[i] != no_index && !problem_.materials.rock[cells_[i]].is_excavated ? 1 : 0;
    reduce_each(flags, MPI_MAX, mesh_.comm);
    return flags;
  }

  /// Collective.
  std::vector<int> bolts_due() const {
    std::vector<int> flags(bolts_.size());
    collectively(mesh_.comm, [&] {
      for (Index b = 0, rank = rank_in(mesh_.comm); b < count(bolts_); ++b) {
        const Index f = bolts_[b].facet;
        const bool may_be_set =
            f == no_index ? rank == 0 : facets_[f].rank == rank && facets_[f].is_open(problem_);
        flags[b] = may_be_set && this->is_due(support_, problem_, bolts_[b].head, {}) ? 1 : 0;
      }
    });
    reduce_each(flags, MPI_MAX, mesh_.comm);
    return flags;
  }

  void install(const Bolt& bolt, const int* in_rock, double* state) const {
    const Index n = count(bolt.terms);
    const auto [head, tail] = ends_in_rock(bolt, in_rock);
    if (tail <= head && bolt.facet == no_index)
      refuse(bolt, "lies in no rock when it is installed");
    if (tail <= head)
      return;
    state[head_slot] = head;
    state[tail_slot] = tail;
    std::fill(state + force_slots + head, state + force_slots + tail, given_.pretension);
    state[force_slots + n - 1 + head] = given_.pretension;
    state[force_slots + n - 1 + tail] = -given_.pretension;
  }

  /// Empty if nothing holds it any more.
  BondedBar bar_of(const Bolt& bolt, const int* in_rock, const double* state) const {
    const Index n = count(bolt.terms);
    const double piece = bolt.length() / (n - 2), anchor = 1e4 * rigidity_ / bolt.length();
    BondedBar bar;
    const double* force = state + force_slots;
    for (Index i = 0; i + 1 < n; ++i)
      bar.segments.push_back(
          {rigidity_ / (bolt.length() * (bolt.share_at(i + 1) - bolt.share_at(i))),
           given_.capacity.value_or(HUGE_VAL), *force++});
    bool is_held = false;
    for (Index i = 0; i < n; ++i, ++force) {
      BondedBar::Spring& tie = bar.ties.emplace_back();
      if (in_rock[i] == 0 || i < state[head_slot] || i > state[tail_slot])
        continue;
      if ((i == state[head_slot] && (is_anchored() || given_.plate)) ||
          (i == state[tail_slot] && is_anchored()))
        tie = {anchor, HUGE_VAL, *force};
      else if (given_.bond_stiffness && i > 0 && i + 1 < n)
        tie = {*given_.bond_stiffness * piece, given_.bond_strength.value_or(HUGE_VAL) * piece,
               *force};
      is_held |= tie.stiffness > 0;
    }
    return is_held ? bar : BondedBar();
  }

  std::vector<double> along(const Bolt& bolt, const NodalVectors<dim>& displacement) const {
    std::vector<double> values(bolt.terms.size());
    for (Index i = 0; i < count(values); ++i)
      values[i] = this->value_of(bolt.terms[i], displacement);
    return values;
  }

  const DiscreteModel<dim>& problem_;
  const Mesh<dim>& mesh_;
  const Support& support_;
  const Bolts& given_;
  double rigidity_, per_metre_; ///< EA [N], and in 2D the rows per metre.
  std::vector<WallFacet<dim>> facets_;
  std::vector<Bolt> bolts_;
  std::vector<Index> cells_; ///< By point, on the rank that owns its cell.
  Index n_points_ = 0, state_size_ = 0;
};

} // namespace fissura::detail
