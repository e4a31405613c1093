#pragma once

#include <nlohmann/json.hpp>

namespace fissura::detail {

using Json = nlohmann::ordered_json;

/// Bytes that are no UTF-8, as a path may have, are replaced. What is not finite becomes null.
inline std::string json_text(const Json& value, int indent = -1) {
  return value.dump(indent, ' ', false, Json::error_handler_t::replace);
}

} // namespace fissura::detail
