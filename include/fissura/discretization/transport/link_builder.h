#pragma once

#include <fissura/discretization/transport/cell_graph.h>
#include <fissura/discretization/transport/transport_links.h>
#include <fissura/discretization/transport/transport_step.h>

namespace fissura::detail {

/// Builds the TransportLinks of one step.
template <int dim>
class LinkBuilder {
public:
  using Graph = CellGraph<dim>;
  using Links = TransportLinks<dim>;
  static constexpr int n = dim + 1;

  /// `flows` are by Side::index(), and the other vectors by node. It refers to all its arguments.
  LinkBuilder(const DiscreteModel<dim>& problem, const Graph& graph,
              const TransportedQuantity& quantity, const TransportCoefficients& coefficients,
              const TransportStep& step, const std::vector<double>& flows,
              const std::vector<double>& initial, Advection advection, Links& result)
      : problem_(problem), graph_(graph), quantity_(quantity), coefficients_(coefficients),
        step_(step), flows_(flows), initial_(initial), advection_(advection), result_(result),
        means_(step, problem.step_means()) {}

  void build() {
    result_.outlets.clear();
    result_.fronts.clear();
    result_.bounds = {};
    result_.given_pulls.assign(graph_.nodes.size(), {});
    has_front_.assign(graph_.nodes.size(), 0);
    for (Index side = 0; side < count(result_.interfaces); ++side)
      has_front_[side / n] |= result_.interfaces[side] != 0 ? 1 : 0;
    for (const CellValues* lengths :
         {&coefficients_.dispersivity, &coefficients_.transverse_dispersivity})
      has_rock_dispersion_ |= std::any_of(lengths->rock.begin(), lengths->rock.end(),
                                          [](double length) { return length > 0; });
    dispersions_.resize(has_dispersion() ? graph_.nodes.size() : 0);
    for (Index node = 0; node < count(dispersions_); ++node)
      if (disperses(node))
        dispersions_[node] = dispersion_in(node);
    if (!has_rock_dispersion_ && !result_.inner.conductivity.empty() &&
        result_.inner.conductivity == coefficients_.conductivity.rock &&
        result_.inner.excavated == problem_.excavation.traces &&
        result_.inner.interfaces == result_.interfaces)
      keep_inner_links();
    else
      build_inner_links();
    for (Index i = 0; i < count(result_.inner.conductances); ++i)
      set_flow(result_.links[i], result_.inner.conductances[i],
               (flows_[result_.sides[i][0]] - flows_[result_.sides[i][1]]) / 2);
    for (const Index junction : result_.inner.other_junctions)
      add_junction(graph_.junctions[junction]);
    for (const auto& wall : graph_.walls)
      add_wall(wall);
    for (const auto& open : result_.inner.open_moments)
      invert_moment(open.first);
  }

private:
  template <class T>
  using Ends = typename Links::template Ends<T>;
  using Side = typename Graph::Side;
  using Way = typename Links::Way;

  /// Between a cell's centre and one side.
  struct Half {
    double conductance;
    Vec<dim> skew;
    /// The same without dispersion, and never 0: gradients are needed where nothing conducts too.
    double weight;
    Vec<dim> plain_skew;
  };

  /// The dispersion tensor is `across` I + `along` flux ⊗ flux.
  struct Dispersion {
    Vec<dim> flux; ///< Times the width.
    double across = 0, along = 0;
  };

  bool has_dispersion() const { return !coefficients_.dispersivity.rock.empty(); }
  bool disperses(Index node) const {
    return is_rock(node) ? has_rock_dispersion_ : has_dispersion();
  }
  double value_of(const CellValues& values, Index node) const {
    const auto& [medium, cell] = graph_.nodes[node];
    return (medium == Medium::rock ? values.rock : values.fractures)[cell];
  }
  bool is_rock(Index node) const { return graph_.nodes[node].medium == Medium::rock; }
  bool is_excavated(Index node) const {
    return !problem_.excavation.traces.empty() &&
           problem_.materials.of(graph_.nodes[node].medium, graph_.nodes[node].cell).is_excavated;
  }

  Dispersion dispersion_in(Index node) const {
    Vec<dim> flux;
    for (int i = 0; i < (is_rock(node) ? n : dim); ++i)
      flux += flows_[node * n + i] / graph_.measures[node] * graph_.shapes[node * n + i].arm;
    const double speed = flux.norm();
    if (!(speed > 0))
      return {};
    const double across = value_of(coefficients_.transverse_dispersivity, node);
    return {flux, across * speed, (value_of(coefficients_.dispersivity, node) - across) / speed};
  }

  Half half_of(const Side& side) const {
    const Index node = side.node;
    if (!is_rock(node) && side.number == dim)
      return {};
    const double width = is_rock(node) ? 1 : coefficients_.widths[graph_.nodes[node].cell];
    const double plain = width * value_of(coefficients_.conductivity, node);
    const auto& [area, arm] = graph_.shapes[side.index()];
    const double depth = arm * area, shape = area.norm_square() / depth;
    const Vec<dim> plain_skew = arm - area / shape;
    Half half{plain * shape, plain_skew, shape * (plain > 0 ? plain : 1e-60 * width), plain_skew};
    if (disperses(node)) {
      const auto& [flux, across, along] = dispersions_[node];
      const Vec<dim> conormal = (plain + across) * area + along * (flux * area) * flux;
      half.conductance = conormal * area / depth;
      if (half.conductance > 0)
        half.skew = arm - conormal / half.conductance;
    }
    return half;
  }

  /// Notes a value at `way` from the centre for the gradient, and returns its pull.
  Vec<dim> fit(Index node, const Vec<dim>& way) {
    const Vec<dim> pull = way / way.norm_square();
    for (int i = 0; i < dim; ++i)
      for (int j = 0; j <= i; ++j)
        moments_[node][i][j] += pull[i] * way[j];
    return pull;
  }

  /// The upwind value's own error stands in for some of the conduction.
  double left_of(double conductance, double flow) const {
    return conductance > 0 && advection_ == Advection::upwind
               ? conductance * bernoulli(std::abs(flow) / conductance)
               : conductance;
  }

  void set_flow(typename Links::Link& link, double conductance, double flow) const {
    link.flow = flow;
    link.conductance = link.skew_conductance = left_of(conductance, flow);
  }

  void add_link(const typename Links::Link& link, const Ends<Vec<dim>>& skews,
                const Ends<Vec<dim>>& pulls, const Ends<Index>& sides) {
    result_.links.push_back(link);
    result_.skews.push_back({Way(skews[0]), Way(skews[1])});
    result_.pulls.push_back({{link.from, link.to}, {Way(pulls[0]), Way(pulls[1])}});
    result_.sides.push_back(sides);
  }

  void keep_first_links(std::size_t n_links) {
    result_.links.resize(n_links);
    result_.skews.resize(n_links);
    result_.pulls.resize(n_links);
    result_.sides.resize(n_links);
  }

  void keep_inner_links() {
    keep_first_links(result_.inner.conductances.size());
    for (const auto& [node, moment] : result_.inner.open_moments)
      moments_[node] = moment;
  }

  void build_inner_links() {
    typename Links::Inner& inner = result_.inner = {};
    keep_first_links(0);
    moments_.assign(graph_.nodes.size(), {});
    for (Index j = 0; j < count(graph_.junctions); ++j) {
      const auto& junction = graph_.junctions[j];
      find_members(junction);
      if (members_.size() == 2 && junction.edge == no_index && junction.face == no_index &&
          !problem_.excavation.drains(junction.trace) && tight_member() == no_index)
        link_members([&](auto&, double conductance, double /*flow*/) {
          inner.conductances.push_back(conductance);
        });
      else
        inner.other_junctions.push_back(j);
    }
    close_inner_moments();
    if (has_rock_dispersion_)
      return;
    inner.excavated = problem_.excavation.traces;
    inner.interfaces = result_.interfaces;
    inner.conductivity = coefficients_.conductivity.rock;
  }

  /// Inverts the moments that the inner links complete, and notes the others.
  void close_inner_moments() {
    std::vector<char> is_open(graph_.nodes.size());
    for (const Index j : result_.inner.other_junctions)
      for (Index k = graph_.junctions[j].first_side; k < graph_.junctions[j].end_side; ++k)
        is_open[graph_.sides[k].node] = 1;
    for (const auto& wall : graph_.walls)
      is_open[wall.rock.node] = 1;
    for (Index node = 0; node < count(is_open); ++node)
      if (is_open[node] != 0)
        result_.inner.open_moments.emplace_back(node, moments_[node]);
      else
        invert_moment(node);
  }

  void find_members(const typename Graph::Junction& junction) {
    members_.clear();
    for (Index k = junction.first_side; k < junction.end_side; ++k)
      if (!is_excavated(graph_.sides[k].node))
        members_.push_back(graph_.sides[k]);
  }

  void add_junction(const typename Graph::Junction& junction) {
    find_members(junction);
    if (members_.empty())
      return;
    const BoundaryAssignment::Conditions conditions =
        junction.edge != no_index   ? problem_.boundaries.edges[junction.edge]
        : junction.face != no_index ? problem_.boundaries.faces[junction.face]
                                    : BoundaryAssignment::Conditions();
    const auto& source = conditions.*quantity_.source;
    if (problem_.excavation.drains(junction.trace))
      return add_drains(junction);
    if (source || conditions.flow || members_.size() == 1)
      return add_outlets(junction, source, conditions.flow ? conditions.flow.entry : source.entry);
    link_members(
        [&](auto& link, double conductance, double flow) { set_flow(link, conductance, flow); });
    if (const Index tight = tight_member(); tight != no_index)
      add_interface_front(tight);
  }

  /// The one that has a front at this junction, if any.
  Index tight_member() const {
    for (Index k = 0; k < 2 && members_.size() == 2 && !result_.interfaces.empty(); ++k)
      if (result_.interfaces[members_[k].index()] != 0)
        return k;
    return no_index;
  }

  /// To the last link. The front and the other cell's half are in series, and the side between them
  /// stores nothing.
  void add_interface_front(Index tight) {
    typename Links::Link& link = result_.links.back();
    const Side &side = members_[tight], &other = members_[1 - tight];
    const double own = halves_[tight].conductance, open = halves_[1 - tight].conductance;
    if (!(own > 0 && open > 0))
      return;
    const double weights = halves_[0].weight + halves_[1].weight;
    const Vec<dim> whole_pull = weights * pulls_[tight], open_pull = weights * pulls_[1 - tight];
    Vec<dim> pull = whole_pull;
    double with_front = own;
    auto& front = add_front(side, halves_[tight], other.node, 0, Medium::rock,
                            graph_.nodes[side.node].cell * WallFront::length, pull, with_front);
    front.share = open / (open + with_front);
    front.shift = front.flux / (open + with_front);
    front.flux *= front.share;
    link.conductance += front.share * with_front - open * own / (open + own);
    result_.given_pulls[side.node] += front.shift * pull;
    result_.given_pulls[other.node] += front.shift * open_pull;
    result_.pulls.back().ways[tight] = Way(front.share * pull);
    result_.pulls.back().ways[1 - tight] = Way((1 - front.share) * open_pull);
  }

  /// The junction mixes what enters it, and stores nothing. It leaves each new link to
  /// complete(link, conductance without flow, flow).
  template <class Function>
  void link_members(const Function& complete) {
    double conductances = 0, weights = 0, throughput = 0;
    Vec<dim> shift, common;
    halves_.clear();
    for (const Side& side : members_) {
      const Half& half = halves_.emplace_back(half_of(side));
      conductances += half.conductance;
      common += half.conductance * half.skew;
      weights += half.weight;
      shift += half.weight * half.plain_skew;
      throughput += std::abs(flows_[side.index()]) / 2;
    }
    // The cells share their gradient along the junction, so a skew that they have in common
    // cancels. Left in, it would feed on the difference of their gradients, and make the scheme
    // unstable.
    common *= conductances > 0 ? 1 / conductances : 0;
    pulls_.clear();
    for (const Side& side : members_)
      pulls_.push_back(fit(side.node, graph_.shapes[side.index()].arm - shift / weights) / weights);
    for (Index a = 0; a < count(members_); ++a)
      for (Index b = a + 1; b < count(members_); ++b) {
        const Index from = members_[a].index(), to = members_[b].index();
        const double out = flows_[from], in = -flows_[to];
        const double flow = members_.size() == 2 ? (out + in) / 2
                            : out * in > 0       ? std::abs(out) * in / throughput
                                                 : 0;
        const Half &first = halves_[a], &second = halves_[b];
        add_link({members_[a].node, members_[b].node}, {first.skew - common, second.skew - common},
                 {second.weight * pulls_[a], first.weight * pulls_[b]}, {from, to});
        complete(result_.links.back(),
                 conductances > 0 ? first.conductance * second.conductance / conductances : 0,
                 flow);
      }
  }

  void add_outlets(const typename Graph::Junction& junction,
                   const BoundaryAssignment::Source& source, Index outlet) {
    const Mesh<dim>& mesh = problem_.mesh;
    const BoundaryCondition* entry = source ? &problem_.model.boundaries[source.entry] : nullptr;
    const bool is_given = entry != nullptr && (entry->*quantity_.given).is_set();
    const auto site = [&] {
      const Side& side = members_[0];
      return mesh.site_at(junction.edge != no_index
                              ? centroid(mesh.corners(mesh.edges[junction.edge].nodes))
                          : junction.face != no_index
                              ? centroid(mesh.corners(mesh.boundary[junction.face].nodes))
                              : centroid(mesh.corners(without(
                                    mesh.rock[graph_.nodes[side.node].cell].nodes, side.number))),
                          source.tag, step_.time);
    };
    for (const Side& side : members_) {
      if (!graph_.layout.owns(side.node))
        continue;
      const Index node = side.node;
      const bool is_face = !is_rock(node) && side.number == dim;
      const Half half = half_of(side);
      const auto& [area, arm] = graph_.shapes[side.index()];
      const double flow = outlet != no_index ? flows_[side.index()] : 0;
      typename Links::Outlet added{node,
                                   outlet,
                                   source ? source.entry : outlet,
                                   flow,
                                   is_given || step_.has_initial ? std::max(-flow, 0.0) : 0,
                                   initial_[node]};
      if (is_given) {
        const Field& given = entry->*quantity_.given;
        added.entering = added.value = given.scalar(site());
        if (added.inflow > 0)
          added.entering = means_.carried(given,
                                          outlet < count(problem_.model.boundaries)
                                              ? problem_.model.boundaries[outlet].outflow
                                              : Field(),
                                          -1, site());
        result_.bounds.include(added.value);
        added.conductance = is_face ? 2 * value_of(coefficients_.conductivity, node) *
                                          graph_.measures[node] /
                                          coefficients_.widths[graph_.nodes[node].cell]
                                    : left_of(half.conductance, added.flow);
        added.skew = added.conductance * half.skew;
        if (!is_face)
          added.pull = fit(node, arm);
        if (is_rock(node) && std::exchange(has_front_[node], 1) == 0)
          added.flux =
              add_front(side, half, no_index, added.value, Medium::rock,
                        graph_.nodes[node].cell * WallFront::length, added.pull, added.conductance)
                  .flux;
      } else {
        const double measure =
            is_face
                ? graph_.measures[node]
                : area.norm() * (is_rock(node) ? 1 : coefficients_.widths[graph_.nodes[node].cell]);
        added.flux = entry != nullptr ? measure * means_.of(entry->*quantity_.outflow, site()) : 0;
        result_.bounds.include_source(-added.flux);
        if (!is_face)
          result_.given_pulls[node] -= (half.conductance > 0 ? added.flux / half.conductance : 0) *
                                       fit(node, arm - half.plain_skew);
      }
      if (added.inflow > 0 && !(is_given && step_.unled_values != nullptr))
        result_.bounds.include(added.entering);
      if (outlet != no_index)
        result_.outlets.push_back(added);
    }
  }

  void add_wall(const typename Graph::Wall& wall) {
    const Index node = wall.rock.node, side = wall.rock.index();
    if (is_excavated(node))
      return;
    if (is_excavated(wall.fracture)) {
      const Index trace = problem_.mesh.fractures[graph_.nodes[wall.fracture].cell].trace;
      members_ = {wall.rock};
      return add_drains({0, 0, trace});
    }
    const Half half = half_of(wall.rock);
    const double conductance =
        half.conductance > 0
            ? half.conductance * bernoulli(std::abs(flows_[side]) / half.conductance)
            : 0;
    typename Links::Link link{node, wall.fracture, conductance, conductance, flows_[side]};
    Vec<dim> pull = fit(node, graph_.shapes[side].arm);
    add_front(wall.rock, half, wall.fracture, 0, Medium::fracture,
              (2 * graph_.nodes[wall.fracture].cell + wall.number) * WallFront::length, pull,
              link.conductance);
    add_link(link, {half.skew, Vec<dim>()}, {pull, Vec<dim>()}, {no_index, no_index});
  }

  /// From the members, into an excavation.
  void add_drains(const typename Graph::Junction& junction) {
    const BoundaryAssignment::Conditions on = problem_.boundaries.on_excavated(junction.trace);
    add_outlets(junction, on.*quantity_.source,
                on.flow ? on.flow.entry
                        : count(problem_.model.boundaries) + count(problem_.model.wells) +
                              problem_.excavation.traces[junction.trace]);
  }

  /// A thin front is no slope of its cell, so the gradient sees only the part that has settled.
  typename Links::Front& add_front(const Side& side, const Half& half, Index other, double value,
                                   Medium medium, Index first, Vec<dim>& pull,
                                   double& conductance) {
    const auto& [area, arm] = graph_.shapes[side.index()];
    const double measure = area.norm(), depth = arm * area / measure;
    const double along_normal = half.conductance * depth; // area times conductivity
    const double capacity = value_of(coefficients_.content, side.node) / graph_.measures[side.node];
    const WallFront front(n * depth, along_normal / measure / capacity * step_.size,
                          coefficients_.decay * step_.size,
                          step_.change_weight(coefficients_.decay),
                          along_normal > 0 ? std::abs(flows_[side.index()]) / along_normal : 0);
    const double* old =
        &(medium == Medium::rock ? step_.old_fronts.rock : step_.old_fronts.fractures)[first];
    const WallFront::Response uptake = front.uptake(old), settled = front.settled(old);
    conductance += along_normal * uptake.slope;
    if (along_normal > 0) {
      result_.given_pulls[side.node] += settled.offset * pull;
      pull *= settled.slope;
    }
    return result_.fronts.emplace_back(typename Links::Front{front, side.node, other, value, medium,
                                                             first, -along_normal * uptake.offset});
  }

  void invert_moment(Index node) {
    if (!is_rock(node))
      fit(node, problem_.mesh.fractures[graph_.nodes[node].cell].normal);
    // Its trace is the number of values. Where they all but lie in a plane, two points must do.
    SymTensor<dim>& moment = moments_[node];
    moment = dealii::determinant(moment) > 1e-12 ? dealii::invert(moment) : SymTensor<dim>();
  }

  const DiscreteModel<dim>& problem_;
  const Graph& graph_;
  const TransportedQuantity& quantity_;
  const TransportCoefficients& coefficients_;
  const TransportStep& step_;
  const std::vector<double>&flows_, &initial_;
  Advection advection_;
  Links& result_;
  InflowMeans means_;
  std::vector<SymTensor<dim>>& moments_ = result_.inverse_moments; ///< Until they are inverted.
  std::vector<Dispersion> dispersions_;
  bool has_rock_dispersion_ = false;
  std::vector<char> has_front_;
  // Of the present junction:
  std::vector<Side> members_;
  std::vector<Half> halves_;
  std::vector<Vec<dim>> pulls_;
};

} // namespace fissura::detail
