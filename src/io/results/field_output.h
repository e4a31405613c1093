#pragma once

#include <fissura/io/results/output_field.h>

#include <filesystem>

namespace fissura::detail {

/// Collective. Writes the rock or the fractures with their displacement and these fields.
template <int dim>
void write_fields(const Solution<dim>& solution, Medium medium,
                  const std::vector<OutputField>& fields, bool with_displacement,
                  const std::filesystem::path& path);

} // namespace fissura::detail
