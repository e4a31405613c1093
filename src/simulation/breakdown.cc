#include <fissura/simulation/breakdown.h>

#include <fissura/mesh/whole_fractures.h>

namespace fissura::detail {
namespace {

/// Of the rise from the pore pressure: heads that differ by less break together.
constexpr double breakdown_resolution = 0.01;

/// The rock on the walls of a fracture cell, with compression positive.
struct WallRock {
  SymTensor<3> stress;
  double pore_pressure = 0;
  double poroelasticity = 0; ///< η = α (1 − 2ν) / (2 − 2ν)
};

/// The compression across a bore, within the plane. Where the bore runs across the plane, the
/// fracture starts from the perforation for which that is the largest.
double compression_across(const SymTensor<3>& stress, const Vec<3>& normal, const Vec<3>& axis) {
  const bool runs_across = std::abs(axis * normal) > 0.5;
  Vec<3> first = dealii::cross_product_3d(
      normal, runs_across ? Point::unit_vector(std::abs(normal[0]) < 0.6 ? 0 : 1) : axis);
  first /= first.norm();
  const Vec<3> second = dealii::cross_product_3d(normal, first);
  const double a = first * (stress * first), b = second * (stress * second);
  return runs_across ? (a + b) / 2 + std::hypot((a - b) / 2, first * (stress * second)) : a;
}

template <int dim>
double breakdown_pressure(const Solution<dim>& solution, const Perforation<dim>& open,
                          const WallRock& rock, bool is_sealed) {
  Vec<3> axis;
  for (int d = 0; d < 3; ++d)
    axis[solution.mesh().frame.axes[d]] = open.axis[d];
  const Vec<3> normal = solution.normal(open.cell);
  const double closing = normal * (rock.stress * normal);
  const double hoop = 3 * closing - compression_across(rock.stress, normal, axis) +
                      solution.problem().materials.fractures[open.cell].tensile_strength;
  const double eta = rock.poroelasticity;
  // Hubbert and Willis (1957), and Haimson and Fairhurst (1967).
  return std::max(closing, is_sealed ? hoop - rock.pore_pressure
                                     : (hoop - 2 * eta * rock.pore_pressure) / (2 - 2 * eta));
}

} // namespace

template <int dim>
void find_breakdown_heads(const Solution<dim>& solution, const WellEquations<dim>& wells,
                          double time, Breakage& breakage) {
  const Mesh<dim>& mesh = solution.mesh();
  const Model& model = solution.model();
  const CellMaterials<dim>& materials = solution.problem().materials;
  std::vector<const Perforation<dim>*> fresh;
  std::map<Index, WallRock> walls;
  for (const Perforation<dim>& open : wells.perforations())
    if (open.medium == Medium::fracture && materials.fractures[open.cell].is_intact &&
        breakage.breakdown_heads[open.cell] == HUGE_VAL &&
        model.wells[open.well].is_open_at(time) && wells.bores().is_open(open.section, time)) {
      fresh.push_back(&open);
      walls[open.cell] = {};
    }
  for (Index c = 0; c < count(mesh.rock) && !walls.empty(); ++c)
    for (const Index f : mesh.rock[c].fractures)
      if (const auto found = walls.find(f); found != walls.end()) {
        const auto& p = materials.rock[c];
        const double share = 1.0 / mesh.fractures[f].n_walls;
        found->second.stress -= share * solution.total_stress(Medium::rock, c);
        found->second.pore_pressure += share * solution.pressure(Medium::rock, c);
        found->second.poroelasticity += share * p.biot * p.mu / (p.lambda + 2 * p.mu);
      }
  for (const Perforation<dim>* open : fresh) {
    const Well& well = model.wells[open->well];
    const bool is_cased =
        open->section != no_index &&
        well.stages[wells.bores().sections()[open->section].stage].perforations.has_value();
    const double pressure = breakdown_pressure(solution, *open, walls.at(open->cell),
                                               is_cased || well.open_to == Well::OpenTo::fractures);
    double& head = breakage.breakdown_heads[open->cell];
    head = std::min(head,
                    pressure / model.specific_weight() + materials.fractures[open->cell].elevation);
  }
  DistributedSpace(mesh.fracture_layout, 1, mesh.comm).update_ghosts(breakage.breakdown_heads);
}

template <int dim>
std::optional<Breakdown> find_breakdown(const Solution<dim>& solution,
                                        const WellEquations<dim>& wells, const FlowState& old) {
  const Mesh<dim>& mesh = solution.mesh();
  const Model& model = solution.model();
  struct Event {
    double share, head, pressure;
    Index well;
    bool was_imminent;
  };
  std::vector<Event> events;
  const auto margin_of = [&](const Perforation<dim>& open, double head) {
    return breakdown_resolution * std::abs(head - old.heads.fractures[open.cell]);
  };
  for (const Perforation<dim>& open : wells.perforations()) {
    const WellState& now = solution.wells()[open.well];
    const double head = wells.breakdown_head(open, old), before = old.wells[open.well].head;
    if (!(now.head >= head))
      continue;
    // A rate is cut back while its well holds that head.
    const WellControl& control = wells.control(open.well);
    const double share = control.holds_head() && model.wells[open.well].rate.is_set()
                             ? now.rate / control.most_rate()
                             : (head - before) / (now.head - before);
    events.push_back(
        {std::clamp(share, 0.0, 1.0), head,
         model.specific_weight() * (solution.problem().breakage.breakdown_heads[open.cell] -
                                    solution.problem().materials.fractures[open.cell].elevation),
         open.well, before > head - margin_of(open, head)});
  }
  events = gather_to_all(events, mesh.comm);
  if (events.empty())
    return std::nullopt;
  const Event first = *std::min_element(events.begin(), events.end(), [](auto& a, auto& b) {
    return std::tie(a.share, a.head) < std::tie(b.share, b.head);
  });
  Breakdown breakdown{first.share, first.was_imminent, {}, {}};
  const WholeFractures wholes(mesh);
  std::vector<Index> fractures;
  for (const Perforation<dim>& open : wells.perforations())
    if (open.well == first.well && open.medium == Medium::fracture &&
        wells.breakdown_head(open, old) <= first.head + margin_of(open, first.head)) {
      breakdown.cells.push_back(open.cell);
      fractures.push_back(wholes.of[open.cell]);
    }
  sort_unique(fractures = gather_to_all(fractures, mesh.comm));
  std::vector<std::string> names;
  names.reserve(fractures.size());
  for (const Index fracture : fractures)
    names.push_back(wholes.describe(fracture));
  breakdown.message =
      concat("The well '", model.wells[first.well].name, "' breaks into fracture ", join(names),
             " at a pressure of ", std::round(first.pressure / 1e4) / 100, " MPa there");
  return breakdown;
}

template <int dim>
void break_in(const Mesh<dim>& mesh, const Breakdown& breakdown, Breakage& breakage) {
  for (const Index cell : breakdown.cells)
    breakage.crack(cell);
  DistributedSpace(mesh.fracture_layout, 1, mesh.comm).update_ghosts(breakage.breakdown_heads);
}

template void find_breakdown_heads(const Solution<2>&, const WellEquations<2>&, double, Breakage&);
template void find_breakdown_heads(const Solution<3>&, const WellEquations<3>&, double, Breakage&);
template std::optional<Breakdown> find_breakdown(const Solution<2>&, const WellEquations<2>&,
                                                 const FlowState&);
template std::optional<Breakdown> find_breakdown(const Solution<3>&, const WellEquations<3>&,
                                                 const FlowState&);
template void break_in(const Mesh<2>&, const Breakdown&, Breakage&);
template void break_in(const Mesh<3>&, const Breakdown&, Breakage&);

} // namespace fissura::detail
