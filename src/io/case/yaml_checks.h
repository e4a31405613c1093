#pragma once

#include <optional>
#include <string>

namespace fissura::detail {

struct YamlFault {
  int line; ///< From 1.
  std::string message;
};

/// Finds what yaml-cpp would silently drop the rest of a text for, or never get past: an unclosed
/// quote, a control character that it takes for the end, and a stray comma. It throws as yaml-cpp
/// does for other faults.
std::optional<YamlFault> find_silent_fault(const std::string& text);

} // namespace fissura::detail
