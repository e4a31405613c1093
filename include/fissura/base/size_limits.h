#pragma once

#include <string>

namespace fissura::detail {

/// The least of this machine's memory and swap, and of its control group's limit [bytes].
double memory_of_machine();

/// The same, or this process's own limit if that is less.
double memory_of_process();

/// Throws InputError, which starts with `subject` and ends with `remedy`, if so many cells exceed
/// the limit, or need more than `memory` at `bytes_per_cell`.
void refuse_too_many_cells(double n_cells, double bytes_per_cell, double memory,
                           const std::string& subject, const std::string& remedy);

} // namespace fissura::detail
