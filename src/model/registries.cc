#include <fissura/model/law.h>

#include <algorithm>

namespace fissura {
namespace {

std::vector<Key>& material_keys() {
  static std::vector<Key> keys;
  return keys;
}

} // namespace

void register_material_key(const Key& key) {
  auto& keys = material_keys();
  const auto known = std::find_if(keys.begin(), keys.end(),
                                  [&](const Key& other) { return other.name == key.name; });
  (known != keys.end() ? *known : keys.emplace_back()) = key;
}

const std::vector<Key>& detail::registered_material_keys() {
  return material_keys();
}

detail::LawRegistry& detail::law_registry() {
  static LawRegistry registry;
  return registry;
}

} // namespace fissura
