#pragma once

#include <fissura/discretization/cell_materials.h>
#include <fissura/discretization/material_values.h>

#include <map>

namespace fissura {
namespace detail {

inline bool is_placed(const RockMaterial& entry) {
  return entry.placed.is_set();
}
inline bool is_placed(const FractureMaterial& /*entry*/) {
  return false;
}

/// Merges the entries that cover each cell into `kinds`, and returns each cell's kind.
template <int dim, class Cell, class Entry>
std::vector<Index> assign_kinds(const Mesh<dim>& mesh, const std::vector<Cell>& cells, int cell_dim,
                                const std::vector<Entry>& entries, std::vector<Entry>& kinds) {
  const char* const section = cell_dim == dim ? "rock" : "fractures";
  std::vector<Selector> selectors;
  std::vector<int> is_used(entries.size());
  std::vector<Index> kind_of_cell;
  collectively(mesh.comm, [&] {
    for (const Entry& entry : entries)
      selectors.emplace_back(entry, mesh.regions, std::vector<int>{cell_dim});
    std::map<std::vector<Index>, Index> kind_of_cover;
    std::vector<Index> cover;
    for (const Cell& cell : cells) {
      const Site site = mesh.site(cell);
      cover.clear();
      for (Index i = 0; i < count(entries); ++i)
        if (selectors[i].selects(cell.tag, site)) {
          is_used[i] = 1;
          if (!is_placed(entries[i]))
            cover.push_back(i);
        }
      if (cover.empty())
        throw InputError(concat("Element ", cell.tag.number, " of region ",
                                mesh.regions.names_of(cell.tag.label), " at ", to_text(site.x),
                                " has no material. Cover it with an entry under '", section, "'."));
      const auto [known, is_new] = kind_of_cover.try_emplace(cover, count(kinds));
      if (is_new) {
        kinds.emplace_back();
        for (const Index i : cover)
          override_with(kinds.back(), entries[i]);
      }
      kind_of_cell.push_back(known->second);
    }
  });
  reduce_each(is_used, MPI_MAX, mesh.comm);
  for (Index i = 0; i < count(entries); ++i)
    if (is_used[i] == 0)
      throw InputError(
          concat(entries[i].origin.empty() ? concat(section, ".", i) : entries[i].origin,
                 " selects no cell. Check its 'regions' and 'where'.",
                 cell_dim == dim ? "" : " Only listed regions become fractures."));
  return kind_of_cell;
}

inline bool depends_on_time(const Field& field) {
  return field.depends_on_time();
}

template <class Kind>
bool depends_on_time(const LawChoice<Kind>& choice) {
  return std::any_of(choice.values.begin(), choice.values.end(),
                     [](const auto& value) { return value.second.depends_on_time(); });
}

template <class... Fields>
bool any_depends_on_time(const Fields&... fields) {
  return (depends_on_time(fields) || ...);
}

template <class Variation>
void note_variation(const Material& m, Variation& variation) {
  variation.stiffness |= any_depends_on_time(m.young_modulus, m.poisson_ratio, m.elastic_law);
  variation.loads |= any_depends_on_time(m.biot_coefficient, m.initial_stress, m.body_force,
                                         m.reference_pressure_head, m.air_entry);
  variation.flow |= any_depends_on_time(m.storativity, m.conductivity, m.permeability, m.source,
                                        m.permeability_law);
  variation.storage |= any_depends_on_time(m.storativity, m.biot_coefficient);
}

} // namespace detail

template <int dim>
CellMaterials<dim>::CellMaterials(const Mesh<dim>& mesh, const Model& model)
    : rock(mesh.rock.size()), fractures(mesh.fractures.size()), mesh_(mesh), model_(model) {
  reload(0);
}

template <int dim>
void CellMaterials<dim>::reload(double time) {
  using namespace detail;
  rock_kinds_.clear();
  fracture_kinds_.clear();
  rock_kind_ = assign_kinds(mesh_, mesh_.rock, dim, model_.rock, rock_kinds_);
  fracture_kind_ = assign_kinds(mesh_, mesh_.fractures, dim - 1, model_.fractures, fracture_kinds_);
  n_first_kinds_ = {count(rock_kinds_), count(fracture_kinds_)};
  displaced_ = {};
  fill_kinds_.clear();
  variation_ = {};
  bool follows_state = false;
  for (const auto& m : model_.rock) {
    note_variation(m, variation_);
    variation_.stiffness |=
        any_depends_on_time(m.anisotropy.axis, m.anisotropy.young_modulus,
                            m.anisotropy.poisson_ratio, m.anisotropy.shear_modulus);
    const auto note = [&](const Field& field) { variation_.loads |= field.depends_on_time(); };
    note(m.density);
    if (m.mohr_coulomb)
      MohrCoulomb::for_each_field(note, *m.mohr_coulomb);
    if (m.hoek_brown)
      HoekBrown::for_each_field(note, *m.hoek_brown);
    follows_state |= m.conducts_by_rock_state() || (is_placed(m) && m.permeability_law.is_set());
  }
  for (const auto& entry : model_.boundaries)
    variation_.stiffness |= entry.spring.depends_on_time();
  for (const auto& m : model_.fractures) {
    variation_.loads |= any_depends_on_time(m.friction.coefficient, m.friction.cohesion,
                                            m.friction.dilation_angle, m.closure.initial_stiffness,
                                            m.closure.max_closure, m.friction_law, m.joint_law);
    note_variation(m, variation_);
    variation_.stiffness |= any_depends_on_time(m.width, m.min_aperture, m.joint_stiffness);
    variation_.storage |= m.width.depends_on_time();
    variation_.flow |= any_depends_on_time(m.roughness, m.normal_conductivity);
  }
  time_ = step_start_ = time;
  lead_ = {};
  evaluate({true, true, true});
  storativity_gains_ = biot_gains_ = {};
  has_joint_laws_ =
      any_rank(std::any_of(fracture_kinds_.begin(), fracture_kinds_.end(),
                           [](const FractureMaterial& m) { return m.has_joint_laws(); }),
               mesh_.comm);

  history_length_ = 0;
  for (const auto& p : fractures)
    history_length_ =
        std::max(history_length_, p.friction_law ? p.friction_law->history_length() : 0);
  history_length_ = max_over_ranks(history_length_, mesh_.comm);
  if (history_length_ > count(InterfaceLaw::History()))
    throw InputError(concat("An interface law's history has at most ",
                            InterfaceLaw::History().size(), " numbers, not ", history_length_,
                            "."));

  bool depends = false;
  for (Index cell = 0; cell < count(fractures); ++cell)
    depends = depends || fractures[cell].permeability_law ||
              fracture_material(cell).flow_width != FlowWidth::initial;
  flow_depends_on_aperture_ = any_rank(depends, mesh_.comm);
  rock_flow_depends_on_strain_ =
      follows_state ||
      any_rank(std::any_of(rock.begin(), rock.end(),
                           [](const auto& p) { return p.permeability_law != nullptr; }),
               mesh_.comm);
}

template <int dim>
CellValues CellMaterials<dim>::coefficients(double CellProperties<dim>::*member) const {
  CellValues values;
  for (const auto& p : rock)
    values.rock.push_back(p.*member);
  for (const auto& p : fractures)
    values.fractures.push_back(p.*member * p.width);
  return values;
}

template <int dim>
void CellMaterials<dim>::set_water_table(bool is_on) {
  if (std::exchange(has_water_table_, is_on) != is_on)
    evaluate({false, true, false});
}

template <int dim>
void CellMaterials<dim>::fill(const std::vector<Index>& entries) {
  // By medium and cell: the entry, or the kind of the rock beside a fracture.
  std::array<std::vector<Index>, 2> fillings{entries,
                                             std::vector<Index>(fractures.size(), no_index)};
  fillings[0].resize(rock.size(), no_index);
  bool has_changed = false;
  const auto refill = [&](int medium, auto& kinds, auto& kind_of, auto& properties, auto make) {
    for (Index c = 0; c < count(properties); ++c) {
      const Index before = kind_of[c], filling = fillings[medium][c];
      if (before >= n_first_kinds_[medium] && filling == no_index) {
        std::tie(kind_of[c], properties[c].reference_head) = displaced_[medium].extract(c).mapped();
      } else if (filling != no_index) {
        const Index first = displaced_[medium]
                                .try_emplace(c, before, properties[c].reference_head)
                                .first->second.first;
        const auto [known, is_new] =
            fill_kinds_.try_emplace({medium, first, filling}, count(kinds));
        if (is_new)
          kinds.push_back(make(kinds[first], filling));
        kind_of[c] = known->second;
      }
      has_changed |= kind_of[c] != before;
    }
  };
  collectively(mesh_.comm, [&] {
    refill(0, rock_kinds_, rock_kind_, rock, [&](const RockMaterial& first, Index entry) {
      return detail::backfill_of(first, entry == own_material ? nullptr : &model_.rock[entry]);
    });
    // Of two fills, the one on wall 0 counts.
    for (Index c = 0; c < count(rock) && !displaced_[0].empty(); ++c)
      for (int side = 0; side <= dim && is_fill(Medium::rock, c); ++side)
        if (const Index f = mesh_.rock[c].fractures[side];
            f != no_index &&
            (fillings[1][f] == no_index || mesh_.wall_of(mesh_.rock[c], side) == 0))
          fillings[1][f] = rock_kind_[c];
    refill(1, fracture_kinds_, fracture_kind_, fractures,
           [&](const FractureMaterial& first, Index kind) {
             return detail::layer_of(rock_kinds_[kind], first);
           });
  });
  if (any_rank(has_changed, mesh_.comm))
    evaluate({true, true, true});
}

template <int dim>
void CellMaterials<dim>::drop_lead() {
  if (std::exchange(lead_, {}) && (variation_.loads || variation_.flow))
    evaluate(variation_);
}

template <int dim>
void CellMaterials<dim>::set_time(double time, const detail::StepLead& lead) {
  if (time == time_)
    return;
  lead_ = lead;
  step_start_ = std::min(std::exchange(time_, time), time);
  if (!(variation_.stiffness || variation_.loads || variation_.flow))
    return;
  if (!variation_.storage)
    return evaluate(variation_);
  const std::array parts{std::pair(&storativity_gains_, &CellProperties<dim>::storativity),
                         std::pair(&biot_gains_, &CellProperties<dim>::biot)};
  for (const auto& [gains, member] : parts)
    *gains = coefficients(member);
  evaluate(variation_);
  for (const auto& [gains, member] : parts) {
    const CellValues now = coefficients(member);
    for (Index c = 0; c < count(rock); ++c)
      gains->rock[c] = now.rock[c] - gains->rock[c];
    for (Index c = 0; c < count(fractures); ++c)
      gains->fractures[c] = (now.fractures[c] - gains->fractures[c]) / fractures[c].width;
  }
}

template <int dim>
void CellMaterials<dim>::evaluate(const Variation& groups) {
  detail::StepMeans means(step_start_, time_, lead_);
  const auto evaluate_cells = [&](Medium medium, const auto& cells, const auto& kinds,
                                  const auto& kind_of, auto& properties) {
    for (Index c = 0; c < count(cells); ++c) {
      const Site site = mesh_.site(cells[c], time_);
      const detail::MaterialValues<dim> values(model_, mesh_.regions, cells[c].tag.label, site,
                                               &means);
      if (groups.stiffness)
        values.read_stiffness(kinds[kind_of[c]], properties[c]);
      if (groups.loads) {
        const detail::InitialStress start = initial_stress(medium, c);
        const bool needs_stress =
            model_.has_mechanics() || kinds[kind_of[c]].conducts_by_rock_state();
        properties[c].initial_stress = needs_stress ? start.at(site) : SymTensor<3>();
        if (model_.has_mechanics() && !start.refers_to_initial_head())
          properties[c].reference_head = start.reference_head(site);
        values.read_loads(kinds[kind_of[c]], properties[c]);
        properties[c].lowest_head = -HUGE_VAL;
        properties[c].specific_yield = 0;
        if (has_water_table_)
          values.read_air_entry(kinds[kind_of[c]], properties[c]);
      }
      if (groups.flow && model_.has_flow())
        values.read_flow(kinds[kind_of[c]], properties[c]);
    }
  };
  collectively(mesh_.comm, [&] {
    evaluate_cells(Medium::rock, mesh_.rock, rock_kinds_, rock_kind_, rock);
    evaluate_cells(Medium::fracture, mesh_.fractures, fracture_kinds_, fracture_kind_, fractures);
  });
}

template <int dim>
void CellMaterials<dim>::adopt_initial_heads(const std::vector<double>& rock_heads,
                                             const std::vector<double>& fracture_heads) {
  for (Index c = 0; c < count(rock); ++c)
    if (initial_stress(Medium::rock, c).refers_to_initial_head())
      rock[c].reference_head = rock[c].true_head(rock_heads[c]);
  for (Index c = 0; c < count(fractures); ++c)
    if (initial_stress(Medium::fracture, c).refers_to_initial_head())
      fractures[c].reference_head = fractures[c].true_head(fracture_heads[c]);
}

template <int dim>
CellValues CellMaterials<dim>::values_of(const Key& in_rock, const Key& in_fractures,
                                         double time) const {
  detail::StepMeans means(std::min(step_start_, time), time,
                          time == time_ ? lead_ : detail::StepLead());
  const auto evaluate_cells = [&](const auto& cells, const auto& kinds, const auto& kind_of,
                                  const Key& key) {
    std::vector<double> values(cells.size());
    for (Index c = 0; c < count(cells); ++c) {
      const Site site = mesh_.site(cells[c], time);
      values[c] =
          detail::MaterialValues<dim>(model_, mesh_.regions, cells[c].tag.label, site, &means)
              .read_key(kinds[kind_of[c]], kinds[kind_of[c]].values, key);
    }
    return values;
  };
  CellValues result;
  collectively(mesh_.comm, [&] {
    result = {evaluate_cells(mesh_.rock, rock_kinds_, rock_kind_, in_rock),
              evaluate_cells(mesh_.fractures, fracture_kinds_, fracture_kind_, in_fractures)};
  });
  return result;
}

template <int dim>
double CellMaterials<dim>::conductivity_by(const PermeabilityLaw& law, const PoreSpace& pores,
                                           const Site& site) const {
  const double conductivity = model_.mobility() * law.permeability(pores, site);
  if (!(conductivity > 0) || !std::isfinite(conductivity))
    throw InputError(concat("A law gives a conductivity of ", conductivity, " m/s at ",
                            to_text(site.x), ", for ",
                            pores.aperture > 0 ? concat("an aperture of ", pores.aperture, " m")
                                               : concat("a volume strain of ", pores.volume_strain),
                            ". It must be positive and finite."));
  return conductivity;
}

template <int dim>
SymTensor<dim> CellMaterials<dim>::rock_conductivity(Index cell,
                                                     const Deformation& deformation) const {
  return rock_fluidity(cell) * plain_conductivity(cell, deformation);
}

template <int dim>
SymTensor<dim> CellMaterials<dim>::plain_conductivity(Index cell,
                                                      const Deformation& deformation) const {
  const RockProperties<dim>& p = rock[cell];
  if (!rock_flow_depends_on_strain_)
    return p.conductivity;
  if (p.is_excavated) // nothing flows there, and the laws need not hold without stress
    return dealii::unit_symmetric_tensor<dim>();
  const double strain = deformation.rock_volume_strain[cell];
  const RockState state =
      deformation.mean_stress.empty()
          ? rock_state(p.initial_stress, strain)
          : RockState{deformation.mean_stress[cell], deformation.von_mises_stress[cell], strain};
  Site site = mesh_.site(mesh_.rock[cell], time_);
  site.rock = &state;
  if (p.permeability_law)
    return conductivity_by(*p.permeability_law,
                           {0, strain, state.mean_stress, state.von_mises_stress}, site) *
           dealii::unit_symmetric_tensor<dim>();
  return detail::MaterialValues<dim>(model_, mesh_.regions, mesh_.rock[cell].tag.label, site)
      .read_conductivity(rock_material(cell));
}

template <int dim>
FractureHydraulics CellMaterials<dim>::hydraulics(Index cell, double aperture,
                                                  double volume_strain) const {
  const auto& p = fractures[cell];
  const double open = std::max(aperture, p.least_aperture());
  const FractureMaterial& m = fracture_material(cell);
  const double conductivity =
      fluidity(Medium::fracture, cell, m.conductivity.is_set() || m.conductivity_law) *
      (p.permeability_law ? conductivity_by(*p.permeability_law, {open, volume_strain},
                                            mesh_.site(mesh_.fractures[cell], time_))
                          : p.conductivity);
  return {m.flow_width == FlowWidth::initial ? p.width : open, conductivity,
          p.normal_conductivity > 0 ? fluidity(Medium::fracture, cell, true) * p.normal_conductivity
                                    : conductivity};
}

} // namespace fissura
