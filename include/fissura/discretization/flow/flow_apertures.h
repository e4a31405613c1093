#pragma once

#include <fissura/discretization/flow/process_zone.h>
#include <fissura/discretization/wall_moduli.h>

namespace fissura::detail {

/// The aperture w that each fracture cell conducts along its plane with.
///
/// RT0 joins two cells by the harmonic mean of their transmissivities, so a closed cell would admit
/// nothing from an open one, and pin the front between them. Each cell thus takes a share of the
/// widest opening a' among those that it has a vertex in common with:
///
///     w³ = a³ + share · (a' − a)³.
///
/// On a smooth aperture that is of third order. Only what the neighbour has opened beyond its width
/// counts, so that given widths, and layers that close, keep the harmonic mean. A well whose
/// pressure exceeds that on the walls of a cell opens a crack around its bore, which adds to that
/// cell's a.
///
/// An intact cell has no width until it cracks. Nor does it take a front from across a joint
/// that slips first, where the rock must break dry. In a ProcessZone, the cube of its film is
/// added.
template <int dim>
class FlowApertures {
public:
  /// Of a well into an owned cell.
  struct Entry {
    Index cell, well;      ///< The second is a node of the BoreNetwork.
    double rate = 0;       ///< That the well is given [m³/s].
    double compliance = 0; ///< Per excess pressure [m/Pa]; 0 if there is no excess.
  };

  /// Of w, by the a of the cell and of that neighbour.
  struct Slopes {
    double own = 0, other = 0;
    Index neighbour = 0;
  };

  /// Collective. It refers to the problem.
  explicit FlowApertures(const DiscreteModel<dim>& problem)
      : problem_(problem), mesh_(problem.mesh) {
    if (!problem.model.has_mechanics() || !problem.materials.flow_depends_on_aperture())
      return;
    cells_.emplace(mesh_.fracture_layout, 1, mesh_.comm);
    moduli_ = wall_moduli(problem);
    neighbours_.emplace(problem);
  }

  /// Collective. For a step from this state.
  void begin_step(const Deformation& old) {
    if (!cells_ || !problem_.model.has_intact_surfaces() || problem_.time() == 0)
      return;
    if (!zone_.exists()) // only now is the initial pressure known
      collectively(mesh_.comm, [&] { neighbours_.emplace(problem_); });
    zone_.find(problem_, *neighbours_, *cells_, old);
  }

  /// Collective.
  void update(const Deformation& deformation, const Heads& heads = {},
              std::vector<Entry> entries = {}) {
    std::vector<double> open = deformation.aperture;
    for (Index c = 0; c < count(open); ++c)
      if (const auto& p = problem_.materials.fractures[c]; cells_ || p.is_intact)
        open[c] = std::max(open[c] - (p.width - width_of(c)), p.least_aperture());
    if (!cells_) {
      values_ = std::move(open);
      return;
    }
    entries_ = std::move(entries);
    if (zone_.exists())
      find_feeds();
    entry_openings_.clear();
    for (Entry& entry : entries_) {
      const double opening = entry_openings_.emplace_back(opening_at(entry, deformation, heads));
      entry.compliance = opening > 0 ? compliance_at(entry.cell) : 0;
      open[entry.cell] += opening;
    }
    cells_->update_ghosts(open);

    values_.resize(open.size());
    slopes_.resize(mesh_.fracture_layout.n_owned);
    for (Index c = 0; c < count(slopes_); ++c)
      take_front(c, open);
    cells_->update_ghosts(values_);
  }

  /// The largest share by which these heads would change a w of this rank, through the wells.
  double change_by(const Deformation& deformation, const Heads& heads) const {
    double largest = 0;
    for (Index i = 0; i < count(entries_); ++i) {
      const Index c = entries_[i].cell;
      const double opening = opening_at(entries_[i], deformation, heads);
      largest = std::max(largest, std::abs(opening - entry_openings_[i]) / values_[c]);
    }
    return largest;
  }

  /// What a well that is this far above a cell's head opens there [m].
  double entry_opening(Index cell, double drop, const Deformation& deformation) const {
    const double push = problem_.materials.fractures[cell].biot * problem_.model.specific_weight();
    return compliance_at(cell) * std::max(0.0, push * drop - deformation.contact_pressure[cell]);
  }

  /// Otherwise each w is the cell's aperture.
  bool follow_fronts() const { return cells_.has_value(); }

  const ProcessZone& zone() const { return zone_; }

  // Of the last update():
  const std::vector<double>& values() const { return values_; }
  const std::vector<Slopes>& slopes() const { return slopes_; } ///< By owned cell.
  const std::vector<Entry>& entries() const { return entries_; }

private:
  double width_of(Index cell) const {
    return problem_.is_uncracked(cell) ? 0 : problem_.materials.fractures[cell].width;
  }

  /// A new crack opens the cells around its well's through their common nodes, and their suction
  /// would clamp it. So there a film passes the rate under a moderate pressure.
  void find_feeds() {
    constexpr double strain = 5e-4; // that pressure over the modulus
    std::vector<double> rates(mesh_.fractures.size());
    for (const Entry& entry : entries_)
      if (problem_.materials.fractures[entry.cell].is_intact)
        rates[entry.cell] = std::max(rates[entry.cell], entry.rate);
    cells_->update_ghosts(rates);
    feeds_.assign(neighbours_->of.size(), 0);
    for (Index c = 0; c < count(feeds_); ++c) {
      double rate = rates[c];
      for (const auto& [other, is_behind_joint] : neighbours_->of[c])
        rate = is_behind_joint ? rate : std::max(rate, rates[other]);
      const auto& p = problem_.materials.fractures[c];
      // Without toughness, a crack that a film fills would have no length of its own.
      if (rate == 0 || p.toughness == 0 || zone_.film_at(c) == 0)
        continue;
      const double transmissivity = rate *
                                    (dim == 2 ? mesh_.shape(mesh_.fractures[c]).measure : 1) *
                                    problem_.model.specific_weight() / (strain * moduli_[c]);
      feeds_[c] =
          p.width *
          std::pow(transmissivity / problem_.materials.hydraulics(c, p.width, 0).transmissivity(),
                   p.conductivity > 0 ? 1 : 1.0 / 3);
    }
  }

  double opening_at(const Entry& entry, const Deformation& deformation, const Heads& heads) const {
    return heads.wells.empty()
               ? 0
               : entry_opening(entry.cell, heads.wells[entry.well] - heads.fractures[entry.cell],
                               deformation);
  }

  /// The pressure in the crack around a bore is halfway between the well's and the cell's.
  double compliance_at(Index cell) const {
    return 0.5 / cell_crack_stiffness(problem_, cell, moduli_[cell] / 4);
  }

  void take_front(Index c, const std::vector<double>& open) {
    // They fit the viscous KGD and penny fractures best, along joints and where a film helps.
    const double share = problem_.materials.fractures[c].is_intact ? 0.03 : 0.1;
    const double width = width_of(c);
    double excess = 0;
    Index widest = c;
    for (const auto& [other, is_behind_joint] : neighbours_->of[c]) {
      const double beyond =
          open[other] - std::max(0.0, width_of(other) - width) - std::max(open[c], width);
      if (beyond > excess && (width > 0 || !is_behind_joint)) {
        excess = beyond;
        widest = other;
      }
    }
    const double own = open[c], film = std::max(zone_.film_at(c), feeds_.empty() ? 0 : feeds_[c]);
    const double added = film * film * film + share * excess * excess * excess;
    const double w = values_[c] = added > 0 ? std::cbrt(own * own * own + added) : own;
    const double by_excess = share * excess * excess / (w * w);
    slopes_[c] = {own * own / (w * w) - (own < width * (1 - 1e-6) ? 0 : by_excess), by_excess,
                  widest};
  }

  const DiscreteModel<dim>& problem_;
  const Mesh<dim>& mesh_;
  std::optional<DistributedSpace> cells_;
  std::vector<double> moduli_;
  std::optional<FractureNeighbours> neighbours_;
  std::vector<Entry> entries_;
  ProcessZone zone_;
  std::vector<double> feeds_; ///< Films around the wells, by owned cell.
  std::vector<double> entry_openings_, values_;
  std::vector<Slopes> slopes_;
};

} // namespace fissura::detail
