#pragma once

#include <fissura/coupling/solution.h>

#include <filesystem>

namespace fissura::detail {

/// Collective. Writes the rock or the fractures with all fields of the run's physics.
template <int dim>
void write_fields(const Solution<dim>& solution, Medium medium, const std::filesystem::path& path);

} // namespace fissura::detail
