#pragma once

#include <fissura/base/steering.h>
#include <fissura/discretization/transport/interface_sides.h>
#include <fissura/discretization/transport/transport.h>
#include <fissura/simulation/added_equation.h>
#include <fissura/simulation/inner_tolerances.h>
#include <fissura/simulation/reporter.h>
#include <fissura/simulation/stepped.h>
#include <fissura/solvers/advection_solver.h>

namespace fissura::detail {

/// An added equation that a Transport discretises. A derived class gives the coefficients.
///
/// A cell's memory is its content, the fluid that it held at the start, its initial value if that
/// was solved for, and its fronts.
template <int dim>
class TransportEquation : public AddedEquation<dim> {
public:
  /// It refers to the problem, the reporter and the flow's state, whose wells hold what they store.
  TransportEquation(const DiscreteModel<dim>& problem, const TransportedQuantity& quantity,
                    const SolverOptions& options, Reporter& reporter, Stepped<FlowState>& flow)
      : problem_(problem), flow_(flow), quantity_(quantity),
        starts_steady_(problem.model.*quantity.starts_steady), options_(options.transport),
        coupled_tolerance_(sufficient_share * options.coupling.tolerance), reporter_(reporter),
        front_lengths_(Transport<dim>::front_lengths(problem.model, quantity, has_interfaces_)),
        transport_(problem, quantity, options_.advection), solver_(transport_.matrix()) {}

  CellValues initial_values(const Solution<dim>& /*solution*/) override {
    return transport_.initial_values();
  }

  std::array<int, 2> memory_lengths() const override {
    return {n_own_ + front_lengths_[0], n_own_ + front_lengths_[1]};
  }

  void start_memory(const Solution<dim>& solution, CellValues& memory) override {
    // A fracture's capacity refers to its flow width at the start.
    CellValues at_start = stored_fluid(solution);
    const TransportCoefficients given = coefficients_at(solution);
    for (Index c = 0; c < count(at_start.fractures); ++c)
      at_start.fractures[c] -= given.content.fractures[c] / given.carrier *
                               (flow_width(solution, c) / solution.width(c) - 1);
    set_columns(at_start, start_column, 1, memory);
    set_columns(contents(solution, memory), content_column, 1, memory);
    set_columns(transport_.initial_fronts(given), n_own_, no_index, memory);
    balance_.reset();
  }

  /// One step that outlasts all diffusion. What nothing reaches thus keeps its value.
  std::optional<CellValues> steady_values(const AddedStep<dim>& step, bool is_last) override {
    constexpr double eternity = 1e22; // s
    if (!starts_steady_ && !(is_last && is_driven()))
      return std::nullopt;
    const TimedPhase phase(reporter_.times, "transport");
    start_memory(step.solution, step.memory);
    TransportCoefficients coefficients = coefficients_at(step.solution);
    coefficients.content = coefficients.old_content = columns(step.memory, content_column, 1);
    CellValues fronts = columns(step.memory, n_own_, no_index);
    assemble({eternity, 0, step.old_values, fronts, {}, !starts_steady_}, coefficients,
             step.outflows);
    if (!(transport_.anchoring() > 1e3))
      throw InputError(concat("The ", name(), " has no steady state, as nothing holds it. Give a '",
                              name(), "' on a boundary, or initial.", name(), " and 'time'."));
    Vector solved = transport_.vector_of(step.old_values);
    find_limiter(solved, false);
    const Vector rounded_off = settle(solved, exact);
    const CellValues values = transport_.finish(solved, fronts, &rounded_off);
    balance_ = transport_.balance();
    set_columns(fronts, n_own_, no_index, step.memory);
    if (starts_steady_) {
      set_columns(values, initial_column, 1, step.memory);
      on_restore(step.memory);
    }
    return values;
  }

  void on_restore(const CellValues& memory) override {
    if (!starts_steady_)
      return;
    transport_.set_initial_values(columns(memory, initial_column, 1));
    on_new_initial_values();
  }

  std::optional<CellValues> predict(const AddedStep<dim>& step) override {
    if (n_parts_of(step) > 1)
      return std::nullopt;
    const TimedPhase phase(reporter_.times, "transport");
    TransportCoefficients coefficients = coefficients_at(step.solution);
    const auto [content, values] = old_state(step);
    coefficients.content = coefficients.old_content = content;
    assemble({step.size, step.solution.time(), values, columns(step.memory, n_own_, no_index),
              old_stored(), true, unled_values()},
             coefficients, step.outflows);
    improve(last_.emplace(transport_.vector_of(values)), step.reduction, exact);
    last_span_ = {step.solution.time(), step.size};
    has_limiter_ = false;
    return transport_.bounded_values(*last_);
  }

  CellValues advance(const AddedStep<dim>& step) override {
    const TimedPhase phase(reporter_.times, "transport");
    const double end = step.solution.time();
    const int n_parts = n_parts_of(step);
    const bool repeats = n_parts == 1 && last_ && last_span_ == std::array{end, step.size};
    const bool has_had_trials = repeats && has_limiter_;
    last_span_ = {end, step.size};

    TransportCoefficients coefficients = coefficients_at(step.solution);
    const CellValues last = contents(step.solution, step.memory);
    auto [first, values] = old_state(step);
    CellValues fronts = columns(step.memory, n_own_, no_index);
    std::vector<StoredWater> stored = old_stored();
    coefficients.content_gain = content_gain(1.0 / n_parts);
    balance_.reset();
    for (int part = 1; part <= n_parts; ++part) {
      coefficients.old_content = between(first, last, (part - 1.0) / n_parts);
      coefficients.content = between(first, last, 1.0 * part / n_parts);
      if (!has_had_trials || step.reduction > 0) // else the last trial has had these very flows
        assemble({step.size / n_parts, end - step.size * (n_parts - part) / n_parts, values, fronts,
                  stored, true, unled_values()},
                 coefficients, step.outflows);
      if (!repeats)
        last_.emplace(transport_.vector_of(values));
      if (!has_had_trials)
        find_limiter(*last_, step.reduction > 0);
      if (n_parts == 1 && step.reduction > 0) {
        improve_trial(*last_, step.reduction);
        return transport_.bounded_values(*last_);
      }
      const Vector rounded_off = settle(*last_, has_had_trials ? coupled_tolerance_ : exact);
      values = transport_.finish(*last_, fronts, &rounded_off);
      stored = transport_.stored_water();
      add_balance(1.0 / n_parts);
    }
    for (Index i = 0; i < count(flow_.now.wells); ++i)
      flow_.now.wells[i].stored[quantity_.number] = stored[i];
    set_columns(last, content_column, 1, step.memory);
    set_columns(fronts, n_own_, no_index, step.memory);
    last_.reset();
    return values;
  }

  bool allows_lead() const override {
    const std::vector<Well>& wells = problem_.model.wells;
    return !options_.max_step && std::none_of(wells.begin(), wells.end(),
                                              [](const Well& well) { return well.storage > 0; });
  }

  void on_lead(const CellValues& values, const CellValues& memory, double factor) override {
    lead_.reset();
    if (factor > 0)
      lead_ = {columns(memory, content_column, 1), values, factor};
  }

  bool needs_exact_flows() const override { return false; }
  std::optional<TransportBalance> balance() const override { return balance_; }

  void on_new_model() override {
    if (Transport<dim>::front_lengths(problem_.model, quantity_)[0] > front_lengths_[0])
      throw InputError("A simulation cannot give its heat or tracer their first boundary value. "
                       "Make a new one on the same mesh.");
    materials_span_.reset();
    last_.reset();
  }

protected:
  /// Collective. At the problem's time: all but the contents and the widths, and in `content` the
  /// capacity per volume.
  virtual TransportCoefficients read_materials() = 0;

  /// Collective. The capacity at the start of the step, if the quantity is kept as that changes.
  virtual std::optional<CellValues> old_capacity() { return std::nullopt; }
  virtual void on_new_initial_values() {}
  virtual const char* name() const = 0;

  /// Collective. The same, read again only if they may have changed.
  const TransportCoefficients& materials() {
    const std::array span{problem_.materials.step_start(), problem_.time()};
    if (!materials_span_ || (*materials_span_ != span && materials_vary()))
      materials_ = read_materials();
    materials_span_ = span;
    return materials_;
  }

  /// Collective. A key whose default in fractures is `in_fractures`.
  CellValues values_of(const Key& key, double in_fractures) const {
    return values_of(key, in_fractures, problem_.time());
  }

  CellValues values_of(const Key& key, double in_fractures, double time) const {
    Key with_default = key;
    with_default.fallback = in_fractures;
    return problem_.materials.values_of(key, with_default, time);
  }

  /// Calls visit(medium, cell, part), where `values.*part` is that medium's array.
  template <class Visitor>
  void for_each_cell(Visitor visit) const {
    for (Index c = 0; c < count(problem_.mesh.rock); ++c)
      visit(Medium::rock, c, &CellValues::rock);
    for (Index c = 0; c < count(problem_.mesh.fractures); ++c)
      visit(Medium::fracture, c, &CellValues::fractures);
  }

  CellValues zeros() const {
    return {std::vector<double>(problem_.mesh.rock.size()),
            std::vector<double>(problem_.mesh.fractures.size())};
  }

  const DiscreteModel<dim>& problem() const { return problem_; }
  const Transport<dim>& transport() const { return transport_; }

  bool materials_vary() const {
    const auto varies = [](const Material& m) {
      return std::any_of(m.values.begin(), m.values.end(),
                         [](const auto& value) { return value.second.depends_on_time(); });
    };
    const Model& model = problem_.model;
    return std::any_of(model.rock.begin(), model.rock.end(), varies) ||
           std::any_of(model.fractures.begin(), model.fractures.end(), varies);
  }

private:
  enum { content_column, start_column, initial_column };
  static constexpr double exact = 1e-10; ///< Of the step's change.

  /// The true old state of a step that has a lead.
  struct Lead {
    CellValues content, values;
    double factor;
  };

  const CellValues* unled_values() const { return lead_ ? &lead_->values : nullptr; }

  /// The contents and the values that the step starts from. A lead conserves the quantity only if
  /// it extrapolates their product.
  std::pair<CellValues, CellValues> old_state(const AddedStep<dim>& step) const {
    CellValues content = columns(step.memory, content_column, 1), values = step.old_values;
    if (lead_)
      for_each_cell([&](Medium medium, Index c, auto part) {
        const double old = lead_->content.of(medium, c), start = lead_->values.of(medium, c);
        double &led = (content.*part)[c], &value = (values.*part)[c];
        const double older = old - (led - old) / lead_->factor;
        led = std::max(led, 0.1 * old);
        value = led > 0 ? start + (value - start) * older / led : start;
      });
    return {std::move(content), std::move(values)};
  }

  /// Collective. Otherwise the initial values are all that is known of it.
  bool is_driven() {
    const Model& model = problem_.model;
    bool has_cause = materials().decay > 0;
    for (const BoundaryCondition& entry : model.boundaries)
      has_cause |= (entry.*quantity_.given).is_set() ||
                   (quantity_.outflow != nullptr && (entry.*quantity_.outflow).is_set());
    for (const Well& well : model.wells)
      has_cause |= (well.*quantity_.injected).is_set();
    for_each_cell(
        [&](Medium medium, Index c, auto) { has_cause |= materials_.source.of(medium, c) != 0; });
    return any_rank(has_cause, problem_.mesh.comm);
  }

  std::vector<StoredWater> old_stored() const {
    std::vector<StoredWater> stored;
    stored.reserve(flow_.old.wells.size());
    for (const WellState& well : flow_.old.wells)
      stored.push_back(well.stored[quantity_.number]);
    return stored;
  }

  /// Collective. A `share` of TransportCoefficients::content_gain.
  CellValues content_gain(double share) {
    CellValues gain = materials_vary() ? old_capacity().value_or(CellValues()) : CellValues();
    if (!gain.rock.empty())
      for_each_cell([&](Medium medium, Index c, auto part) {
        (gain.*part)[c] = share * transport_.volume(medium, c) *
                          (materials_.content.of(medium, c) - (gain.*part)[c]);
      });
    return gain;
  }

  int n_parts_of(const AddedStep<dim>& step) const {
    const double parts = options_.max_step ? std::ceil(step.size / *options_.max_step - 1e-6) : 1;
    if (parts > 1e6)
      throw InputError(
          "solver.transport.max_step makes over a million parts of one step. Is a unit missing?");
    return std::max(1, static_cast<int>(parts));
  }

  /// All but the contents.
  TransportCoefficients coefficients_at(const Solution<dim>& solution) {
    TransportCoefficients coefficients = materials();
    for (Index c = 0; c < count(problem_.mesh.fractures); ++c)
      coefficients.widths.push_back(flow_width(solution, c));
    for (Index c = 0; c < count(problem_.mesh.rock) && has_interfaces_; ++c)
      coefficients.hydraulic_conductivity.push_back(
          problem_.model.has_flow()
              ? dealii::trace(problem_.materials.rock_conductivity(c, solution.deformation())) / dim
              : 0);
    return coefficients;
  }

  void assemble(const TransportStep& step, const TransportCoefficients& coefficients,
                const SideFlows<dim>& flows) {
    constexpr double drift = 0.1; // that a preconditioner bears
    if (transport_.assemble(step, coefficients, flows, drift))
      solver_.take_new_values();
  }

  /// `width` numbers of each cell's memory from `first` on, or with no_index all of them. Calls
  /// visit(part, n_cells, length of a cell's memory, width) for each medium.
  template <class Visitor>
  void for_each_medium(int first, int width, Visitor visit) const {
    const auto [of_rock, of_fracture] = memory_lengths();
    for (const auto& [part, n_cells, length] :
         {std::tuple(&CellValues::rock, problem_.mesh.rock.size(), of_rock),
          std::tuple(&CellValues::fractures, problem_.mesh.fractures.size(), of_fracture)})
      visit(part, n_cells, length, width != no_index ? width : length - first);
  }

  CellValues columns(const CellValues& memory, int first, int width) const {
    CellValues picked;
    for_each_medium(first, width, [&](auto part, std::size_t n_cells, int length, int n) {
      (picked.*part).resize(n_cells * n);
      for (std::size_t c = 0; c < n_cells; ++c)
        for (int k = 0; k < n; ++k)
          (picked.*part)[c * n + k] = (memory.*part)[c * length + first + k];
    });
    return picked;
  }

  void set_columns(const CellValues& given, int first, int width, CellValues& memory) const {
    for_each_medium(first, width, [&](auto part, std::size_t n_cells, int length, int n) {
      for (std::size_t c = 0; c < n_cells; ++c)
        for (int k = 0; k < n; ++k)
          (memory.*part)[c * length + first + k] =
              c * n + k < (given.*part).size() ? (given.*part)[c * n + k] : 0;
    });
  }

  CellValues between(const CellValues& first, const CellValues& last, double share) const {
    if (share == 0 || share == 1)
      return share == 0 ? first : last;
    CellValues values = first;
    for_each_cell([&](Medium, Index c, auto part) {
      (values.*part)[c] += share * ((last.*part)[c] - (first.*part)[c]);
    });
    return values;
  }

  double flow_width(const Solution<dim>& solution, Index c) const {
    const auto& p = problem_.materials.fractures[c];
    return problem_.materials.fracture_material(c).flow_width == FlowWidth::initial
               ? p.width
               : std::max(solution.aperture(c), p.least_aperture());
  }

  /// Per volume, up to a constant: what the flow's own balance has.
  CellValues stored_fluid(const Solution<dim>& solution) const {
    CellValues values = zeros();
    const Deformation& deformation = solution.deformation();
    const CellValues& by_influence = problem_.materials.influence.stored_fluid;
    // What an equation does to the fluid itself is part of its capacity.
    const bool is_influenced = !by_influence.rock.empty() && this->head_per_value() == 0;
    for_each_cell([&](Medium medium, Index c, auto part) {
      const auto& p = problem_.materials.of(medium, c);
      if (problem_.model.has_flow())
        (values.*part)[c] =
            p.storativity * solution.pressure_head(medium, c) +
            p.biot * (medium == Medium::rock ? deformation.rock_volume_strain
                                             : deformation.fracture_volume_strain)[c] +
            (is_influenced ? by_influence.of(medium, c) : 0);
    });
    return values;
  }

  /// Only the fluid comes and goes. What the solid holds does not follow the aperture.
  CellValues contents(const Solution<dim>& solution, const CellValues& memory) {
    const TransportCoefficients& given = materials();
    const CellValues at_start = columns(memory, start_column, 1);
    CellValues values = stored_fluid(solution);
    for_each_cell([&](Medium medium, Index c, auto part) {
      const double plain = given.content.of(medium, c);
      const double open = medium == Medium::rock
                              ? 1
                              : std::clamp(solution.aperture(c) / solution.width(c), 1e-6, 1.0);
      double& value = (values.*part)[c];
      value =
          transport_.volume(medium, c) *
          std::max(plain + given.carrier * (value - at_start.of(medium, c)), 0.1 * open * plain);
    });
    return values;
  }

  /// From the upwind solution, and once more from the first of second order.
  void find_limiter(Vector& values, bool is_trial) {
    const double tolerance = is_trial ? 1e-2 : 1e-4; // a first trial's flows are rough themselves
    transport_.reset_limiter();
    for (int pass = 0; pass < 2 && transport_.has_second_order(); ++pass) {
      improve(values, 0, tolerance);
      transport_.limit(values);
    }
    has_limiter_ = true;
  }

  /// Cuts the error of the `values`, whose residual is `gains`, to the share `reduction`, or to the
  /// `tolerance` times the step's change.
  Vector correction_of(const Vector& values, const Vector& gains, double reduction,
                       double tolerance) {
    const auto multiply = [&](const Vector& in, Vector& out) {
      reporter_.heartbeat("transport");
      transport_.multiply(in, out);
    };
    const double rounding = 1e-15 * largest_entry(values);
    const double change = transport_.largest_change(values);
    Vector correction(values.getMap(), false);
    solver_.solve(multiply, gains, correction, [&](double size) {
      return std::max({reduction * size, tolerance * std::max(size, change), rounding});
    });
    return correction;
  }

  void improve(Vector& values, double reduction, double tolerance) {
    values.update(1, correction_of(values, transport_.residual(values), reduction, tolerance), 1);
  }

  /// A limiter that was found for quite other values bounds nothing, and the overshoots would open
  /// joints. It is then tightened, which it can be only so often.
  void improve_trial(Vector& values, double reduction) {
    namespace rule = steering::coupling;
    for (int pass = 0;; ++pass) {
      const Vector correction =
          correction_of(values, transport_.residual(values), reduction, coupled_tolerance_);
      values.update(1, correction, 1);
      if (pass == rule::most_tightenings || !transport_.has_second_order() ||
          largest_entry(correction) <= rule::outdated_limiter * transport_.largest_change(values))
        return;
      transport_.limit(values);
    }
  }

  /// The last solve, which also closes the balance. Returns what the sum of the values and their
  /// correction has rounded off.
  Vector settle(Vector& values, double tolerance) {
    const Vector gains = transport_.residual(values);
    Vector correction = correction_of(values, gains, 0, tolerance);
    // An error that is small in every cell may yet be much of what large cells take up.
    if (transport_.conserve(values, gains, correction) > 10 * tolerance && tolerance > exact) {
      correction = correction_of(values, gains, 0, exact);
      transport_.conserve(values, gains, correction);
    }
    double *value = entries(values), *rest = entries(correction);
    for (Index i = 0, n = local_size(values); i < n; ++i) {
      const double before = std::exchange(value[i], value[i] + rest[i]);
      rest[i] -= value[i] - before;
    }
    return correction;
  }

  void add_balance(double share) {
    const TransportBalance& part = transport_.balance();
    if (!balance_)
      balance_ = TransportBalance{std::vector<double>(part.outflow.size()), {}};
    balance_->value = part.value;
    for (Index i = 0; i < count(part.outflow); ++i)
      balance_->outflow[i] += share * part.outflow[i];
    for (const auto member :
         {&TransportBalance::sources, &TransportBalance::decay, &TransportBalance::storage_change})
      *balance_.*member += share * part.*member;
  }

  const DiscreteModel<dim>& problem_;
  Stepped<FlowState>& flow_;
  TransportedQuantity quantity_;
  bool starts_steady_;
  int n_own_ = starts_steady_ ? 3 : 2; ///< The columns before the fronts.
  SolverOptions::Transport options_;
  double coupled_tolerance_; ///< Of the step's change, where the flows are a coupling's iterates.
  Reporter& reporter_;
  bool has_interfaces_ = options_.has_fronts_between_rocks && may_have_interfaces(problem_.model);
  std::array<int, 2> front_lengths_;
  Transport<dim> transport_;
  AdvectionSolver solver_;
  TransportCoefficients materials_;
  std::optional<std::array<double, 2>> materials_span_; ///< The step that they are of.
  /// The last trial's solution, and the end and the size of its step. The next goes on from it,
  /// with the same limiter, so that the coupling has one smooth map to iterate.
  std::optional<Vector> last_;
  std::array<double, 2> last_span_{};
  bool has_limiter_ = false; ///< Of that step, and not of the one before.
  std::optional<TransportBalance> balance_;
  std::optional<Lead> lead_;
};

} // namespace fissura::detail
