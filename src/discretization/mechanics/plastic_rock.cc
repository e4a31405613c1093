#include <fissura/discretization/mechanics/plastic_rock.h>

#include <fissura/base/errors.h>
#include <fissura/base/steering.h>

#include <iomanip>

namespace fissura::detail {

template <int dim>
PlasticRock<dim>::PlasticRock(const DiscreteModel<dim>& problem, const SolidHistory<dim>& start)
    : problem_(problem) {
  const Mesh<dim>& mesh = problem.mesh;
  const int n = n_history_points<dim>(Medium::rock, mesh.order);
  collectively(mesh.comm, [&] {
    for (Index c = 0; c < count(mesh.rock); ++c) {
      const RockProperties<dim>& p = problem.materials.rock[c];
      if (!p.strength || p.is_excavated)
        continue;
      const InitialStress stress = problem.materials.initial_stress(Medium::rock, c);
      for_each_history_point(mesh, c, p, [&](int k, const auto& point, const Vec<dim>& x) {
        if constexpr (std::is_same_v<std::decay_t<decltype(point)>, QuadraticPoint>) {
          const Site site = mesh.site_at(x, mesh.rock[c].tag, problem.time());
          const std::size_t slot = static_cast<std::size_t>(c) * n + k;
          places_.push_back(
              {point, c, slot,
               problem.model.has_hydrostatic_cells() ? problem.model.elevation(site) - p.elevation
                                                     : 0,
               stress.within_cell(site, p), start.locked_stress[0][slot],
               start.plastic_strain[slot], p.strength->softening_at(start.plastic_strain[slot])});
        }
      });
    }
  });
}

template <int dim>
SymTensor<3> PlasticRock<dim>::unstrained_stress(const Place& place, double head) const {
  const RockProperties<dim>& p = problem_.materials.rock[place.cell];
  const double here = std::max(head, p.lowest_head + place.rise);
  // As BiotCoupling has it.
  const double pushing =
      problem_.materials.initial_stress(Medium::rock, place.cell).refers_to_initial_head()
          ? p.true_head(head)
          : here;
  return place.initial_stress +
         problem_.model.specific_weight() *
             (here - p.elevation - place.rise - p.biot * (pushing - p.reference_head)) *
             dealii::unit_symmetric_tensor<3>();
}

template <int dim>
void PlasticRock<dim>::check_start(const Heads& heads) const {
  constexpr double allowed_share = 0.01;
  const Mesh<dim>& mesh = problem_.mesh;
  collectively(mesh.comm, [&] {
    for (auto first = places_.begin(); first != places_.end(); first += dim + 1) {
      const RockProperties<dim>& p = problem_.materials.rock[first->cell];
      if (p.initial_stress.norm() == 0)
        continue;
      SymTensor<3> stress;
      for (int k = 0; k <= dim; ++k)
        stress += unstrained_stress(first[k], heads.rock[first->cell]) / (dim + 1.0);
      if (YieldSurface(*p.strength, 0, 1).return_of(stress, p.lambda, p.mu).relief.norm() <=
          allowed_share * p.initial_stress.norm())
        continue;
      const auto principal = dealii::eigenvalues(stress);
      const std::string& origin = problem_.materials.rock_material(first->cell).origin;
      throw InputError(
          concat(origin, origin.empty() ? "The" : ": the", " initial stress at ",
                 to_text(mesh.site(mesh.rock[first->cell]).x),
                 " lies outside the yield surface: its effective compression ranges from ",
                 std::setprecision(3), 0.0 - principal[0], " to ", 0.0 - principal[2],
                 " Pa. Check the stress, the pore pressure and the strength."));
    }
  });
}

template <int dim>
void PlasticRock<dim>::follow(const NodalVectors<dim>& displacement, const Heads& heads,
                              SolidHistory<dim>& history, NodalVectors<dim>& forces) {
  const Frame& frame = problem_.mesh.frame;
  yielded_.clear();
  for (Index node = 0; node < count(committed_forces_); ++node)
    forces[node] += committed_forces_[node];
  std::array<double, 2> sums{};
  for (Index i = 0; i < count(places_); ++i) {
    const Place& place = places_[i];
    const RockProperties<dim>& p = problem_.materials.rock[place.cell];
    const SymTensor<3> trial = unstrained_stress(place, heads.rock[place.cell]) +
                               place.locked_stress +
                               p.stress_in_world(place.point.strain(displacement), frame) -
                               problem_.materials.relieved_stress(Medium::rock, place.cell);
    const PlasticReturn result =
        YieldSurface(*p.strength, place.softening, problem_.model.strength_reduction)
            .return_of(trial, p.lambda, p.mu);
    history.locked_stress[0][place.slot] = place.locked_stress + result.relief;
    history.plastic_strain[place.slot] = place.plastic_strain + result.strain;
    const double strain = (trial + result.relief).norm() / (2 * p.mu);
    if (problem_.mesh.rock_layout.owns(place.cell))
      sums = {sums[0] + place.point.volume, sums[1] + place.point.volume * strain * strain};
    if (!result.yields)
      continue;
    place.point.add_forces(frame.to_mesh<dim>(result.relief), forces);
    ElasticTensor<dim>& tangent =
        yielded_.emplace_back(Yielded{i, {}, strain, result.strain}).tangent;
    for (int k = 0; k < dim; ++k)
      for (int l = k; l < dim; ++l) {
        SymTensor<dim> unit;
        unit[k][l] = k == l ? 1 : 0.5;
        const SymTensor<dim> change =
            frame.to_mesh<dim>(result.relief_by(p.stress_in_world(unit, frame)));
        for (int ij = 0; ij < dim * dim; ++ij)
          tangent[ij / dim][ij % dim][k][l] = change[ij / dim][ij % dim];
      }
  }
  reduce_each(sums, MPI_SUM, problem_.mesh.comm);
  typical_strain_ = sums[0] > 0 ? std::sqrt(sums[1] / sums[0]) : 0;
}

template <int dim>
double PlasticRock<dim>::undamped_share(const Yielded& point, double damping) const {
  const double elastic = point.elastic_strain + 0.1 * typical_strain_; // a crack has no stress left
  return 1 - std::max(steering::yielding::least_damping,
                      damping * elastic / (elastic + point.plastic_strain));
}

template <int dim>
void PlasticRock<dim>::commit(const SolidHistory<dim>& history, double share) {
  committed_forces_.resize(problem_.mesh.nodes.size());
  for (const Yielded& yielded : yielded_) {
    Place& place = places_[yielded.place];
    const SymTensor<3> relief =
        share * (history.locked_stress[0][place.slot] - place.locked_stress);
    place.point.add_forces(problem_.mesh.frame.template to_mesh<dim>(relief), committed_forces_);
    place.locked_stress += relief;
    place.plastic_strain += share * (history.plastic_strain[place.slot] - place.plastic_strain);
  }
}

template <int dim>
bool PlasticRock<dim>::soften(const SolidHistory<dim>& history) {
  bool has_fallen = false;
  for (Place& place : places_) {
    const double now = problem_.materials.rock[place.cell].strength->softening_at(
        history.plastic_strain[place.slot]);
    has_fallen |= now > place.softening;
    place.softening = std::max(place.softening, now);
  }
  return any_rank(has_fallen, problem_.mesh.comm);
}

template <int dim>
void PlasticRock<dim>::add_force_changes(const NodalVectors<dim>& change, double damping,
                                         NodalVectors<dim>& forces) const {
  for (const Yielded& yielded : yielded_) {
    const QuadraticPoint& point = places_[yielded.place].point;
    point.add_forces(undamped_share(yielded, damping) * (yielded.tangent * point.strain(change)),
                     forces);
  }
}

template <int dim>
void PlasticRock<dim>::add_tangent(double damping, bool symmetrized, const BlockSink& add) const {
  constexpr int n = n_simplex_nodes(dim + 1, 2);
  for (auto next = yielded_.begin(); next != yielded_.end();) {
    const Place& first = places_[next->place];
    std::array<std::array<dealii::Tensor<2, dim>, n>, n> blocks{};
    for (; next != yielded_.end() && places_[next->place].cell == first.cell; ++next) {
      const ElasticTensor<dim> tangent =
          (symmetrized ? 1 - damping : undamped_share(*next, damping)) * next->tangent;
      for (int ab = 0; ab < n * n; ++ab)
        blocks[ab / n][ab % n] += places_[next->place].point.stiffness(ab / n, ab % n, tangent);
    }
    for (int a = 0; a < n; ++a)
      for (int b = 0; b < n && problem_.mesh.node_layout.owns(first.point.nodes[a]); ++b)
        add(first.point.nodes[a], first.point.nodes[b],
            (symmetrized ? (blocks[a][b] + dealii::transpose(blocks[b][a])) / 2 : blocks[a][b]));
  }
}

template class PlasticRock<2>;
template class PlasticRock<3>;

} // namespace fissura::detail
