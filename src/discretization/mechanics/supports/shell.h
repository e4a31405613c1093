#pragma once

#include "support_part.h"
#include "wall_facets.h"

namespace fissura::detail {

/// A Liner, as Kirchhoff's shell on flat facets that move with the rock. It has no unknowns of its
/// own: a facet's curvature follows from the mean slopes along its sides, as in Oñate and Zárate's
/// (2000) rotation-free triangle. Where a joint parts two facets, the liner bridges it.
template <int dim>
class Shell : public SupportPart<dim> {
public:
  using typename SupportPart<dim>::Terms;
  using typename SupportPart<dim>::State;

  /// Collective. It refers to the first two arguments.
  Shell(const DiscreteModel<dim>& problem, const Support& support, SupportNodes& nodes)
      : problem_(problem), support_(support), order_(problem.mesh.order),
        facets_(wall_facets(problem, *support.liner)), neighbours_(facets_.size()) {
    std::map<std::array<typename WallFacet<dim>::Position, dim - 1>, Side> first_at;
    for (Index f = 0; f < count(facets_); ++f) {
      for (const Vec<dim>& corner : facets_[f].points())
        extent_ = std::max(extent_, (corner - facets_[0].points()[0]).norm());
      for (int a = 0; a < n_simplex_nodes(dim, order_); ++a)
        facets_[f].nodes[a] = nodes.place_of(facets_[f].nodes[a]);
      for (int k = 0; k < dim; ++k)
        if (const auto [at, is_new] =
                first_at.try_emplace(without(facets_[f].corners, k), Side{f, k});
            !is_new) {
          neighbours_[f][k] = at->second;
          neighbours_[at->second.facet][at->second.number] = {f, k};
          first_at.erase(at);
        }
    }
  }

  Index state_size() const override { return count(facets_) * n_slots; }

  void begin_step(State& state) override {
    const std::vector<Section> sections = read_sections(state);
    const State before = std::exchange(state, State(state.size()));
    rows_.clear();
    for (Index f = 0; f < count(facets_); ++f)
      if (sections[f].thickness > 0) {
        state[f * n_slots + thickness_slot] = sections[f].thickness;
        state[f * n_slots + strength_slot] = sections[f].strength;
        add_rows(f, sections);
      }
    for (Row& row : rows_)
      row.start = state[row.slot] = before[row.slot];
  }

  void follow(const NodalVectors<dim>& displacement, State& state,
              NodalVectors<dim>& forces) override {
    for (const Row& row : rows_) {
      state[row.slot] = row.start + row.stiffness * this->value_of(row.terms, displacement);
      this->push(row.terms, -row.measure * state[row.slot], forces);
    }
  }

  void add_force_changes(const NodalVectors<dim>& change, double /*damping*/,
                         NodalVectors<dim>& forces) const override {
    for (const Row& row : rows_)
      this->push(row.terms, -row.measure * row.stiffness * this->value_of(row.terms, change),
                 forces);
  }

  void for_each_square(double /*damping*/,
                       const typename Supports<dim>::TermSink& add) const override {
    for (const Row& row : rows_)
      add(row.terms, row.measure * row.stiffness);
  }

  SupportForces forces(const State& state) const override {
    const auto largest_principal = [](const double* modes) {
      return dim == 2 ? std::abs(modes[0])
                      : (std::abs(modes[0]) + std::hypot(modes[n_modes / 2], modes[n_modes - 1])) /
                            std::sqrt(2.0);
    };
    SupportForces result{0, 0, support_.liner->strength.is_set() ? 0 : std::nan("")};
    for (const double* own = state.data(); own < state.data() + state.size(); own += n_slots) {
      std::array<double, n_modes> mean{};
      for (int i = 0; i < dim * n_modes; ++i)
        mean[i % n_modes] += own[membrane_slots + i] / dim;
      const double axial = largest_principal(mean.data()),
                   moment = largest_principal(own + bending_slots);
      result.axial_force = std::max(result.axial_force, axial);
      result.moment = std::max(result.moment, moment);
      if (const double t = own[thickness_slot]; own[strength_slot] > 0)
        result.utilisation =
            std::max(result.utilisation, (axial / t + 6 * moment / (t * t)) / own[strength_slot]);
    }
    return result;
  }

private:
  /// The stiffness of plane stress is diagonal in so many modes of strain.
  static constexpr int n_modes = dim == 2 ? 1 : 3;
  static constexpr int most_side_nodes = n_simplex_nodes(dim - 1, 2);
  // Of a facet's state:
  static constexpr int thickness_slot = 0, strength_slot = 1, membrane_slots = 2,
                       bending_slots = membrane_slots + dim * n_modes,
                       hinge_slots = bending_slots + n_modes, bridge_slots = hinge_slots + dim,
                       n_slots = bridge_slots + dim * most_side_nodes * dim;

  struct Side {
    Index facet = no_index;
    int number = 0;
  };
  /// All 0 where there is no liner.
  struct Section {
    double thickness, young_modulus, poisson_ratio, strength;
  };
  /// A force or a moment per length, which grows with one strain.
  struct Row {
    Index slot;
    Terms terms;
    double stiffness, measure;
    double start = 0;
  };

  /// Collective.
  std::vector<Section> read_sections(const State& state) const {
    const Mesh<dim>& mesh = problem_.mesh;
    const Liner& liner = *support_.liner;
    std::vector<double> values(4 * facets_.size());
    collectively(mesh.comm, [&] {
      for (Index f = 0, rank = rank_in(mesh.comm); f < count(facets_); ++f) {
        const WallFacet<dim>& facet = facets_[f];
        if (facet.rank != rank || !facet.is_open(problem_))
          continue;
        const Site site =
            mesh.site_at(centroid(facet.points()), mesh.rock[facet.cell].tag, problem_.time());
        if (state[f * n_slots + thickness_slot] == 0 &&
            !this->is_due(support_, problem_, centroid(facet.points()), mesh.rock[facet.cell].tag))
          continue;
        const auto read = [&](const Field& field, Range range, double otherwise) {
          const double value = field.is_set() ? field.scalar(site) : otherwise;
          if (field.is_set() && !range.holds(value))
            field.fail(site, concat("is ", value), concat("It must be ", range.wording, "."));
          return value;
        };
        const std::array own{read(liner.thickness, ranges::positive, 0),
                             read(liner.young_modulus, ranges::non_negative, 0),
                             read(liner.poisson_ratio, ranges::poisson_ratio, 0.2),
                             read(liner.strength, ranges::positive, 0)};
        if (own[0] > extent_ / 2)
          liner.thickness.fail(site, concat("is ", own[0], " m, on a wall of ", extent_, " m"),
                               "A liner is a thin shell. Check the unit.");
        std::copy(own.begin(), own.end(), &values[4 * f]);
      }
    });
    reduce_each(values, MPI_SUM, mesh.comm);
    std::vector<Section> sections;
    for (Index i = 0; i < count(values); i += 4)
      sections.push_back({values[i], values[i + 1], values[i + 2], values[i + 3]});
    return sections;
  }

  /// `weight(gradient)` is that of each node at these barycentric coordinates.
  template <class Weight>
  Terms terms_at(Index f, const std::array<double, dim>& at, Weight weight) const {
    const Simplex<dim, dim> shape(facets_[f].points());
    const auto quadratic = shape_gradients<2>(shape.gradients, at);
    Terms terms;
    for (int a = 0; a < n_simplex_nodes(dim, order_); ++a)
      terms.emplace_back(facets_[f].nodes[a],
                         weight(order_ == 1 ? shape.gradients[a] : quadratic[a]));
    return terms;
  }

  /// Of the deflection, at the middle of a side.
  Terms slope_at(const Side& side, const Vec<dim>& direction) const {
    std::array<double, dim> at{};
    at.fill(1.0 / (dim - 1));
    at[side.number] = 0;
    const Vec<dim> normal = WallFacet<dim>::vector_of(facets_[side.facet].normal);
    return terms_at(side.facet, at,
                    [&](const Vec<dim>& gradient) { return gradient * direction * normal; });
  }
  Terms outward_slope(const Side& side) const {
    return slope_at(side, Simplex<dim, dim>(facets_[side.facet].points()).side_normal(side.number));
  }

  /// Orthonormal, each with its stiffness over Young's modulus.
  static auto modes_of(const WallFacet<dim>& facet, double ratio) {
    const auto points = facet.points();
    const Vec<dim> first = (points[1] - points[0]) / (points[1] - points[0]).norm();
    const auto product = [](const Vec<dim>& a, const Vec<dim>& b) {
      return dealii::symmetrize(dealii::outer_product(a, b));
    };
    using Modes = std::array<std::pair<SymTensor<dim>, double>, n_modes>;
    if constexpr (dim == 2) {
      return Modes{{{product(first, first), 1 / (1 - ratio * ratio)}}};
    } else {
      const Vec<3> second = dealii::cross_product_3d(WallFacet<3>::vector_of(facet.normal), first);
      const double root = std::sqrt(2.0);
      return Modes{{{(product(first, first) + product(second, second)) / root, 1 / (1 - ratio)},
                    {(product(first, first) - product(second, second)) / root, 1 / (1 + ratio)},
                    {root * product(first, second), 1 / (1 + ratio)}}};
    }
  }

  void add_rows(Index f, const std::vector<Section>& sections) {
    const Simplex<dim, dim> shape(facets_[f].points());
    const Index first = f * n_slots;
    const double stretching = sections[f].young_modulus * sections[f].thickness;
    const double bending = stretching * std::pow(sections[f].thickness, 2) / 12;
    const auto modes = modes_of(facets_[f], sections[f].poisson_ratio);
    for (int i = 0; i < dim * n_modes; ++i) {
      const auto& at = quadratic_rule<dim>()[i / n_modes];
      const auto& mode = modes[i % n_modes];
      rows_.push_back({first + membrane_slots + i,
                       terms_at(f, at.coordinates,
                                [&](const Vec<dim>& gradient) { return mode.first * gradient; }),
                       stretching * mode.second, at.weight * shape.measure});
    }

    std::array<Terms, n_modes> curvatures;
    for (int k = 0; k < dim; ++k) {
      const Side side{f, k}, other = neighbours_[f][k];
      const bool is_joined = other.facet != no_index && sections[other.facet].thickness > 0;
      const Vec<dim> outward = shape.side_normal(k);
      const double length = shape.side_measure(k), per_area = length / shape.measure;
      Terms kink = is_joined || facets_[f].is_held[k] != 0 ? outward_slope(side) : Terms();
      if (is_joined) {
        this->append(kink, 1, outward_slope(other));
        add_bridge(side, other, sections[f].young_modulus, length);
      }
      for (int m = 0; m < n_modes; ++m) {
        const Vec<dim> direction = modes[m].first * outward;
        this->append(curvatures[m], per_area, slope_at(side, direction));
        this->append(curvatures[m], -per_area * (direction * outward) / (is_joined ? 2 : 1), kink);
      }
      if (order_ == 2 && !kink.empty()) // or else kinks could hide a facet's own curvature
        rows_.push_back({first + hinge_slots + k, kink, bending * per_area, length});
    }
    for (int m = 0; m < n_modes; ++m)
      rows_.push_back(
          {first + bending_slots + m, curvatures[m], bending * modes[m].second, shape.measure});
  }

  /// Both sides add half of a strip as wide as the liner is thick.
  void add_bridge(const Side& side, const Side& other, double young_modulus, double length) {
    const auto node_of = [&](const Side& of, int k) {
      const int at = k < dim - 1 ? k + (k >= of.number ? 1 : 0) : 2 * dim - 1 - of.number;
      return static_cast<Index>(facets_[of.facet].nodes[at]);
    };
    const int n = n_simplex_nodes(dim - 1, order_);
    for (int k = 0; k < n; ++k)
      for (int d = 0; d < dim && node_of(side, k) != node_of(other, k); ++d) {
        const Vec<dim> axis = dealii::Point<dim>::unit_vector(d);
        rows_.push_back(
            {side.facet * n_slots + bridge_slots + (side.number * most_side_nodes + k) * dim + d,
             {{node_of(side, k), axis}, {node_of(other, k), -axis}},
             young_modulus / 2,
             length / n});
      }
  }

  const DiscreteModel<dim>& problem_;
  const Support& support_;
  int order_;
  double extent_ = 0;                  ///< Of its wall, about [m].
  std::vector<WallFacet<dim>> facets_; ///< With places in Supports::nodes() for their nodes.
  std::vector<std::array<Side, dim>> neighbours_;
  std::vector<Row> rows_;
};

} // namespace fissura::detail
