#include "yaml_checks.h"

#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <regex>
#include <sstream>

namespace fissura::detail {
namespace {

int line_at(const std::string& text, std::size_t at) {
  return 1 + static_cast<int>(std::count(text.begin(), text.begin() + static_cast<long>(at), '\n'));
}

std::size_t closing_quote(const std::string& text, std::size_t opening) {
  const char quote = text[opening];
  for (std::size_t at = opening + 1; at < text.size(); ++at)
    if (quote == '"' ? text[at] == '\\' : text.compare(at, 2, "''") == 0)
      ++at;
    else if (text[at] == quote)
      return at;
  return std::string::npos;
}

/// A formula may go on over several lines, but none of them starts with a key.
bool swallows_a_key(std::string_view quoted) {
  static const std::regex key("^(- +)?\\{? *[a-z_]{2,}:( |\\r|\\n|$)");
  for (auto at = quoted.find('\n'); at != std::string_view::npos; at = quoted.find('\n', at)) {
    at = std::min(quoted.size(), quoted.find_first_not_of(" \t\r\n", at));
    if (std::regex_search(std::string(quoted.substr(at, 60)), key))
      return true;
  }
  return false;
}

std::optional<std::size_t> find_unclosed_quote(const std::string& text) {
  int depth = 0;
  bool starts_value = true;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char c = text[at];
    const auto is_blank = [&](std::size_t i) {
      return i >= text.size() || std::isspace(static_cast<unsigned char>(text[i])) != 0;
    };
    if (c == '#' && is_blank(at - 1)) {
      at = std::min(text.find('\n', at), text.size()) - 1;
    } else if (starts_value && (c == '"' || c == '\'')) {
      const std::size_t end = closing_quote(text, at);
      if (end == std::string::npos || swallows_a_key(std::string_view(text).substr(at, end - at)))
        return at;
      at = end;
      starts_value = false;
    } else if (starts_value && (c == '&' || c == '!')) { // an anchor or a tag comes first
      while (!is_blank(at + 1))
        ++at;
    } else if (c == '\n' || !is_blank(at)) {
      const bool opens = (c == '[' || c == '{') && (starts_value || depth > 0);
      depth += opens ? 1 : (c == ']' || c == '}') && depth > 0 ? -1 : 0;
      starts_value = opens || c == '\n' || (depth > 0 && (c == ',' || c == ':')) ||
                     ((c == ':' || (c == '-' && starts_value)) && is_blank(at + 1));
    }
  }
  return std::nullopt;
}

struct DocumentStarts : YAML::EventHandler {
  void OnDocumentStart(const YAML::Mark& mark) override { last = mark; }
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark& /*mark*/, YAML::anchor_t /*anchor*/) override {}
  void OnAlias(const YAML::Mark& /*mark*/, YAML::anchor_t /*anchor*/) override {}
  void OnScalar(const YAML::Mark& /*mark*/, const std::string& /*tag*/, YAML::anchor_t /*anchor*/,
                const std::string& /*value*/) override {}
  void OnSequenceStart(const YAML::Mark& /*mark*/, const std::string& /*tag*/,
                       YAML::anchor_t /*anchor*/, YAML::EmitterStyle::value /*style*/) override {}
  void OnSequenceEnd() override {}
  void OnMapStart(const YAML::Mark& /*mark*/, const std::string& /*tag*/, YAML::anchor_t /*anchor*/,
                  YAML::EmitterStyle::value /*style*/) override {}
  void OnMapEnd() override {}

  YAML::Mark last = YAML::Mark::null_mark();
};

} // namespace

std::optional<YamlFault> find_silent_fault(const std::string& text) {
  if (const auto at = text.find_first_of(std::string_view("\0\4", 2)); at != std::string::npos)
    return YamlFault{line_at(text, at),
                     "this line has a control character. Save the file as text."};
  if (const auto at = find_unclosed_quote(text))
    return YamlFault{line_at(text, *at), "a quote opens here and is not closed."};

  // yaml-cpp starts one empty document after another at a token that belongs nowhere.
  std::istringstream stream(text);
  YAML::Parser parser(stream);
  DocumentStarts starts;
  for (int before = -1; parser.HandleNextDocument(starts); before = starts.last.pos)
    if (starts.last.pos == before)
      return YamlFault{starts.last.line + 1, "a stray comma or other mark stands here. Remove it."};
  return std::nullopt;
}

} // namespace fissura::detail
