#pragma once

#include <fissura/base/errors.h>
#include <fissura/discretization/discrete_model.h>
#include <fissura/discretization/flow/flow_state.h>
#include <fissura/discretization/flow/unconfined_cell.h>
#include <fissura/discretization/flow/wells/perforation.h>
#include <fissura/discretization/mechanics/contact_tractions.h>
#include <fissura/discretization/mechanics/solid_history.h>
#include <fissura/simulation/clock.h>
#include <fissura/simulation/mechanics_state.h>

namespace fissura {

/// What most of a fracture cell does. The numbers are those of the result files.
enum class ContactState {
  open = 0,
  stick = 1, ///< Closed, and not at a limit of friction; so also any closed cell without friction.
  slip = 2,
};

/// By the name of an AddedEquation.
using AddedValues = std::map<std::string, CellValues>;

/// The fields of a state, in SI units and the user's coordinates. Arguments are local indices of
/// `mesh()`. It is a view, which follows the simulation that it came from.
template <int dim>
class Solution {
public:
  Solution(const DiscreteModel<dim>& problem, const detail::Clock& clock, const FlowState& flow,
           const detail::MechanicsState<dim>& mechanics, const ContactTractions<dim>& tractions,
           const AddedValues& added, const SolidHistory<dim>& history)
      : problem_(problem), clock_(clock), flow_(flow), mechanics_(mechanics), tractions_(tractions),
        added_(added), history_(history) {}

  const Mesh<dim>& mesh() const { return problem_.mesh; }
  const Model& model() const { return problem_.model; }
  int step() const { return clock_.step; }
  double time() const { return clock_.time; }

  /// Displacements and slips count from Model::displacements_since.
  Vec<3> displacement(Index node) const {
    return since_origin(
        [&](const NodalVectors<dim>& u) { return detail::value_at(mesh(), node, u); });
  }

  double piezometric_head(Medium medium, Index cell) const {
    return properties(medium, cell).true_head(flow_head(medium, cell));
  }
  CellValues piezometric_heads() const {
    CellValues heads{flow_.heads.rock, flow_.heads.fractures};
    for (const Medium medium : {Medium::rock, Medium::fracture}) {
      std::vector<double>& own = medium == Medium::rock ? heads.rock : heads.fractures;
      for (Index c = 0; c < count(own) && problem_.materials.has_water_table(); ++c)
        own[c] = piezometric_head(medium, c);
    }
    return heads;
  }
  /// The share of a cell's drainable water that is there: about that below the water table.
  double saturation(Medium medium, Index cell) const {
    if (is_excavated(medium, cell) || !problem_.materials.has_water_table())
      return is_excavated(medium, cell) ? 0 : 1;
    const detail::UnconfinedCell<dim> shape(problem_, medium, cell);
    detail::SideValues<dim + 1> heads{};
    heads.fill(flow_head(medium, cell));
    return shape.saturation(model().has_flow() ? heads_around(medium, cell) : heads);
  }
  /// The one of the flow's equations, which above the water table only tells how dry a cell is.
  double flow_head(Medium medium, Index cell) const {
    return (medium == Medium::rock ? flow_.heads.rock : flow_.heads.fractures)[cell];
  }
  double pressure_head(Medium medium, Index cell) const {
    return piezometric_head(medium, cell) - properties(medium, cell).elevation;
  }

  double pressure(Medium medium, Index cell) const {
    return model().specific_weight() * pressure_head(medium, cell);
  }

  bool is_excavated(Medium medium, Index cell) const {
    return properties(medium, cell).is_excavated;
  }

  /// By entry of Model::wells; the same on all ranks.
  const std::vector<WellState>& wells() const { return flow_.wells; }
  /// At the first point of its path [Pa].
  double well_pressure(Index well) const {
    const Site top =
        mesh().site_at(detail::path_of<dim>(model().wells[well], mesh().frame)[0], {}, time());
    return model().specific_weight() * (wells()[well].head - model().elevation(top));
  }

  /// The Darcy velocity at the centre. In a fracture it is the flux over the flow width.
  Vec<3> velocity(Medium medium, Index cell) const {
    if (is_excavated(medium, cell))
      return {};
    return mesh().frame.to_world(medium == Medium::rock ? rock_velocity(cell)
                                                        : fracture_velocity(cell));
  }

  /// Biot's: the total stress plus α times the pressure. In a fracture it is the layer's, without
  /// the contact pressure. Both stresses are means over the cell.
  SymTensor<3> effective_stress(Medium medium, Index cell) const {
    return stress_under(medium, cell, properties(medium, cell).elevation);
  }

  SymTensor<3> total_stress(Medium medium, Index cell) const {
    return stress_under(medium, cell, piezometric_head(medium, cell));
  }

  /// The mean over a rock cell of what has been summed of √(2/3 dε:dε).
  double plastic_strain(Index cell) const {
    const auto [first, end] = plastic_strains(cell);
    return first == end ? 0 : std::accumulate(first, end, 0.0) / (dim + 1);
  }
  /// About the share of a rock cell that has yielded.
  double yielded_share(Index cell) const {
    const auto [first, end] = plastic_strains(cell);
    return std::count_if(first, end, [](double strain) { return strain > 0; }) / (dim + 1.0);
  }

  // Of a fracture cell:

  double width(Index cell) const { return problem_.materials.fractures[cell].width; }
  double aperture(Index cell) const { return deformation().aperture[cell]; }
  /// Effective: it acts besides the fluid's pressure and the layer's stress.
  double contact_pressure(Index cell) const { return deformation().contact_pressure[cell]; }
  /// The share of an intact cell that has broken; 0 in any other.
  double broken(Index cell) const { return problem_.breakage.broken_share(cell); }
  bool is_closed(Index cell) const { return detail::is_mostly(deformation().closed[cell]); }

  ContactState contact_state(Index cell) const {
    if (!is_closed(cell))
      return ContactState::open;
    return detail::is_mostly(deformation().sliding[cell]) ? ContactState::slip
                                                          : ContactState::stick;
  }

  /// Of friction. While the cell slides, it points the way that slip() grows.
  Vec<3> shear_traction(Index cell) const { return mesh().frame.to_world(tractions_.shear[cell]); }

  /// The shear traction over the contact pressure; 0 without contact.
  double slip_tendency(Index cell) const {
    return contact_pressure(cell) > 0 ? shear_traction(cell).norm() / contact_pressure(cell) : 0;
  }

  Vec<3> normal(Index cell) const { return mesh().frame.to_world(mesh().fractures[cell].normal); }

  double conductivity(Index cell) const {
    return problem_.materials.hydraulics(cell, deformation()).conductivity;
  }

  /// The tangential motion of the wall that normal() points to, relative to the other.
  Vec<3> slip(Index cell) const {
    return since_origin([&](const NodalVectors<dim>& u) { return slip_by(u, cell); });
  }
  /// The same since the start.
  Vec<3> whole_slip(Index cell) const {
    return mesh().frame.to_world(slip_by(displacements(), cell));
  }

  /// Interpolated at a point that this rank has located.
  Vec<3> displacement(Medium medium, const Location& at) const {
    return since_origin(
        [&](const NodalVectors<dim>& u) { return detail::value_at(mesh(), medium, at, u); });
  }

  /// Of an added equation. Throws InputError for an unknown name.
  double added(const std::string& name, Medium medium, Index cell) const {
    const auto found = added_.find(name);
    if (found == added_.end())
      throw InputError("No equation has been added under the name '" + name + "'.");
    return (medium == Medium::rock ? found->second.rock : found->second.fractures)[cell];
  }

  /// Collective. A further key of the materials; see register_material_key().
  CellValues values_of(const Key& key) const { return problem_.materials.values_of(key); }

  // The arrays behind all this, in the mesh's axes, as the operators take them:

  const DiscreteModel<dim>& problem() const { return problem_; }
  const FlowState& flow_state() const { return flow_; }
  const NodalVectors<dim>& displacements() const { return mechanics_.displacement; }
  const SolidHistory<dim>& history() const { return history_; }
  const Deformation& deformation() const { return mechanics_.deformation; }
  const AddedValues& added_values() const { return added_; }

private:
  const CellProperties<dim>& properties(Medium medium, Index cell) const {
    return problem_.materials.of(medium, cell);
  }

  template <class Function>
  Vec<3> since_origin(Function of) const {
    return mesh().frame.template to_world<dim>(
        of(displacements()) - (history_.origin.empty() ? Vec<dim>() : of(history_.origin)));
  }
  Vec<dim> slip_by(const NodalVectors<dim>& u, Index cell) const {
    if (is_excavated(Medium::fracture, cell))
      return {};
    const Vec<dim>&normal = mesh().fractures[cell].normal,
          jump = detail::wall_jump(mesh(), cell, u);
    return jump - (jump * normal) * normal;
  }
  std::array<const double*, 2> plastic_strains(Index cell) const {
    if (history_.plastic_strain.empty() || is_excavated(Medium::rock, cell))
      return {};
    const double* first = &history_.plastic_strain[static_cast<std::size_t>(cell) * (dim + 1)];
    return {first, first + dim + 1};
  }
  /// On the sides of a cell, and in a fracture then at its centre.
  detail::SideValues<dim + 1> heads_around(Medium medium, Index c) const {
    detail::SideValues<dim + 1> heads{};
    if (medium == Medium::rock) {
      const auto& cell = mesh().rock[c];
      for (int i = 0; i <= dim; ++i)
        heads[i] = cell.fractures[i] == no_index
                       ? flow_.traces[cell.traces[i]]
                       : flow_.wall_heads[cell.fractures[i]][mesh().wall_of(cell, i)];
      return heads;
    }
    for (int k = 0; k < dim; ++k)
      heads[k] = flow_.traces[mesh().edges[mesh().fractures[c].edges[k]].trace] +
                 (flow_.crossing_drops.empty() ? 0 : flow_.crossing_drops[c * dim + k]);
    heads[dim] = flow_.heads.fractures[c];
    return heads;
  }

  /// Nothing if the cell is wet. `ties()` gives its conductances.
  template <class Ties>
  std::optional<Vec<dim>> unconfined_flux(Medium medium, Index c,
                                          const detail::SideValues<dim + 1>& heads,
                                          Ties ties) const {
    if (!problem_.materials.has_water_table())
      return std::nullopt;
    const detail::UnconfinedCell<dim> cell(problem_, medium, c);
    if (cell.is_wet(heads))
      return std::nullopt;
    const auto outflow = cell.flow(ties(), heads, heads).outflow;
    const auto arms = cell.arms_of(mesh(), medium, c);
    return std::inner_product(outflow.begin(), outflow.end(), arms.begin(), Vec<dim>());
  }

  /// σ0 + Cε − αρg (head − h_ref) I
  SymTensor<3> stress_under(Medium medium, Index c, double head) const {
    const auto& p = properties(medium, c);
    if (p.is_excavated)
      return {};
    const SymTensor<dim> strain =
        medium == Medium::rock
            ? detail::mean_strain(mesh(), c, problem_.materials.rock[c], displacements())
            : detail::mean_strain(mesh(), c, problem_.materials.fractures[c], displacements());
    return p.effective_stress(strain, mesh().frame) +
           history_.mean_locked_stress(problem_, medium, c) -
           problem_.materials.relieved_stress(medium, c) -
           p.biot * model().specific_weight() * (head - p.reference_head) *
               dealii::unit_symmetric_tensor<3>();
  }

  Vec<dim> rock_velocity(Index c) const {
    const auto& cell = mesh().rock[c];
    const auto heads = heads_around(Medium::rock, c);
    const SymTensor<dim> conductivity = problem_.materials.rock_conductivity(c, deformation());
    const auto flux = unconfined_flux(Medium::rock, c, heads, [&] {
      return detail::MixedElement<dim + 1>(mesh().corners(cell.nodes), conductivity).conductance;
    });
    return flux ? Vec<dim>(*flux / mesh().shape(cell).measure)
                : Vec<dim>(-(conductivity * detail::head_gradient(mesh().shape(cell), heads)));
  }

  Vec<dim> fracture_velocity(Index c) const {
    const auto& cell = mesh().fractures[c];
    const auto with_centre = heads_around(Medium::fracture, c);
    detail::SideValues<dim> heads{};
    std::copy_n(with_centre.begin(), dim, heads.begin());
    const FractureHydraulics own = problem_.materials.hydraulics(c, deformation());
    const auto flux = unconfined_flux(Medium::fracture, c, with_centre, [&] {
      return detail::UnconfinedCell<dim>::star_of(
          {mesh().corners(cell.nodes), dealii::unit_symmetric_tensor<dim>()}, 1);
    });
    return (flow_.transmissivities.empty() ? own.conductivity
                                           : flow_.transmissivities[c] / own.width) *
           (flux ? Vec<dim>(*flux / mesh().shape(cell).measure)
                 : Vec<dim>(-detail::head_gradient(mesh().shape(cell), heads)));
  }

  const DiscreteModel<dim>& problem_;
  const detail::Clock& clock_;
  const FlowState& flow_;
  const detail::MechanicsState<dim>& mechanics_;
  const ContactTractions<dim>& tractions_;
  const AddedValues& added_;
  const SolidHistory<dim>& history_;
};

} // namespace fissura
