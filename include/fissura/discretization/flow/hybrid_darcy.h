#pragma once

#include <fissura/base/assembled_matrix.h>
#include <fissura/discretization/flow/barrier_crossings.h>
#include <fissura/discretization/flow/flow_apertures.h>
#include <fissura/discretization/flow/flow_unknowns.h>
#include <fissura/discretization/flow/fluid_balance.h>
#include <fissura/discretization/flow/head_levels.h>
#include <fissura/discretization/flow/linear_heads.h>
#include <fissura/mesh/fracture_clusters.h>

#include <cstdint>

namespace fissura {

namespace detail {
template <int dim>
class FlowTangent;
}

/// Darcy flow and storage in rock and fractures, with the RT0 fluxes and the P0 heads eliminated
/// cell by cell. What is left is a system, positive definite unless rock is dry, for a correction
/// of the traces and of the wells' heads:
///
///     darcy.update(state);
///     do {
///       darcy.assemble(step, state);
///       ... solve darcy.matrix() · correction = darcy.residual() ...
///       darcy.correct(correction, step, state);
///     } while (darcy.revise(state, tolerance, &step));
///
/// A given head is written into the state, and its row keeps only the diagonal. All functions that
/// are not plain accessors are collective. They are defined in hybrid_darcy.templates.h.
template <int dim>
class HybridDarcy {
public:
  /// It refers to the space and the problem.
  HybridDarcy(const TraceSpace<dim>& space, const DiscreteModel<dim>& problem,
              Storage storage = Storage::automatic);
  HybridDarcy(const HybridDarcy&) = delete;
  HybridDarcy& operator=(const HybridDarcy&) = delete;

  /// With the model's initial heads, or else a first guess of the steady ones.
  FlowState initial_state();

  /// Makes a state fit that other boundary conditions, or lumped storage, have led to.
  void adopt(FlowState& state);

  /// Throws InputError if nothing can determine the heads.
  void check_heads_are_determined() const {
    boundary_.check_heads_are_determined(wells_.levelled_bodies());
  }

  /// Takes the materials and the boundary conditions at the problem's present time. Throws
  /// InputError if they determine no heads.
  void update(FlowState& state);

  void assemble(const FlowStep& step, const FlowState& state);

  /// It is one object for all assemblies.
  const RCP<Matrix>& matrix() const { return matrix_.matrix(); }

  /// After an assembly; see LinearSystem::coarse_space. It has the heads that are linear in each
  /// cell.
  RCP<const Matrix> coarse_space() const {
    return detail::linear_heads(mesh_, equations_, *matrix());
  }

  /// The space's, and then the wells.
  RCP<const Map> map() const { return matrix()->getRowMap(); }

  /// The net inflow into each unknown [m³/s]. It is a view, which holds until correct().
  Vector residual() { return view_as_vector(map(), inflow_.data()); }

  /// Adds the correction to the traces, and recovers the heads of cells and walls.
  void correct(const Vector& correction, const FlowStep& step, FlowState& state);

  /// Moves the water table, opens or closes seepage faces, and switches wells at their limits,
  /// where a corrected state contradicts them. Returns whether it did. `tolerance` is the error of
  /// the heads [m]. With the `step` that correct() has just had, the table takes fewer solves, and
  /// it also asks for another while the friction in the wells has not settled.
  bool revise(FlowState& state, double tolerance, const FlowStep* step = nullptr);

  /// The fluxes of a corrected state, in all local cells.
  SideFlows<dim> outflows(const FlowStep& step, const FlowState& state) const;

  /// Of the last correct().
  FluidBalance balance() const;

  /// The fluid that the stabilization of the last correct() has made or lost, in the whole body or
  /// in a cluster of fractures, as a share of the fluid that moves there.
  double mass_error() const;

  /// The same for what the error of the linear solve makes or loses, in the whole body.
  double leftover() const;

  /// Of the last correct(): the largest share by which its wells would change a flow aperture.
  double aperture_error() const { return max_over_ranks(aperture_error_, mesh_.comm); }

  /// For a state that has been restored.
  void find_transmissivities(const Deformation& deformation, FlowState& state);

  /// Of the last assembly: the largest conductance of a cell over the least of the rock or a wall.
  double contrast() const { return equations_.contrast(); }

  /// After an assembly, calls visit(unknowns, element, is_owned) for each local cell, and for all
  /// else that adds to the system. The element has a `matrix` and an `outflow`. Unknowns have local
  /// numbers, or no_index if they are given.
  template <class Visitor>
  void for_each_element(const FlowStep& step, const FlowState& state, Visitor visit) const {
    const Inputs inputs(step);
    for (Index c = 0; c < count(mesh_.rock); ++c)
      visit(free_unknowns(mesh_.rock[c].traces), equations_.rock_flow(c, inputs, state.traces),
            mesh_.rock_layout.owns(c));
    for (Index c = 0; c < count(mesh_.fractures); ++c)
      visit(free_unknowns(equations_.fracture_traces(c)),
            equations_.fracture_flow(c, inputs, state.traces), mesh_.fracture_layout.owns(c));
    for_each_outlet(state, visit);
  }

  /// Pairs of local unknowns that are one conductor, however closed the way between them is.
  std::vector<std::pair<Index, Index>> joined_unknowns() const;

  /// The owned unknowns of fractures and wells, in order.
  std::vector<Index> conduit_unknowns() const;

  const detail::WellEquations<dim>& wells() const { return wells_; }
  const detail::FlowUnknowns<dim>& unknowns() const { return unknowns_; }
  const detail::WaterTable<dim>& table() const { return equations_.table; }
  /// Then the matrix is not symmetric.
  bool is_unconfined() const { return table().has_dry_cells() || wells_.has_exposed_links(); }
  const TraceSpace<dim>& space() const { return space_; }

private:
  friend class detail::FlowTangent<dim>;

  using Inputs = typename detail::FlowEquations<dim>::Inputs;
  using Traces = typename TraceSpace<dim>::Unknowns;

  using Link = typename detail::WellEquations<dim>::Link;

  Traces free_unknowns(const Traces& traces) const {
    Traces unknowns = unknowns_.of_traces(traces);
    for (int i = 0; i <= dim; ++i)
      unknowns[i] = boundary_.has_head(traces[i]) ? no_index : unknowns[i];
    return unknowns;
  }

  /// Of a node of the BoreNetwork.
  Index unknown_of(Index node, bool only_free) const {
    return only_free && !wells_.is_free(node) ? no_index
                                              : unknowns_.layout().local(unknowns_.of_well(node));
  }
  std::array<Index, 2> unknowns_of(const detail::BoreNetwork::Conduit& conduit,
                                   bool only_free) const {
    return {unknown_of(conduit.from, only_free), unknown_of(conduit.to, only_free)};
  }
  /// Those of its cell, then its well.
  std::array<Index, dim + 2> unknowns_of(const Link& link, bool only_free) const;
  /// Those of two links.
  std::array<Index, 2 * (dim + 2)> unknowns_of(const Link& first, const Link& second,
                                               bool only_free) const {
    const auto a = unknowns_of(first, only_free), b = unknowns_of(second, only_free);
    std::array<Index, 2 * (dim + 2)> both{};
    std::copy(b.begin(), b.end(), std::copy(a.begin(), a.end(), both.begin()));
    return both;
  }

  /// The same for outflows, leakage, wells and their perforations.
  template <class Visitor>
  void for_each_outlet(const FlowState& state, Visitor visit) const {
    const auto visit_single = [&](Index unknown, double uptake, double supply) {
      visit(std::array{unknown}, detail::LocalFlow<1>{{{{uptake}}}, {supply}, {uptake}, supply},
            true);
    };
    for (const auto& patch : boundary_.patches())
      if (!boundary_.has_head(patch.trace))
        visit_single(patch.trace, patch.conductance, -patch.outflow_at(state.traces[patch.trace]));
    for (Index well = 0; well < wells_.size(); ++well)
      if (const Index unknown = unknowns_.layout().local(unknowns_.of_well(well));
          unknowns_.layout().owns(unknown) && wells_.control(well).keeps_rate())
        visit_single(unknown, wells_.uptake(well), wells_.supply(well, state));
    for (const auto& conduit : wells_.bores().conduits()) {
      const double g = conduit.conductance;
      visit(unknowns_of(conduit, true),
            detail::LocalFlow<2>{{{{g, -g}, {-g, g}}}, {-conduit.rate, conduit.rate}}, false);
    }
    const auto weight = [](const Link& link, int i) { return i <= dim ? link.weights[i] : -1; };
    const auto felt = [](const Link& link, int i) {
      return i <= dim ? link.weights[i] : link.exposed() - 1;
    };
    for (const Link& link : wells_.links()) {
      detail::LocalFlow<dim + 2> local;
      for (int i = 0; i < dim + 2; ++i) {
        local.outflow[i] = i <= dim ? link.rate_into(i) : -link.rate;
        for (int j = 0; j < dim + 2; ++j)
          local.matrix[i][j] = link.conductance * weight(link, i) * felt(link, j);
      }
      for (int i = 0; i <= dim && link.is_split; ++i) {
        local.matrix[i] = {};
        local.matrix[i][i] = link.conductance * link.weights[i];
        local.matrix[i][dim + 1] = -local.matrix[i][i] * link.felt[i];
      }
      visit(unknowns_of(link, true), local, false);
    }
    wells_.for_each_pair([&](const Link& first, const Link& second, double conductance) {
      detail::LocalFlow<2 * (dim + 2)> local;
      for (int i = 0; i < dim + 2; ++i)
        for (int j = 0; j < dim + 2; ++j) {
          local.matrix[i][dim + 2 + j] = conductance * weight(first, i) * felt(second, j);
          local.matrix[dim + 2 + j][i] = conductance * weight(second, j) * felt(first, i);
        }
      visit(unknowns_of(first, second, true), local, false);
    });
  }

  /// Into the fractures, by the wells that are not sealed.
  std::vector<typename detail::FlowApertures<dim>::Entry> well_entries() const;
  void add_correction(const double* correction, double length, FlowState& state) const;
  /// By local trace; see TableRelaxation. It spoils the matrix.
  std::vector<double> foresee_heads(const FlowStep& step, const FlowState& state, double tolerance);
  void assemble_outlets(const FlowState& state);
  void extrapolate_sides(FlowState& state) const;
  void assemble_inner_rock(const Inputs& inputs, const FlowState& state);
  void find_slots(const Traces& traces);
  /// Rock cells come before fracture cells in the number of an `element`.
  void add_to_matrix(Index element, const Traces& traces, const detail::LocalFlow<dim + 1>& local);
  void add_inflow(const Traces& traces, const detail::SideValues<dim + 1>& outflow);
  void recover(const Inputs& inputs, FlowState& state);

  const TraceSpace<dim>& space_;
  const DiscreteModel<dim>& problem_;
  const Mesh<dim>& mesh_;
  detail::FlowBoundary<dim> boundary_;
  detail::FlowEquations<dim> equations_;
  detail::FlowApertures<dim> apertures_;
  detail::BarrierCrossings<dim> crossings_;
  detail::WellEquations<dim> wells_;
  detail::HeadLevels<dim> levels_;
  detail::FlowUnknowns<dim> unknowns_;
  detail::AssembledMatrix matrix_;
  /// By element: the place of each entry within its row of the matrix.
  std::vector<std::array<std::array<std::uint16_t, dim + 1>, dim + 1>> slots_;
  /// Net, by local trace; complete at the owned ones. After an assembly, by owned unknown.
  std::vector<double> inflow_;
  /// By rock cell: whether it has a wall or a side on which a head acts. The others' part of the
  /// matrix is saved for as long as their elements, the step's size and β stay the same.
  std::vector<char> is_at_rim_;
  bool has_rock_elements_ = false;
  double saved_step_size_ = 0;
  std::vector<double> saved_stabilization_;
  detail::Components fracture_clusters_;
  std::vector<double> outflows_; ///< By patch of the boundary.
  // Of this rank's cells. The last two are by cluster, and then of all cells.
  double sources_ = 0, stored_ = 0, aperture_error_ = 0;
  std::vector<double> stabilized_, turnover_;
};

extern template class HybridDarcy<2>;
extern template class HybridDarcy<3>;

} // namespace fissura
