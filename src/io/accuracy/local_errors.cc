#include "local_errors.h"

#include <fissura/base/distributed_space.h>
#include <fissura/base/steering.h>
#include <fissura/model/transport_keys.h>

namespace fissura::detail {
namespace {

/// From 0 in a dry cell to 1 in a wet one. Unlike the saturation, it counts a trickle too.
template <int dim>
double conducting_share(const Solution<dim>& solution, Medium medium, Index cell) {
  if (!solution.problem().materials.has_water_table() || solution.is_excavated(medium, cell))
    return solution.saturation(medium, cell);
  const UnconfinedCell<dim> shape(solution.problem(), medium, cell);
  const auto [low, high] = std::minmax_element(shape.entry_heads.begin(), shape.entry_heads.end());
  return std::clamp((solution.flow_head(medium, cell) - *low) / (*high - *low + shape.least_height),
                    0.0, 1.0);
}

template <int dim>
LocalErrors no_errors(const Mesh<dim>& mesh) {
  const CellValues zeros{std::vector<double>(mesh.rock.size()),
                         std::vector<double>(mesh.fractures.size())};
  return {zeros, zeros};
}

/// The coefficients of a scalar's equation, per volume. They need only be about right.
template <int dim>
class Diffusion {
public:
  /// Collective.
  Diffusion(const Solution<dim>& solution, const std::string& field) : solution_(solution) {
    namespace keys = transport_keys;
    const Fluid& fluid = solution.model().fluid;
    const auto values_of = [&](const Key& key, double in_fractures) {
      Key with_default = key;
      with_default.fallback = in_fractures;
      return solution.problem().materials.values_of(key, with_default);
    };
    if (field == "temperature") {
      carrier_ = fluid.density * fluid.heat_capacity;
      capacity_ = values_of(keys::heat_capacity, carrier_);
      conductivity_ = values_of(keys::thermal_conductivity, fluid.thermal_conductivity);
    } else if (field == "concentration") {
      carrier_ = 1;
      capacity_ = values_of(keys::porosity, 1);
      conductivity_ = values_of(keys::tortuosity, 1);
      for (const auto part : {&CellValues::rock, &CellValues::fractures})
        for (Index c = 0; c < count(capacity_.*part); ++c)
          (conductivity_.*part)[c] *= (capacity_.*part)[c] * fluid.diffusivity;
    }
  }

  double conductivity(Medium medium, Index c) const {
    if (carrier_ > 0)
      return conductivity_.of(medium, c);
    const CellMaterials<dim>& materials = solution_.problem().materials;
    return medium == Medium::rock
               ? dealii::trace(materials.rock_conductivity(c, solution_.deformation())) / dim
               : materials.hydraulics(c, solution_.deformation()).transmissivity() /
                     solution_.width(c);
  }

  double advection(Medium medium, Index c) const {
    return carrier_ > 0 && solution_.model().has_flow()
               ? carrier_ * solution_.velocity(medium, c).norm()
               : 0;
  }

  /// For a value that has changed by so much.
  double capacity(Medium medium, Index c, double change) const {
    if (carrier_ > 0)
      return capacity_.of(medium, c);
    const CellProperties<dim>& p = solution_.problem().materials.of(medium, c);
    if (!solution_.model().has_mechanics() || change == 0)
      return p.storativity;
    return p.storativity +
           (medium == Medium::rock
                ? solution_.model().specific_weight() * p.biot * p.biot / (p.lambda + 2 * p.mu)
                : std::abs((solution_.aperture(c) / solution_.width(c) - 1) / change));
  }

private:
  const Solution<dim>& solution_;
  double carrier_ = 0; ///< 0 for the head.
  CellValues capacity_, conductivity_;
};

template <int dim>
bool has_wall(const Mesh<dim>& mesh, Index c) {
  return *std::max_element(mesh.rock[c].fractures.begin(), mesh.rock[c].fractures.end()) !=
         no_index;
}

/// Of the locked stress in a quadratic cell, from its mean to a corner.
template <int dim>
SymTensor<3> locked_variation(const Solution<dim>& solution, Index c, int corner) {
  const Mesh<dim>& mesh = solution.mesh();
  const auto shape = mesh.shape(mesh.rock[c]);
  const Vec<dim> centre = centroid(mesh.corners(mesh.rock[c].nodes));
  SymTensor<3> sum;
  double squares = 0;
  for_each_history_point(
      mesh, c, solution.problem().materials.rock[c], [&](int k, const auto&, const Vec<dim>& x) {
        const double nearness = shape.gradients[corner] * (x - centre);
        sum += nearness *
               solution.history().locked_stress[0][static_cast<std::size_t>(c) * (dim + 1) + k];
        squares += nearness * nearness;
      });
  return dim / (dim + 1.0) / squares * sum;
}

/// By corner.
template <int dim>
std::array<SymTensor<dim>, dim + 1> stresses_in(const Mesh<dim>& mesh,
                                                const std::vector<double>& all, Index c) {
  std::array<SymTensor<dim>, dim + 1> stresses;
  const double* number = &all[static_cast<std::size_t>(c) * stress_width<dim>];
  for (const int corner : mesh.corner_order(mesh.rock[c].nodes))
    for (unsigned k = 0; k < SymTensor<dim>::n_independent_components; ++k)
      stresses[corner].access_raw_entry(k) = *number++;
  return stresses;
}

/// The rock cells within a few layers of a new crack. Their error goes with that of its front.
template <int dim>
std::vector<double> cells_at_cracks(const Solution<dim>& solution) {
  const Mesh<dim>& mesh = solution.mesh();
  constexpr int n_layers = 3;
  std::vector<char> is_on_crack(mesh.nodes.size());
  std::vector<double> touches(mesh.rock.size());
  if (!solution.model().has_intact_surfaces())
    return touches;
  for (Index c = 0; c < count(mesh.fractures); ++c)
    for (const auto& wall : mesh.fractures[c].walls)
      for (const Index node : wall)
        is_on_crack[node] |= solution.problem().breakage.has_cracked(c) ? 1 : 0;
  const DistributedSpace cells(mesh.rock_layout, 1, mesh.comm);
  for (int layer = 0; layer < n_layers; ++layer) {
    for (Index c = 0; c < mesh.rock_layout.n_owned; ++c)
      for (const Index node : mesh.rock[c].nodes)
        touches[c] += is_on_crack[node];
    cells.update_ghosts(touches);
    for (Index c = 0; c < count(mesh.rock); ++c)
      for (const Index node : mesh.rock[c].nodes)
        is_on_crack[node] |= touches[c] > 0 ? 1 : 0;
  }
  return touches;
}

/// The mean square over the side of the jump in traction to the other cell.
template <int dim>
double squared_jump(const Mesh<dim>& mesh, const std::vector<double>& stresses, Index c, int side,
                    Index other) {
  const auto own = stresses_in(mesh, stresses, c), theirs = stresses_in(mesh, stresses, other);
  const Vec<dim> normal = mesh.shape(mesh.rock[c]).side_normal(side);
  Vec<dim> sum;
  double squares = 0;
  for (int i = 0; i <= dim; ++i)
    for (int j = 0; j <= dim; ++j)
      if (i != side && mesh.rock[c].nodes[i] == mesh.rock[other].nodes[j]) {
        const Vec<dim> jump = (own[i] - theirs[j]) * normal;
        sum += jump;
        squares += jump.norm_square();
      }
  return (squares + sum.norm_square()) / (dim * (dim + 1));
}

} // namespace

template <int dim>
LocalErrors scalar_errors(const Solution<dim>& solution,
                          const std::array<CellPatches<dim>, 2>& patches, const std::string& field,
                          const CellValues& initial) {
  const Mesh<dim>& mesh = solution.mesh();
  const Diffusion<dim> equation(solution, field);
  const Heads& heads = solution.flow_state().heads;
  const CellValues values =
      field == "head" ? CellValues{heads.rock, heads.fractures} : solution.added_values().at(field);
  const double resolution =
      field == "head" && solution.model().has_mechanics() ? steering::step::resolved_head : 0;
  LocalErrors errors = no_errors(mesh);
  CellValues perforated = errors.miss;
  for (const WellFlow& open : solution.flow_state().well_flows)
    (open.medium == Medium::rock ? perforated.rock : perforated.fractures)[open.cell] = 1;
  DistributedSpace(mesh.rock_layout, 1, mesh.comm).update_ghosts(perforated.rock);
  DistributedSpace(mesh.fracture_layout, 1, mesh.comm).update_ghosts(perforated.fractures);
  bool is_noise = true;
  for (const CellPatches<dim>& of_medium : patches) {
    const Medium medium = of_medium.medium();
    const bool is_rock = medium == Medium::rock;
    const auto part = is_rock ? &CellValues::rock : &CellValues::fractures;
    const auto change = [&](Index c) {
      return (values.*part)[c] - (initial.rock.empty() ? 0 : (initial.*part)[c]);
    };
    for (Index c = 0; c < (is_rock ? mesh.rock_layout : mesh.fracture_layout).n_owned; ++c) {
      // The heads at a crack's front are singular, and have an indicator of their own.
      if (solution.is_excavated(medium, c) ||
          (!is_rock && field == "head" && solution.problem().materials.fractures[c].is_intact))
        continue;
      const LinearFit<dim> fit(solution.problem(), of_medium, c);
      const auto [gradient, misfit, lowest, highest] = fit(change);
      is_noise &= highest - lowest <= resolution + 1e-7 * std::abs((values.*part)[c]);
      const double size = size_of_cell(mesh, medium, c),
                   volume = solution.problem().volume(medium, c);
      const double carried = equation.advection(medium, c) * size;
      const double uptake =
          initial.rock.empty() ? 0 : equation.capacity(medium, c, change(c)) / solution.time();
      double conductivity = equation.conductivity(medium, c);
      // A front at a wall that is thinner than its cell has a model of its own.
      if (is_rock && uptake * size * size > conductivity &&
          (has_wall(mesh, c) ||
           std::any_of(fit.neighbours.begin(), fit.neighbours.end(),
                       [&](const auto& other) { return has_wall(mesh, other.cell); })))
        conductivity *= conductivity / (uptake * size * size);
      // Dry rock passes nothing on. Where the table crosses a cell, its place is of first order.
      const double wet = field == "head" ? conducting_share(solution, medium, c) : 1;
      conductivity *= wet;
      (errors.miss.*part)[c] = wet * misfit;
      // A well's own model takes most of what is singular there.
      const auto is_open = [&](Index cell) { return (perforated.*part)[cell] > 0; };
      const bool is_at_well =
          carried == 0 &&
          (is_open(c) || std::any_of(fit.neighbours.begin(), fit.neighbours.end(),
                                     [&](const auto& other) { return is_open(other.cell); }));
      (errors.energy.*part)[c] = (is_at_well ? 0.05 : 0.4) * (conductivity + carried) * volume *
                                 misfit * misfit / (size * size);
      errors.total += volume * ((conductivity + carried) * gradient.norm_square() +
                                (carried > 0 ? 0 : uptake * change(c) * change(c)));
    }
  }
  if (!any_rank(!is_noise, mesh.comm))
    return no_errors(mesh);
  return errors;
}

template <int dim>
std::vector<double> corner_stresses(const Solution<dim>& solution) {
  const Mesh<dim>& mesh = solution.mesh();
  std::vector<double> all;
  all.reserve(mesh.rock.size() * stress_width<dim>);
  for (Index c = 0; c < count(mesh.rock); ++c) {
    const auto& p = solution.problem().materials.rock[c];
    const SymTensor<dim> mean =
        mesh.frame.template to_mesh<dim>(solution.total_stress(Medium::rock, c) - p.initial_stress);
    const SymTensor<dim> strain = mean_strain(mesh, c, p, solution.displacements());
    for (const int corner : mesh.corner_order(mesh.rock[c].nodes)) {
      std::array<double, dim + 1> at{};
      at[corner] = 1;
      SymTensor<dim> stress = mean;
      if (mesh.order == 2)
        stress += p.stress_in_mesh(rock_point<2>(mesh, c, at, 1).strain(solution.displacements()) -
                                   strain);
      // Elastic stresses show where a mechanism needs finer cells. But shear bands only multiply on
      // those.
      if (p.strength && p.strength->may_localise())
        stress += mesh.frame.template to_mesh<dim>(locked_variation(solution, c, corner));
      for (unsigned k = 0; k < SymTensor<dim>::n_independent_components; ++k)
        all.push_back(stress.access_raw_entry(k));
    }
  }
  return all;
}

template <int dim>
LocalErrors stress_errors(const Solution<dim>& solution, const std::vector<double>& stresses) {
  const Mesh<dim>& mesh = solution.mesh();
  const auto& rock = solution.problem().materials.rock;
  std::vector<std::array<Index, 2>> cells_at(mesh.trace_layout.n_local(), {no_index, no_index});
  for (Index c = 0; c < count(mesh.rock); ++c)
    for (int i = 0; i <= dim; ++i)
      if (mesh.rock[c].fractures[i] == no_index && !rock[c].is_excavated)
        cells_at[mesh.rock[c].traces[i]] = {c, cells_at[mesh.rock[c].traces[i]][0]};
  const std::vector<double> is_at_crack = cells_at_cracks(solution);
  LocalErrors errors = no_errors(mesh);
  std::array<double, 2>
      energies{}; // of the stress, and of what the solver may leave of the initial
  for (Index c = 0; c < mesh.rock_layout.n_owned; ++c) {
    if (rock[c].is_excavated)
      continue;
    const auto shape = mesh.shape(mesh.rock[c]);
    double squares = 0;
    for (int i = 0; i <= dim; ++i)
      if (const auto [first, second] = cells_at[mesh.rock[c].traces[i]]; second != no_index)
        squares += squared_jump(mesh, stresses, c, i, first == c ? second : first) / (dim + 1);
    errors.energy.rock[c] = is_at_crack[c] != 0 ? 0 : shape.measure * squares / rock[c].mu;
    errors.miss.rock[c] =
        size_of_cell(mesh, Medium::rock, c) * std::sqrt(squares) / (8 * mesh.order * rock[c].mu);
    for (const SymTensor<dim>& stress : stresses_in(mesh, stresses, c))
      energies[0] += shape.measure * (stress * stress) / ((dim + 1) * rock[c].mu);
    energies[1] +=
        shape.measure * 1e-12 * (rock[c].initial_stress * rock[c].initial_stress) / rock[c].mu;
  }
  errors.total = energies[0];
  reduce_each(energies, MPI_SUM, mesh.comm);
  return energies[0] > energies[1] ? errors : no_errors(mesh);
}

template LocalErrors scalar_errors(const Solution<2>&, const std::array<CellPatches<2>, 2>&,
                                   const std::string&, const CellValues&);
template LocalErrors scalar_errors(const Solution<3>&, const std::array<CellPatches<3>, 2>&,
                                   const std::string&, const CellValues&);
template std::vector<double> corner_stresses(const Solution<2>&);
template std::vector<double> corner_stresses(const Solution<3>&);
template LocalErrors stress_errors(const Solution<2>&, const std::vector<double>&);
template LocalErrors stress_errors(const Solution<3>&, const std::vector<double>&);

} // namespace fissura::detail
