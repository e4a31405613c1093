#include <fissura/discretization/mechanics/ligaments.h>

#include <fissura/base/steering.h>
#include <fissura/discretization/wall_moduli.h>

namespace fissura::detail {
namespace {

/// σ = K_Ic / √(this · the spacing of the nodes). The zone that softens is 0.73 times that length.
/// Fewer trap a front between the nodes.
constexpr double spacings_per_zone = 4.5;
constexpr double rock_friction = 0.85;     // Byerlee's
constexpr double cohesion_per_tension = 2; // Griffith's
/// Gives a surface without toughness a jump at which it is broken.
constexpr double faintest_strain = 1e-8;

} // namespace

template <int dim>
Ligaments<dim>::Ligaments(const DiscreteModel<dim>& problem,
                          const std::vector<ContactPoint<dim>>& points, std::vector<Ligament>& laws)
    : problem_(problem), mesh_(problem.mesh), contacts_(points), laws_(laws),
      points_(points.size()), cells_(mesh_.fracture_layout, 1, mesh_.comm), wholes_(mesh_),
      moduli_(plane_strain_moduli(problem)) {}

/// All of a front must have one strength. Where viscosity is small, a crack would else run off
/// towards the coarser cells.
template <int dim>
std::vector<double> Ligaments<dim>::front_spacings() const {
  // A cell that has only begun to break counts less, and one far coarser than the front its own.
  constexpr double fresh_share = 0.7, least_own_share = 0.5;
  std::vector<double> spacings, of_wholes(wholes_.size());
  for (Index c = 0; c < mesh_.fracture_layout.n_owned; ++c) {
    const double measure = mesh_.shape(mesh_.fractures[c]).measure;
    spacings.push_back((dim == 2 ? measure : std::sqrt(4 / std::sqrt(3.0) * measure)) /
                       mesh_.order);
    if (problem_.breakage.has_cracked(c))
      of_wholes[wholes_.of[c]] = std::max(
          of_wholes[wholes_.of[c]],
          spacings[c] * (fresh_share + (1 - fresh_share) * problem_.breakage.broken_share(c)));
  }
  reduce_each(of_wholes, MPI_MAX, mesh_.comm);
  for (Index c = 0; c < count(spacings); ++c)
    if (const double shared = of_wholes[wholes_.of[c]]; shared > 0)
      spacings[c] = std::max(shared, least_own_share * spacings[c]);
  spacings.resize(mesh_.fractures.size());
  cells_.update_ghosts(spacings);
  return spacings;
}

template <int dim>
void Ligaments<dim>::find_strengths() {
  const std::vector<double> spacings = front_spacings();
  for (Index i = 0; i < count(points_); ++i) {
    Point& point = points_[i] = {};
    double energy = 0;
    for (const auto& [cell, number, area] : contacts_[i].corners) {
      const FractureProperties<dim>& p = problem_.materials.fractures[cell];
      if (!p.is_intact)
        continue;
      const double root = std::sqrt(spacings_per_zone * spacings[cell]);
      const double least = faintest_strain * moduli_[cell];
      const double tension = std::max(p.tensile_strength, least),
                   toughness = std::max(p.toughness, least * root);
      point.true_strength += area * tension;
      point.strength += area * std::min(tension, toughness / root);
      point.has_friction |= problem_.materials.fracture_material(cell).has_friction();
      energy += area * toughness * toughness / moduli_[cell];
    }
    point.critical_jump = energy > 0 ? 2 * energy / point.strength : 0;
  }
}

template <int dim>
void Ligaments<dim>::begin_step() {
  const Breakage& breakage = problem_.breakage;
  laws_.assign(points_.size(), {});
  find_strengths();
  for (Index i = 0; i < count(points_); ++i) {
    Point& point = points_[i];
    for (const auto& corner : contacts_[i].corners)
      point.old_damage = std::max(point.old_damage,
                                  breakage.damage[corner.cell * breakage.n_nodes + corner.number]);
    point.damage = point.old_damage;
  }
  lags_ = false;
  n_rounds_ = 0;
  spread();
}

template <int dim>
void Ligaments<dim>::lag() {
  lags_ = true;
  for (Index i = 0; i < count(points_); ++i)
    if (points_[i].strength > 0)
      points_[i].damage = present_damage(i);
}

template <int dim>
bool Ligaments<dim>::goes_in_circles() {
  int most = 0;
  for (Index i = 0; i < count(points_); ++i) {
    Point& own = points_[i];
    if (own.strength == 0 || own.old_damage == 1)
      continue;
    const double share = laws_[i].gap / own.critical_jump;
    const int branch = share >= 1 ? 2 : share > own.old_damage ? 1 : 0;
    own.n_turns += branch < std::exchange(own.branch, branch) ? 1 : 0;
    most = std::max(most, own.n_turns);
  }
  return any_rank(most >= steering::breaking::most_turns, mesh_.comm);
}

template <int dim>
void Ligaments<dim>::spread() {
  if (!lags_ && goes_in_circles())
    lag();
  std::vector<double> is_crack(mesh_.fractures.size());
  for (Index i = 0; i < count(points_); ++i)
    if (points_[i].is_near_crack && has_yielded(i))
      for (const auto& corner : contacts_[i].corners)
        is_crack[corner.cell] = 1;
  cells_.add_to_owners(is_crack);
  cells_.update_ghosts(is_crack);
  std::vector<char> is_on_crack(mesh_.nodes.size());
  for (Index c = 0; c < count(mesh_.fractures); ++c)
    if (is_crack[c] > 0 || !problem_.is_uncracked(c))
      for (const Index node : mesh_.fractures[c].nodes)
        is_on_crack[node] = 1;
  std::vector<double> is_near(mesh_.fractures.size());
  for (Index c = 0; c < mesh_.fracture_layout.n_owned; ++c)
    for (const Index node : mesh_.fractures[c].nodes)
      is_near[c] += is_on_crack[node];
  cells_.update_ghosts(is_near);
  for (Index i = 0; i < count(points_); ++i)
    for (const auto& corner : contacts_[i].corners)
      points_[i].is_near_crack |= is_near[corner.cell] > 0;
}

template <int dim>
void Ligaments<dim>::follow(Index point, double slip, JointTangent& joint) {
  Point& own = points_[point];
  Ligament& law = laws_[point];
  if (own.strength == 0)
    return;
  own.slip = slip;
  const double reduction = problem_.model.strength_reduction;
  if (!own.is_near_crack) {
    law.hold = law.peak = own.true_strength;
    law.softening = law.stiffness = 0;
    joint.friction = std::max(joint.friction, rock_friction / reduction);
    joint.cohesion += (cohesion_per_tension - rock_friction) * law.hold / reduction;
    return;
  }
  law.peak = own.strength * (1 - own.damage_by_slip);
  law.softening = own.strength / own.critical_jump;
  // It unloads nearly towards the origin, as an elastic crack does, but with a bounded slope.
  const double whole = 1 - own.old_damage;
  law.stiffness = whole * (1 + whole) * law.softening;
  if (lags_) {
    law.peak = own.strength * (1 - own.damage);
    law.softening = 0;
  }
  law.hold = std::min(law.peak, own.strength * whole * whole * whole);
  const double left = (1 - own.damage) / reduction;
  if (!own.has_friction)
    joint.friction = left * rock_friction;
  // Friction acts on the hold too, and must not add to the energy.
  joint.cohesion += std::max(0.0, left * own.strength - joint.friction * law.hold);
}

template <int dim>
double Ligaments<dim>::present_damage_by_slip(Index point) const {
  const Point& own = points_[point];
  // While it sticks, the slip of a point that has never yielded is the solver's tolerance.
  return laws_[point].slides || own.old_damage > 0 ? std::min(own.slip / own.critical_jump, 1.0)
                                                   : 0;
}

template <int dim>
double Ligaments<dim>::present_damage(Index point) const {
  const Point& own = points_[point];
  return std::clamp(laws_[point].gap / own.critical_jump + present_damage_by_slip(point),
                    own.old_damage, 1.0);
}

template <int dim>
bool Ligaments<dim>::soften() {
  namespace rule = steering::breaking;
  bool has_changed = false;
  const bool may_heal = lags_ && n_rounds_++ < rule::healing_rounds;
  for (Index i = 0; i < count(points_); ++i) {
    Point& own = points_[i];
    if (own.strength == 0)
      continue;
    if (!own.is_near_crack) {
      has_changed |= own.is_near_crack = has_yielded(i);
      continue;
    }
    for (const auto& [value, now] : {std::pair(&own.damage, present_damage(i)),
                                     std::pair(&own.damage_by_slip, present_damage_by_slip(i))})
      if (now > *value + rule::damage_resolution ||
          (may_heal && now < *value - rule::damage_resolution)) {
        *value = now;
        has_changed = true;
      }
  }
  return any_rank(has_changed, mesh_.comm);
}

template <int dim>
void Ligaments<dim>::record(Breakage& breakage) const {
  const int n = breakage.n_nodes;
  std::vector<double> sums(mesh_.fractures.size() * n); // 1 + the damage, where there is a point
  for (Index i = 0; i < count(points_); ++i)
    for (const auto& corner : contacts_[i].corners)
      if (problem_.materials.fractures[corner.cell].is_intact)
        sums[corner.cell * n + corner.number] = 1 + present_damage(i);
  const DistributedSpace nodes(mesh_.fracture_layout, n, mesh_.comm);
  nodes.add_to_owners(sums);
  nodes.update_ghosts(sums);
  for (Index c = 0; c < count(mesh_.fractures); ++c) {
    const double* own = &sums[c * n];
    const auto n_points = std::count_if(own, own + n, [](double sum) { return sum > 0; });
    if (n_points == 0)
      continue;
    // A node on the rim has no point, and goes with the others.
    const double mean = std::accumulate(own, own + n, 0.0) / static_cast<double>(n_points);
    for (int k = 0; k < n; ++k)
      breakage.damage[c * n + k] = (own[k] > 0 ? own[k] : mean) - 1;
    if (mean > 1)
      breakage.crack(c);
  }
}

template class Ligaments<2>;
template class Ligaments<3>;

} // namespace fissura::detail
