#pragma once

#include "case_syntax.h"

#include <filesystem>

namespace fissura::detail {

/// A mapping with the key `table`, for a value in this unit.
Syntax<Field> table_syntax(const std::string& unit);

/// Collective. Reads the files that the tables below `node` name, and returns their paths.
std::vector<std::filesystem::path>
attach_table_files(CaseNode& node, const std::filesystem::path& folder, MPI_Comm comm);

} // namespace fissura::detail
