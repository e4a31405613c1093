#pragma once

#include <map>
#include <string>
#include <vector>

namespace fissura::detail {

struct CaseContext;

/// A value of a case file, which knows where it stands.
struct CaseNode {
  enum class Kind { empty, scalar, list, mapping };

  Kind kind = Kind::empty;
  std::string key;   ///< In its parent, if that is a mapping.
  std::string text;  ///< Of a scalar.
  std::string place; ///< "case.yaml:12"
  std::string path;  ///< "rock.0.conductivity"
  std::vector<CaseNode> children;
  CaseContext* context = nullptr;
  std::vector<std::string> absent_keys{}; ///< That an override would have removed.

  std::string origin() const { return path.empty() ? place : place + ": " + path; }
  const CaseNode* find(const std::string& child_key) const;

  /// Throws InputError with the origin in front.
  [[noreturn]] void fail(const std::string& message) const;
};

inline constexpr std::size_t max_case_bytes = 1 << 20;
inline constexpr int max_case_depth = 32;
inline constexpr std::size_t max_case_values = 200'000; ///< With aliases expanded.

/// Without a name, messages give no lines.
CaseNode parse_yaml(const std::string& text, const std::string& file_name);

/// Each single value, by its dotted path.
std::map<std::string, std::string> settings_of(const CaseNode& node);

/// Applies "dotted.path=value", where the value is YAML. Missing mappings are created, and the
/// index after a list's last appends to it. The value `null` removes the key or the entry.
void apply_override(CaseNode& root, const std::string& assignment);

} // namespace fissura::detail
