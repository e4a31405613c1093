#include "start_note.h"

#include "../report/display_units.h"
#include "../report/outcome.h"
#include "../report/page_text.h"

namespace fissura::detail {
namespace {

template <int dim>
std::string wells_at_start(const DiscreteModel<dim>& problem) {
  std::array<std::vector<std::string>, 2> names;
  for (Index i = 0; i < count(problem.model.wells); ++i)
    names[problem.is_open(i) ? 0 : 1].push_back("'" + problem.model.wells[i].name + "'");
  return concat("The flow starts steady",
                names[0].empty() ? "" : ", with the well(s) " + join(names[0]) + " at work",
                names[1].empty() ? "" : ", before the well(s) " + join(names[1]) + " begin", ".");
}

/// The largest of some values of all ranks, and its place.
struct Largest {
  void offer(double candidate, const Point& at) {
    if (candidate > value)
      *this = {candidate, {at[0], at[1], at[2]}};
  }

  /// Collective.
  void join_ranks(MPI_Comm comm) {
    std::vector<Largest> all = gather_records(std::vector{*this}, comm);
    broadcast(all, comm);
    *this = *std::max_element(all.begin(), all.end(),
                              [](const Largest& a, const Largest& b) { return a.value < b.value; });
  }

  std::string text(Measure measure) const {
    std::vector<std::string> coordinates;
    for (const double coordinate : place)
      coordinates.push_back(std::abs(coordinate) < 1e-9 ? "0" : readable_number(coordinate));
    return concat("up to ", with_unit(measure, value), ", at (", join(coordinates), ")");
  }

  double value = 0;
  std::array<double, 3> place{};
};

double largest_principal(const SymTensor<3>& stress) {
  const auto values = dealii::eigenvalues(stress);
  return std::max(std::abs(values.front()), std::abs(values.back()));
}

template <int dim>
std::string mechanics_at_start(const Solution<dim>& solution) {
  constexpr double least_share = 1e-4; // of the stress; less is the solvers' error
  const Mesh<dim>& mesh = solution.mesh();
  const CellMaterials<dim>& materials = solution.problem().materials;
  const Vec<3> up = solution.model().up(mesh.frame);
  Largest given, change, motion, settling, heave, opening, closing, slip;
  for (Index c = 0; c < mesh.rock_layout.n_owned; ++c) {
    const auto& p = materials.rock[c];
    if (p.is_excavated)
      continue;
    const SymTensor<3> moved =
        p.effective_stress(mean_strain(mesh, c, p, solution.displacements()), mesh.frame) -
        materials.relieved_stress(Medium::rock, c) - p.initial_stress +
        solution.history().mean_locked_stress(solution.problem(), Medium::rock, c);
    if (p.initial_stress.norm() > given.value)
      given.offer(largest_principal(p.initial_stress), {});
    if (moved.norm() > change.value)
      change.offer(largest_principal(moved), mesh.site(mesh.rock[c]).x);
    for (const Index node : mesh.rock[c].nodes) {
      const Point at = mesh.frame.point(mesh.nodes[node].position);
      const Vec<3> u = solution.displacement(node);
      motion.offer(u.norm(), at);
      settling.offer(-u * up, at);
      heave.offer(u * up, at);
    }
  }
  for (Index c = 0; c < mesh.fracture_layout.n_owned; ++c) {
    const Point at = mesh.site(mesh.fractures[c]).x;
    opening.offer(solution.aperture(c) - solution.width(c), at);
    closing.offer(solution.width(c) - solution.aperture(c), at);
    slip.offer(solution.slip(c).norm(), at);
  }
  for (Largest* each : {&given, &change, &motion, &settling, &heave, &opening, &closing, &slip})
    each->join_ranks(mesh.comm);

  constexpr double least_length = 1e-7; // m
  std::vector<std::string> events;
  const auto tell = [&](const char* what, const Largest& largest) {
    if (largest.value > std::max(least_length, 0.01 * motion.value) ||
        (largest.value > 10 * least_length && &largest != &settling && &largest != &heave))
      events.push_back(concat(what, " by ", largest.text(Measure::length)));
  };
  tell("the rock settled", settling);
  tell("the rock rose", heave);
  if (std::max(settling.value, heave.value) < 0.7 * motion.value)
    tell("the rock moved", motion);
  tell("fractures opened", opening);
  tell("fractures closed", closing);
  tell("fractures slipped", slip);
  if (change.value <= least_share * given.value && motion.value < 100 * least_length)
    return concat("The rock is at rest", given.value > 0 ? " under the given stress" : "",
                  ": nothing settled, opened or slipped.");
  return concat(given.value > 0 ? concat("The stress moved from the given one, of up to ",
                                         with_unit(Measure::pressure, given.value), ", by ")
                                : "No stress was given, and it changed by ",
                change.text(Measure::pressure), events.empty() ? "" : "; ", join(events, "; "),
                ".");
}

/// What keeps the given stress from a fracture's friction.
template <int dim>
std::string friction_at_start(const Solution<dim>& solution) {
  const Mesh<dim>& mesh = solution.mesh();
  const CellMaterials<dim>& materials = solution.problem().materials;
  Largest across;
  bool is_propped = false;
  for (Index c = 0; c < count(mesh.rock); ++c)
    for (const Index f : mesh.rock[c].fractures)
      if (f != no_index && materials.fracture_material(f).has_friction()) {
        const Vec<3> traction = materials.rock[c].initial_stress * solution.normal(f);
        if (const double shear = std::abs(traction[mesh.frame.axes[2]]);
            dim == 2 && shear > 0.01 * traction.norm())
          across.offer(shear, mesh.site(mesh.fractures[f]).x);
        is_propped |= materials.fractures[f].initial_stress.norm() > 0 && !solution.is_closed(f);
      }
  across.join_ranks(mesh.comm);
  return concat(across.value > 0 ? concat(" Plane strain leaves out a shear across the plane of ",
                                          across.text(Measure::pressure),
                                          ", so fractures slip later than in 3D.")
                                 : "",
                any_rank(is_propped, mesh.comm)
                    ? " Layers carry the stress, so their friction acts only at min_aperture; a "
                      "fault that is to slip should be bare, or have a closure."
                    : "");
}

} // namespace

template <int dim>
std::string start_note(const Solution<dim>& solution, bool has_steps) {
  const Model& model = solution.model();
  std::vector<std::string> parts;
  if (model.has_mechanics())
    parts.push_back(mechanics_at_start(solution) + friction_at_start(solution));
  if (has_steps && !model.wells.empty() && solution.problem().is_steady())
    parts.push_back(wells_at_start(solution.problem()));
  return parts.empty() ? "" : start_note_opening + join(parts, " ");
}

template std::string start_note(const Solution<2>&, bool);
template std::string start_note(const Solution<3>&, bool);

} // namespace fissura::detail
