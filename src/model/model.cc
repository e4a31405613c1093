#include <fissura/model/model.h>

#include <fissura/base/errors.h>

#include <algorithm>

namespace fissura {

double Model::elevation(const Site& site) const {
  const auto& up = gravity.up;
  if (up.empty())
    return 0;
  if (up.size() != 3 && !(up.size() == 2 && site.frame.is_plane))
    throw InputError("gravity.up needs three components.");
  Vec<3> direction;
  for (Index i = 0; i < count(up); ++i)
    direction[up.size() == 2 ? site.frame.axes[i] : i] = up[i];
  if (direction.norm() == 0)
    throw InputError("gravity.up has no direction. For flow without gravity, remove it.");
  return direction * site.x / direction.norm();
}

double Model::head(const GivenHead& given, const Site& site) const {
  if (given.piezometric_head.is_set())
    return given.piezometric_head.scalar(site);
  if (given.pressure.is_set())
    return given.pressure.scalar(site) / specific_weight() + elevation(site);
  return (given.pressure_head.is_set() ? given.pressure_head.scalar(site) : 0) + elevation(site);
}

std::vector<std::string> Model::boundary_names() const {
  std::vector<std::string> names;
  for (const auto& boundary : boundaries) {
    std::string name = boundary.name.empty() ? join(boundary.regions, "+") : boundary.name;
    if (name.empty())
      name = concat("boundary_", names.size());
    while (std::count(names.begin(), names.end(), name) != 0)
      name += concat("_", names.size());
    names.push_back(name);
  }
  return names;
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
        m.permeability, m.initial_stress, m.body_force, m.source, m.reference_pressure_head);
    for (const KeyValues* values : {&m.values, &m.elastic_law.values, &m.permeability_law.values})
      for (const auto& value : *values)
        add(value.second);
  };
  for (const auto& m : rock)
    add_material(m);
  for (const auto& m : fractures) {
    add_material(m);
    add(m.width, m.min_aperture, m.joint_stiffness, m.roughness, m.normal_conductivity,
        m.friction.coefficient, m.friction.cohesion, m.friction.dilation_angle,
        m.closure.initial_stiffness, m.closure.max_closure);
    for (const KeyValues* values : {&m.friction_law.values, &m.joint_law.values})
      for (const auto& value : *values)
        add(value.second);
  }
  for (const auto& b : boundaries)
    add(b.pressure_head, b.pressure, b.piezometric_head, b.outflow, b.displacement,
        b.normal_displacement, b.traction, b.stress);
  if (!has_flow())
    add(initial.pressure_head, initial.pressure, initial.piezometric_head);
  return fields;
}

void Model::check() const {
  if (!(fluid.density > 0 && fluid.viscosity > 0 && gravity.acceleration > 0))
    throw InputError("The fluid's density and viscosity, and the gravitational acceleration, must "
                     "be positive. For flow without gravity, leave out 'up'.");
  for (const auto& fracture : fractures)
    if (physics == Physics::coupled && fracture.width.depends_on_time())
      throw InputError(concat(fracture.origin,
                              ": in a coupled run the initial 'width' cannot depend "
                              "on time. The aperture follows from the mechanics."));
  if (initial.n_forms() > 1)
    throw InputError("initial: give only one of pressure_head, pressure and piezometric_head.");
  for (const auto& boundary : boundaries) {
    const auto refuse_if = [&](bool is_wrong, const char* names) {
      if (is_wrong)
        throw InputError(concat(boundary.origin.empty() ? "A boundary" : boundary.origin,
                                ": give only one of ", names, "."));
    };
    refuse_if(boundary.n_forms() + (boundary.outflow.is_set() ? 1 : 0) > 1,
              "pressure_head, pressure, piezometric_head and outflow");
    refuse_if(boundary.displacement.is_set() && boundary.normal_displacement.is_set(),
              "displacement and normal_displacement");
    refuse_if(boundary.traction.is_set() && boundary.stress.is_set(), "traction and stress");
  }
}

} // namespace fissura
