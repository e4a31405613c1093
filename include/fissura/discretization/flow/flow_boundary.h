#pragma once

#include <fissura/base/distributed_space.h>
#include <fissura/base/errors.h>
#include <fissura/base/text.h>
#include <fissura/discretization/discrete_model.h>

namespace fissura::detail {

/// The flow's conditions on the traces: those of the boundary, and the drainage of excavations.
template <int dim>
class FlowBoundary {
public:
  /// An idle trace lies within an excavation. It has a head, which nothing feels.
  enum class Kind { head, outflow, leakage, seepage, idle };

  /// A condition on one owned trace.
  struct Patch {
    Index trace;
    Vec<dim> centre;
    BoundaryAssignment::Source source; ///< None for an excavation.
    Index outlet;                      ///< See Model::outlet_names().
    Index body;
    double area = 0;
    double plan_area = 0; ///< As the rain sees it.
    Kind kind = Kind::head;
    double head = 0;        ///< On the trace, or beyond its leakage.
    double outflow = 0;     ///< m³/s, if it is given; of seepage, the least.
    double conductance = 0; ///< m²/s, of leakage.
    int n_closings = 0;     ///< Of seepage, in the present solve.

    /// Unless the trace has a given head.
    double outflow_at(double trace_head) const {
      return outflow + conductance * (trace_head - head);
    }
  };

  /// Collective. It refers to its arguments. All seepage faces start open.
  FlowBoundary(const DiscreteModel<dim>& problem, const DistributedSpace& space)
      : problem_(problem), space_(space) {
    if (!problem.model.has_flow())
      throw InputError("Darcy flow needs a model whose physics has flow.");
    find_patches();
    has_head_.resize(problem.mesh.trace_layout.n_local());
    is_sharp_ = has_head_;
    for (const Patch& patch : patches_) {
      has_head_[patch.trace] = patch.kind != Kind::outflow && patch.kind != Kind::leakage ? 1 : 0;
      is_sharp_[patch.trace] = patch.kind != Kind::outflow ? 1 : 0;
    }
    share(has_head_);
    share(is_sharp_);
  }

  /// Collective. Evaluates the conditions at the problem's time, and writes the given heads into
  /// `traces`.
  void update(std::vector<double>& traces) {
    if (problem_.materials.variation().stiffness) // the widths of fracture edges
      find_patches();
    StepMeans means = problem_.step_means();
    collectively(problem_.mesh.comm, [&] {
      for (Patch& patch : patches_)
        evaluate(patch, means);
    });
    if (has_seepage())
      share(has_head_);
    write_heads(traces);
  }

  /// Collective. Opens the seepage faces that have no suction in this state, and closes the others.
  void guess_seepage(const std::vector<double>& traces) {
    if (!has_seepage())
      return;
    for (const Patch& patch : patches_)
      if (patch.kind == Kind::seepage)
        has_head_[patch.trace] =
            !is_after(problem_.model.elevation(site_of(patch)), traces[patch.trace]);
    share(has_head_);
  }

  /// Collective. After a solve, closes the seepage faces that take more water than they have, and
  /// opens those whose pressure head is above `tolerance`. Returns whether there are any. So that
  /// noise cannot flip a face for ever, it closes again only for more than the tolerance drives in.
  bool revise_seepage(const std::vector<double>& outflows, double tolerance,
                      const std::function<double(Index trace)>& conductance_of,
                      std::vector<double>& traces) {
    constexpr int most_closings = 100;
    if (!has_seepage())
      return false;
    std::array<int, 2> maxima{}; // whether any has changed, and the closings
    for (Patch& patch : patches_) {
      if (patch.kind != Kind::seepage)
        continue;
      const bool was_open = has_head(patch.trace);
      const double noise = patch.n_closings > 0 ? tolerance * conductance_of(patch.trace) : 0;
      const bool is_open = was_open ? outflows[patch.trace] >= patch.outflow - noise
                                    : traces[patch.trace] > patch.head + tolerance;
      patch.n_closings += was_open && !is_open ? 1 : 0;
      maxima = {is_open != was_open ? 1 : maxima[0], std::max(maxima[1], patch.n_closings)};
      has_head_[patch.trace] = is_open ? 1 : 0;
    }
    reduce_each(maxima, MPI_MAX, problem_.mesh.comm);
    if (maxima[0] == 0 || maxima[1] > most_closings)
      for (Patch& patch : patches_)
        patch.n_closings = 0;
    if (maxima[1] > most_closings)
      throw ConvergenceError("A seepage face keeps opening and closing.");
    if (maxima[0] == 0)
      return false;
    share(has_head_);
    write_heads(traces);
    return true;
  }

  /// Collective. Opens the seepage faces that `is_chosen(patch)`.
  template <class Predicate>
  void open_seepage(Predicate is_chosen, std::vector<double>& traces) {
    for (const Patch& patch : patches_)
      if (is_chosen(patch))
        has_head_[patch.trace] = 1;
    share(has_head_);
    write_heads(traces);
  }

  /// After update(). Dry rock does not leak, so no head beyond a leakage lies below
  /// `floor_of(trace)`.
  template <class Floor>
  void raise_leakage(Floor floor_of) {
    for (Patch& patch : patches_)
      if (patch.kind == Kind::leakage)
        patch.head = std::max(patch.head, floor_of(patch.trace));
  }

  /// Collective. By body: whether a head, a leakage or storage gives its heads a level.
  std::vector<int> levelled_bodies(bool counts_seepage) const {
    const Mesh<dim>& mesh = problem_.mesh;
    std::vector<int> has_level(mesh.n_bodies);
    for (const Patch& patch : patches_)
      if (patch.kind != Kind::outflow && patch.kind != Kind::idle &&
          (counts_seepage || patch.kind != Kind::seepage))
        has_level[patch.body] = 1;
    auto n_open = std::count(has_level.begin(), has_level.end(), 0);
    const auto note_storage = [&](const auto& cells, const auto& properties) {
      for (Index c = 0; c < count(cells) && n_open > 0 && !problem_.is_steady(); ++c)
        if (properties[c].storativity > 0 || properties[c].specific_yield > 0 ||
            properties[c].biot > 0)
          n_open -= 1 - std::exchange(has_level[mesh.nodes[cells[c].nodes[0]].body], 1);
    };
    note_storage(mesh.rock, problem_.materials.rock);
    note_storage(mesh.fractures, problem_.materials.fractures);
    reduce_each(has_level, MPI_MAX, mesh.comm);
    return has_level;
  }

  /// Collective. Throws InputError unless the heads of each body can have a level. Wells give one
  /// to the bodies in `by_wells`.
  void check_heads_are_determined(const std::vector<int>& by_wells) const {
    const Mesh<dim>& mesh = problem_.mesh;
    std::vector<int> is_determined = levelled_bodies(true);
    for (Index body = 0; body < count(by_wells); ++body)
      is_determined[body] |= by_wells[body];
    if (const auto n_open = std::count(is_determined.begin(), is_determined.end(), 0); n_open > 0)
      throw InputError(concat(
          problem_.is_steady() ? "Steady flow" : "Flow without storage",
          " needs a head, but none is given ",
          mesh.n_bodies > 1 ? concat("on ", n_open, " of the mesh's ", mesh.n_bodies, " pieces")
                            : "anywhere",
          problem_.model.wells.empty() ? "" : ", so the rock cannot take a well's rate",
          ". Give 'pressure_head' on a boundary, behind a 'leakage' or in a well, or ",
          problem_.is_steady() ? "an 'initial' head and time steps." : "a storativity."));
  }

  bool has_head(Index trace) const { return has_head_[trace] != 0; }
  /// Whether a head acts on it, or may come to.
  bool is_sharp(Index trace) const { return is_sharp_[trace] != 0; }
  const std::vector<Patch>& patches() const { return patches_; }

private:
  bool has_seepage() const {
    const auto& entries = problem_.model.boundaries;
    return problem_.materials.has_water_table() ||
           std::any_of(entries.begin(), entries.end(),
                       [](const auto& entry) { return entry.seeps(); });
  }

  Site site_of(const Patch& patch) const {
    return problem_.mesh.site_at(patch.centre, patch.source.tag, problem_.time());
  }

  void share(std::vector<char>& flags) const {
    std::vector<double> values(flags.begin(), flags.end());
    space_.update_ghosts(values);
    flags.assign(values.begin(), values.end());
  }

  void write_heads(std::vector<double>& traces) const {
    for (const Patch& patch : patches_)
      if (has_head(patch.trace))
        traces[patch.trace] = patch.head;
    space_.update_ghosts(traces);
  }

  void evaluate(Patch& patch, StepMeans& means) {
    const Model& model = problem_.model;
    const Site site = site_of(patch);
    patch.head = model.elevation(site);
    if (!patch.source)
      return;
    const BoundaryCondition& entry = model.boundaries[patch.source.entry];
    if (patch.kind == Kind::idle) {
      patch.head = entry.sets_head() ? model.head(entry, site)
                   : entry.water_level.is_set()
                       ? std::max(patch.head, entry.water_level.scalar(site))
                       : patch.head;
      return;
    }
    if (entry.outflow.is_set())
      patch.outflow = patch.area * means.of(entry.outflow, site);
    if (entry.recharge.is_set()) {
      const double rain = means.of(entry.recharge, site);
      if (rain < 0)
        entry.recharge.fail(site, "is negative",
                            "Rain is positive. For evaporation, give an outflow.");
      patch.outflow = -patch.plan_area * rain;
    }
    if (entry.water_level.is_set()) {
      const double level = entry.water_level.scalar(site);
      patch.kind = entry.seeps() && level < patch.head ? Kind::seepage : Kind::head;
      if (patch.kind == Kind::head) {
        patch.head = level;
        has_head_[patch.trace] = 1;
      }
    } else if (patch.kind == Kind::head) {
      patch.head = model.head(entry, site);
    } else if (patch.kind == Kind::leakage) {
      patch.head = model.head(entry.leakage, site);
      patch.conductance = patch.area * entry.leakage.coefficient.scalar(site);
      if (patch.conductance < 0)
        entry.leakage.coefficient.fail(site, "is negative", "It must be zero or positive.");
    }
  }

  void find_patches() {
    const Mesh<dim>& mesh = problem_.mesh;
    const Vec<dim> up = mesh.frame.template to_mesh<dim>(problem_.model.up(mesh.frame));
    const Excavation& dug = problem_.excavation;
    patches_.clear();
    // By trace, of the cells that remain.
    std::vector<std::array<double, 2>> areas(mesh.trace_layout.n_local());
    const auto add_area = [&](Index trace, double area, const Vec<dim>& normal) {
      areas[trace] = {areas[trace][0] + area, areas[trace][1] + area * std::max(0.0, normal * up)};
    };
    for (const auto& face : mesh.boundary)
      if (!dug.drains(face.trace))
        add_area(face.trace, area_vector(mesh.corners(face.nodes)).norm(), face.normal);
    for (Index c = 0; c < count(mesh.fractures); ++c) {
      const auto shape = mesh.shape(mesh.fractures[c]);
      const auto& layer = problem_.materials.fractures[c];
      for (int k = 0; k < dim && !layer.is_excavated; ++k)
        add_area(mesh.edges[mesh.fractures[c].edges[k]].trace, layer.width * shape.side_measure(k),
                 shape.side_normal(k));
    }
    for (Index c = 0; c < count(dug.rock); ++c)
      for (int i = 0; i <= dim && dug.rock[c] == no_index; ++i)
        if (dug.drains(mesh.rock[c].traces[i])) {
          const auto shape = mesh.shape(mesh.rock[c]);
          add_area(mesh.rock[c].traces[i], shape.side_measure(i), shape.side_normal(i));
        }

    const auto add = [&](Index trace, const auto& nodes, const BoundaryAssignment::Source& source,
                         Index outlet) {
      patches_.push_back(
          {trace, centroid(mesh.corners(nodes)), source, outlet, mesh.nodes[nodes[0]].body,
           areas[trace][0], areas[trace][1],
           dug.drains(trace) && areas[trace][0] == 0 ? Kind::idle : kind_of(source)});
    };
    const auto add_outer = [&](const auto& entities, const auto& conditions) {
      for (Index i = 0; i < count(entities); ++i)
        if (const Index trace = entities[i].trace;
            conditions[i].flow && mesh.trace_layout.owns(trace) && !dug.drains(trace))
          add(trace, entities[i].nodes, conditions[i].flow, conditions[i].flow.entry);
    };
    add_outer(mesh.boundary, problem_.boundaries.faces);
    add_outer(mesh.edges, problem_.boundaries.edges);
    if (dug.traces.empty())
      return;

    const Index first_outlet = count(problem_.model.boundaries) + count(problem_.model.wells);
    std::vector<Index> numbers = dug.traces;
    const auto add_drain = [&](Index trace, const auto& nodes) {
      if (!mesh.trace_layout.owns(trace) || numbers[trace] == no_index)
        return;
      const Index own = first_outlet + std::exchange(numbers[trace], no_index);
      const BoundaryAssignment::Source source = problem_.boundaries.on_excavated(trace).flow;
      add(trace, nodes, source, source ? source.entry : own);
    };
    for (const auto& cell : mesh.rock)
      for (int i = 0; i <= dim; ++i)
        add_drain(cell.traces[i], without(cell.nodes, i));
    for (const auto& edge : mesh.edges)
      add_drain(edge.trace, edge.nodes);
  }

  Kind kind_of(const BoundaryAssignment::Source& source) const {
    if (!source)
      return problem_.materials.has_water_table() ? Kind::seepage : Kind::head;
    const BoundaryCondition& entry = problem_.model.boundaries[source.entry];
    return entry.seeps()            ? Kind::seepage
           : entry.leakage.is_set() ? Kind::leakage
           : entry.outflow.is_set() ? Kind::outflow
                                    : Kind::head;
  }

  const DiscreteModel<dim>& problem_;
  const DistributedSpace& space_;
  std::vector<Patch> patches_;
  std::vector<char> has_head_, is_sharp_;
};

} // namespace fissura::detail
