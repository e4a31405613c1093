#pragma once

#include <fissura/base/field.h>

#include <string>

namespace fissura {

/// A scalar field from a formula in x, y, z [m] and t [s], such as "x < 2 ? 0 : 300 * exp(-t)".
/// For the conductivity of the rock it may also use the members of RockState by their names.
/// Throws InputError if the formula cannot be read. The field is not thread-safe.
Field formula(const std::string& expression);

} // namespace fissura
