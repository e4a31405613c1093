#pragma once

#include <fissura/io/results/output_field.h>

namespace fissura::detail {

/// The fields of cells that a run of this model writes by itself.
template <int dim>
std::vector<OutputField> standard_fields(const Model& model, bool has_water_table = false) {
  using S = Solution<dim>;
  std::vector<OutputField> fields;
  const auto of_cells = [&](const char* name, auto member) {
    fields.emplace_back(
        name, [member](const S& s, Medium medium, Index c) { return (s.*member)(medium, c); });
  };
  const auto of_fractures = [&](const char* name, auto get) {
    fields.emplace_back(
        name, [get](const S& s, Medium, Index c) { return std::invoke(get, s, c); },
        Medium::fracture);
  };
  of_cells("pressure_head", &S::pressure_head);
  of_cells("pressure", &S::pressure);
  of_cells("piezometric_head", &S::piezometric_head);
  of_fractures("aperture", &S::aperture);
  of_fractures("width", &S::width);
  of_fractures("normal", &S::normal);
  if (model.has_flow()) {
    of_cells("velocity", &S::velocity);
    of_fractures("conductivity", &S::conductivity);
  }
  if (model.has_mechanics()) {
    of_cells("effective_stress", &S::effective_stress);
    of_cells("total_stress", &S::total_stress);
    of_fractures("slip", &S::slip);
    of_fractures("contact_pressure", &S::contact_pressure);
    of_fractures("shear_traction", &S::shear_traction);
    of_fractures("slip_tendency", &S::slip_tendency);
    of_fractures("state", [](const S& s, Index c) { return static_cast<int>(s.contact_state(c)); });
  }
  if (model.has_intact_surfaces())
    of_fractures("broken", &S::broken);
  if (model.has_plastic_rock())
    fields.emplace_back(
        "plastic_strain", [](const S& s, Medium, Index c) { return s.plastic_strain(c); },
        Medium::rock);
  if (has_water_table)
    of_cells("saturation", &S::saturation);
  if (model.has_excavation())
    of_cells("excavated", &S::is_excavated);
  return fields;
}

/// Those of the added equations, and then the `extra` ones. Throws InputError for a name that is
/// taken, or that a file cannot hold.
template <int dim>
std::vector<OutputField> further_fields(const Solution<dim>& solution,
                                        const std::vector<OutputField>& extra) {
  std::vector<OutputField> fields;
  for (const auto& added : solution.added_values())
    fields.emplace_back(added.first,
                        [name = added.first](const Solution<dim>& s, Medium medium, Index c) {
                          return s.added(name, medium, c);
                        });
  fields.insert(fields.end(), extra.begin(), extra.end());

  std::vector<std::string> taken{"region",
                                 "element",
                                 "displacement",
                                 "displacement_x",
                                 "displacement_y",
                                 "displacement_z",
                                 "time",
                                 "probe",
                                 "line",
                                 "distance",
                                 "x",
                                 "y",
                                 "z"};
  for (const OutputField& field : standard_fields<dim>(Model()))
    taken.push_back(field.name());
  for (const OutputField& field : fields) {
    const std::string& name = field.name();
    if (name.empty() || !std::all_of(name.begin(), name.end(), [](unsigned char c) {
          return std::isalnum(c) != 0 || c == '_';
        }))
      throw InputError("The name of an output field has letters, digits and '_' only, unlike '" +
                       name + "'.");
    if (std::find(taken.begin(), taken.end(), name) != taken.end())
      throw InputError("The results already have a field or column '" + name + "'. Rename yours.");
    taken.push_back(name);
  }
  return fields;
}

/// Keeps the `wanted` ones. Throws InputError for a name that is none of them, nor the
/// displacement.
inline void keep_fields(const std::vector<std::string>& wanted, const Model& model,
                        std::vector<OutputField>& fields) {
  std::vector<std::string> names{"region", "element"};
  if (model.has_mechanics())
    names.emplace_back("displacement");
  for (const OutputField& field : fields)
    names.push_back(field.name());
  for (const std::string& name : wanted)
    if (std::find(names.begin(), names.end(), name) == names.end())
      throw InputError(concat("output.fields: this run has no field '", name, "'.",
                              suggestion(name, names), " Its fields: ", join(names), "."));
  fields.erase(std::remove_if(fields.begin(), fields.end(),
                              [&](const OutputField& field) {
                                return std::find(wanted.begin(), wanted.end(), field.name()) ==
                                       wanted.end();
                              }),
               fields.end());
}

} // namespace fissura::detail
