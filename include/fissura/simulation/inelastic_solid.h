#pragma once

#include <fissura/base/errors.h>
#include <fissura/discretization/mechanics/construction.h>
#include <fissura/discretization/mechanics/plastic_rock.h>
#include <fissura/discretization/mechanics/supports.h>
#include <fissura/simulation/stepped.h>

namespace fissura::detail {

/// Owns the SolidHistory, and gives the forces by which construction, yielding and supports add to
/// those of the Elasticity. All functions but the accessors are collective.
template <int dim>
class InelasticSolid {
public:
  /// It refers to the problem.
  explicit InelasticSolid(const DiscreteModel<dim>& problem) : problem_(problem) {}

  /// For the present model. What the history has, it keeps.
  void set_up() {
    const Model& model = problem_.model;
    if (!model.has_mechanics())
      return;
    if (model.has_plastic_rock() && problem_.mesh.order == 1)
      throw InputError("Plastic rock needs displacements of order 2, as linear ones lock and "
                       "overstate its strength. Remove solver.mechanics.order.");
    const auto changes = [](const RockMaterial& entry) {
      return entry.excavated.depends_on_time() || entry.placed.depends_on_time();
    };
    if (model.has_plastic_rock() || problem_.materials.variation().stiffness ||
        std::any_of(model.rock.begin(), model.rock.end(), changes))
      keep_stresses();
    if (model.has_plastic_rock())
      history.now.plastic_strain.resize(history.now.locked_stress[0].size());
    has_plastic_strain |= model.has_plastic_rock();
    if (std::any_of(model.boundaries.begin(), model.boundaries.end(),
                    [](const auto& entry) { return entry.spring.is_set(); }))
      keep_rests();
    if ((has_origin = has_origin || model.displacements_since))
      history.now.origin.resize(problem_.mesh.nodes.size());
    rock.reset();
    place_supports();
  }

  /// Again whenever the rock that they hold has changed.
  void place_supports() {
    supports.reset();
    history.now.supports.resize(problem_.model.supports.size());
    if (!problem_.model.supports.empty())
      supports.emplace(problem_).fit(history.now);
  }

  void keep_stresses() {
    has_stresses = true;
    const Mesh<dim>& mesh = problem_.mesh;
    history.now.locked_stress[0].resize(mesh.rock.size() *
                                        n_history_points<dim>(Medium::rock, mesh.order));
    history.now.locked_stress[1].resize(mesh.fractures.size() *
                                        n_history_points<dim>(Medium::fracture, mesh.order));
  }
  void keep_rests() {
    has_rests = true;
    history.now.spring_rests.resize(problem_.mesh.rock.size() *
                                    Construction<dim>::n_rests_per_cell(problem_.mesh.order));
  }

  /// Then only StepEquations can solve the mechanics.
  bool is_nonlinear() const { return problem_.model.has_plastic_rock() || supports; }

  /// From this displacement, at the problem's present time.
  void begin_step(const NodalVectors<dim>& displacement) {
    locked_forces_.assign(has_stresses || has_rests ? displacement.size() : 0, {});
    forces_.assign(is_nonlinear() ? displacement.size() : 0, {});
    if (has_stresses || has_rests)
      Construction<dim>::add_forces(problem_, history.now, locked_forces_);
    if (problem_.model.has_plastic_rock())
      rock.emplace(problem_, history.now);
    if (supports)
      supports->begin_step(displacement, history.now);
  }

  /// Writes the history at the end of the step. Returns the forces that depend on the arguments.
  const NodalVectors<dim>& follow(const NodalVectors<dim>& displacement, const Heads& heads) {
    std::fill(forces_.begin(), forces_.end(), Vec<dim>());
    if (rock && !is_predicting)
      rock->follow(displacement, heads, history.now, forces_);
    if (supports)
      supports->follow(displacement, history.now, forces_);
    return forces_;
  }

  const NodalVectors<dim>& forces() const { return forces_; }

  /// All, as of the last follow(). They are complete at the owned nodes.
  void add_forces(NodalVectors<dim>& sums) const {
    for (const NodalVectors<dim>* part : {&locked_forces_, &forces_})
      for (Index node = 0; node < count(*part); ++node)
        sums[node] += (*part)[node];
  }

  /// By the tangent of the last follow(); see PlasticRock for the damping.
  NodalVectors<dim> force_changes(const NodalVectors<dim>& change, double damping) const {
    NodalVectors<dim> forces(change.size());
    if (rock)
      rock->add_force_changes(change, damping, forces);
    if (supports)
      supports->add_force_changes(change, damping, forces);
    return forces;
  }

  Stepped<SolidHistory<dim>> history;
  /// Which parts the history has, on any rank.
  bool has_stresses = false, has_plastic_strain = false, has_rests = false, has_origin = false;
  std::optional<PlasticRock<dim>> rock;
  std::optional<Supports<dim>> supports;
  /// Keeps the rock elastic, so that a prescribed displacement first spreads beyond its own cells.
  bool is_predicting = false;

private:
  const DiscreteModel<dim>& problem_;
  NodalVectors<dim> locked_forces_, forces_;
};

} // namespace fissura::detail
