#pragma once

#include <fissura/base/assembled_matrix.h>
#include <fissura/discretization/transport/cell_graph.h>
#include <fissura/discretization/transport/transport_balance.h>
#include <fissura/discretization/transport/transport_links.h>
#include <fissura/discretization/transport/transport_step.h>

namespace fissura {

/// Advection and conduction of one value per cell, in rock, fractures and wells, by implicit Euler
/// steps. It is conservative, keeps a uniform value uniform, and makes no new extremes.
///
///     transport.assemble(step, coefficients, flows);
///     ... solve multiply(correction) = residual(values), with matrix() as the preconditioner ...
///     ... for second order: limit(values), and solve again ...
///     transport.finish(values, fronts);
///
/// Vectors are on the map of a P0Space. All functions that are not plain accessors are collective.
/// They are defined in transport.templates.h.
template <int dim>
class Transport {
public:
  /// It refers to the problem.
  Transport(const DiscreteModel<dim>& problem, const TransportedQuantity& quantity,
            Advection advection = Advection::automatic);
  Transport(const Transport&) = delete;
  Transport& operator=(const Transport&) = delete;

  /// How many numbers the thin fronts need in each rock cell and in each fracture cell.
  static std::array<int, 2> front_lengths(const Model& model, const TransportedQuantity& quantity,
                                          bool has_interfaces = false);

  CellValues initial_values() const { return graph_.scatter(initial_); }
  /// In place of the model's.
  void set_initial_values(const CellValues& values) { initial_ = graph_.gather(values); }
  /// For initial values that are smooth.
  CellValues initial_fronts(const TransportCoefficients& coefficients) const;

  /// `flows` are empty without flow. It keeps the limiter. It also keeps matrix() if no diagonal
  /// entry has changed by the share `drift`, and returns whether the matrix is new.
  bool assemble(const TransportStep& step, const TransportCoefficients& coefficients,
                const SideFlows<dim>& flows, double drift = 0);

  /// The monotone part: upwind and two-point fluxes. It is one object for all assemblies.
  const RCP<Matrix>& matrix() const { return matrix_.matrix(); }

  /// What each cell gains at these values.
  Vector residual(const Vector& values) const;
  /// How that falls as they change.
  void multiply(const Vector& change, Vector& product) const;

  /// Makes the sum of the residuals vanish after a `correction` of the `values`, whose residual is
  /// `gains`. What it adds is in proportion to the step's change, and as small as the solver's
  /// error. Returns that proportion.
  double conserve(const Vector& values, const Vector& gains, Vector& correction) const;

  /// From the step's old values.
  double largest_change(const Vector& values) const;

  bool has_second_order() const {
    return problem_.model.has_flow() && advection_ != Advection::upwind;
  }
  /// Makes the advection upwind, until limit() is called.
  void reset_limiter();
  /// Takes as much of the gradients as leaves the sides within the range of the cells around, at
  /// these values and at all since the reset.
  void limit(const Vector& values);

  /// From the solution: the values of all local cells, within the bounds of the step's data. It
  /// advances the `fronts` of the owned cells. The balance counts the `rounded_off` part of the
  /// solution too: in a large cell, the last bit of a temperature may be much of a short step's
  /// heat.
  CellValues finish(const Vector& solved, CellValues& fronts, const Vector* rounded_off = nullptr);

  /// The same values alone.
  CellValues bounded_values(const Vector& solved) const;

  /// Of the last finish().
  const TransportBalance& balance() const { return balance_; }

  /// By well, after it.
  const std::vector<StoredWater>& stored_water() const { return stored_; }

  /// After an assembly: what ties the values to given ones, over what ties them to the old ones.
  double anchoring() const;

  /// DiscreteModel::volume(), looked up.
  double volume(Medium medium, Index cell) const {
    return medium == Medium::rock ? graph_.measures[graph_.of_rock[cell]]
                                  : problem_.materials.fractures[cell].width *
                                        graph_.measures[graph_.of_fracture[cell]];
  }

  Vector vector_of(const CellValues& values) const;

private:
  using Links = detail::TransportLinks<dim>;

  struct Perforated {
    Index well, node;
    double flow; ///< Into the cell.
  };

  /// The flux from `from` to `to` gains lever · g_from.
  struct Slope {
    Index from, to;
    Vec<dim> lever;
  };

  std::vector<double> with_ghosts(const Vector& values) const;
  std::vector<double> interfaces(const TransportCoefficients& coefficients) const;
  std::vector<double> side_flows(const SideFlows<dim>& flows, double carrier) const;
  void add_storage_and_sources(const TransportStep& step,
                               const TransportCoefficients& coefficients);
  void add_wells(const TransportStep& step, double carrier, const SideFlows<dim>& flows);
  std::vector<double> find_diagonal() const;
  void assemble_matrix();
  std::vector<double> stable_shares() const;
  void find_slopes();
  void restore_bounds(std::vector<double>& u) const;

  // `data` is 1, or 0 for the linear part alone.
  void find_gradients(const std::vector<double>& u, double data) const;
  std::vector<double> well_values(const std::vector<double>& u, double data) const;
  void find_losses(const std::vector<double>& u, double data, double* losses) const;
  template <class Way>
  [[gnu::always_inline]] inline double rise_along(const Way& way, Index node) const;
  double conducted(const typename Links::Outlet& outlet, const std::vector<double>& u,
                   double data) const;
  void find_balance(const std::vector<double>& u, const Vector* rounded_off);

  const DiscreteModel<dim>& problem_;
  TransportedQuantity quantity_;
  Advection advection_;
  detail::CellGraph<dim> graph_;
  detail::DistributedSpace sides_, vectors_;
  detail::AssembledMatrix matrix_;
  std::vector<double> initial_;

  // Of the present step; by node unless they say otherwise.
  Links links_;
  std::vector<Perforated> perforated_;
  /// By well: what it mixes with the water from the rock, out of its head and its storage.
  std::vector<double> injected_, injected_flow_;
  std::vector<StoredWater> stored_; ///< By well.
  std::vector<double> old_, storage_, contents_, sources_;
  std::vector<double> growth_;   ///< The content's gain per time; empty for none.
  std::vector<double> sinks_;    ///< What is lost per value, to decay and to that growth.
  std::vector<double> diagonal_; ///< Of the matrix.
  double kept_share_ = 1;        ///< By decay.
  double change_weight_ = 1;     ///< See weight_of_change().
  std::vector<double> limiter_;  ///< By side. Empty while the advection is upwind.
  std::vector<Slope> slopes_;    ///< What the limiter lets through.
  bool needs_gradients_ = false;
  mutable std::vector<double> gradients_, sums_;
  TransportBalance balance_;
};

extern template class Transport<2>;
extern template class Transport<3>;

} // namespace fissura
