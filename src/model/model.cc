#include <fissura/model/model.h>

#include <fissura/base/errors.h>

#include <algorithm>

namespace fissura {

Vec<3> Model::up(const Frame& frame) const {
  const auto& given = gravity.up;
  if (given.empty())
    return {};
  if (given.size() != 3 && !(given.size() == 2 && frame.is_plane))
    throw InputError("gravity.up needs three components.");
  Vec<3> direction;
  for (Index i = 0; i < count(given); ++i)
    direction[given.size() == 2 ? frame.axes[i] : i] = given[i];
  if (direction.norm() == 0)
    throw InputError("gravity.up has no direction. For flow without gravity, remove it.");
  return direction / direction.norm();
}

double Model::head(const GivenHead& given, const Site& site) const {
  if (given.piezometric_head.is_set())
    return given.piezometric_head.scalar(site);
  if (given.pressure.is_set())
    return given.pressure.scalar(site) / specific_weight() + elevation(site);
  return (given.pressure_head.is_set() ? given.pressure_head.scalar(site) : 0) + elevation(site);
}

bool Model::has_excavation() const {
  return std::any_of(rock.begin(), rock.end(), [](const auto& m) { return m.excavated.is_set(); });
}

bool Model::has_plastic_rock() const {
  return has_mechanics() && std::any_of(rock.begin(), rock.end(), [](const RockMaterial& m) {
           return m.mohr_coulomb || m.hoek_brown;
         });
}

bool Model::has_intact_surfaces() const {
  return std::any_of(fractures.begin(), fractures.end(),
                     [](const FractureMaterial& m) { return m.intact.is_set(); });
}

std::vector<std::string> Model::boundary_names() const {
  std::vector<std::string> names = outlet_names();
  names.resize(boundaries.size());
  return names;
}

std::vector<std::string> Model::outlet_names() const {
  std::vector<std::string> names;
  const auto add = [&](std::string name) {
    if (name.empty())
      name = concat("boundary_", names.size());
    while (std::count(names.begin(), names.end(), name) != 0)
      name += concat("_", names.size());
    names.push_back(name);
  };
  for (const auto& boundary : boundaries)
    add(boundary.name.empty() ? join(boundary.regions, "+") : boundary.name);
  for (const Well& well : wells)
    add(well.name);
  for (const auto& m : rock)
    if (m.excavated.is_set())
      add(!m.name.empty() ? m.name : !m.regions.empty() ? join(m.regions, "+") : "excavation");
  return names;
}

std::vector<double> Model::stops() const {
  std::vector<double> times;
  for (const Field* field : fields_in_time())
    times.insert(times.end(), field->stops().begin(), field->stops().end());
  const auto add_periods = [&](const auto& entries) {
    for (const auto& entry : entries)
      if (entry.during)
        times.insert(times.end(), entry.during->begin(), entry.during->end());
  };
  add_periods(boundaries);
  add_periods(wells);
  for (const Well& well : wells)
    add_periods(well.stages);
  if (displacements_since)
    times.push_back(*displacements_since);
  return times;
}

bool Model::flow_varies() const {
  Model flow = *this;
  for (auto& m : flow.rock)
    m.values.clear();
  for (auto& m : flow.fractures)
    m.values.clear();
  for (Well& well : flow.wells) {
    well.temperature = well.concentration = {};
    if (well.during || std::any_of(well.stages.begin(), well.stages.end(),
                                   [](const Stage& stage) { return stage.during.has_value(); }))
      return true;
  }
  for (auto& entry : flow.boundaries) {
    entry.temperature = entry.concentration = entry.heat_outflow = {};
    if (entry.during && entry.sets_flow())
      return true;
  }
  return !flow.fields_in_time().empty();
}

std::vector<const Field*> Model::fields_in_time() const {
  std::vector<const Field*> fields;
  const auto add = [&](const auto&... all) {
    for (const Field* field : {&all...})
      if (field->depends_on_time())
        fields.push_back(field);
  };
  const auto add_material = [&](const Material& m) {
    add(m.young_modulus, m.poisson_ratio, m.biot_coefficient, m.storativity, m.conductivity,
        m.permeability, m.initial_stress, m.body_force, m.source, m.reference_pressure_head,
        m.air_entry);
    for (const KeyValues* values : {&m.values, &m.elastic_law.values, &m.permeability_law.values})
      for (const auto& value : *values)
        add(value.second);
  };
  const auto add_head = [&](const GivenHead& given) {
    add(given.pressure_head, given.pressure, given.piezometric_head);
  };
  for (const auto& m : rock) {
    add_material(m);
    if (m.mohr_coulomb)
      MohrCoulomb::for_each_field(add, *m.mohr_coulomb);
    if (m.hoek_brown)
      HoekBrown::for_each_field(add, *m.hoek_brown);
    add(m.excavated, m.placed, m.density, m.anisotropy.axis, m.anisotropy.young_modulus,
        m.anisotropy.poisson_ratio, m.anisotropy.shear_modulus);
  }
  for (const auto& m : fractures) {
    add_material(m);
    add(m.width, m.min_aperture, m.joint_stiffness, m.roughness, m.normal_conductivity,
        m.friction.coefficient, m.friction.cohesion, m.friction.dilation_angle,
        m.closure.initial_stiffness, m.closure.max_closure);
    for (const KeyValues* values : {&m.friction_law.values, &m.joint_law.values})
      for (const auto& value : *values)
        add(value.second);
  }
  for (const auto& b : boundaries) {
    add_head(b);
    add_head(b.leakage);
    add(b.outflow, b.displacement, b.normal_displacement, b.traction, b.stress,
        b.leakage.coefficient, b.water_level, b.spring, b.temperature, b.concentration,
        b.heat_outflow, b.recharge);
  }
  for (const Support& support : supports) {
    add(support.installed);
    if (support.liner)
      add(support.liner->thickness, support.liner->young_modulus);
  }
  for (const Well& well : wells) {
    for (const Field* control : well.controls())
      add(*control);
    add(well.temperature, well.concentration);
  }
  if (!has_flow()) {
    add_head(initial);
    add_head(initial_fractures);
  }
  return fields;
}

} // namespace fissura
