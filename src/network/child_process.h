#pragma once

#include <functional>
#include <optional>
#include <string>

namespace fissura::detail {

/// Runs `work` in a forked process without a terminal, and returns its bytes. If it crashes, exits
/// or outlasts `seconds`, returns nothing and says so in `failure`.
std::optional<std::string> run_in_child(const std::function<std::string()>& work, double seconds,
                                        std::string& failure);

} // namespace fissura::detail
