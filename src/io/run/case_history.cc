#include "case_history.h"

#include "../case/case_node.h"
#include "../input_file.h"
#include "../units.h"

#include <boost/algorithm/string.hpp>

#include <iomanip>

namespace fissura::detail {
namespace {

constexpr const char* mesh_fields_key = "the checksum of the mesh's fields";
constexpr const char* from_file_key = "read from a file";

std::string in_one_line(std::string text) {
  std::replace_if(
      text.begin(), text.end(), [](char c) { return c == '\n' || c == '\t'; }, ' ');
  return text;
}

/// A checkpoint's fingerprint judges the mesh. A list of one may be written without its brackets.
std::map<std::string, std::string>
compared_settings(const std::map<std::string, std::string>& all) {
  std::map<std::string, std::string> kept;
  for (const auto& [key, value] : all)
    if (key.rfind("mesh", 0) != 0 && key != "format" && key != "output.checkpoint_interval") {
      const std::string stem = key.substr(0, key.rfind('.'));
      const bool is_alone = key == stem + ".0" && all.count(stem + ".1") == 0;
      kept[in_one_line(is_alone ? stem : key)] = in_one_line(value);
    }
  return kept;
}

bool means_the_same(const std::string& a, const std::string& b) {
  const auto x = value_in_si(in_plain_characters(a)), y = value_in_si(in_plain_characters(b));
  return x && y ? std::abs(*x - *y) <= 1e-14 * std::abs(*x)
                : boost::erase_all_copy(a, " ") == boost::erase_all_copy(b, " ");
}

std::string text_of(const std::map<std::string, std::string>& settings) {
  std::string text;
  for (const auto& [key, value] : settings)
    text += concat(key, "\t", value, "\n");
  return text;
}

} // namespace

CaseHistory::CaseHistory(const Case& description, const std::string& mesh_fields)
    : settings_(compared_settings(description.settings)) {
  settings_[from_file_key] = description.settings.empty() ? "no" : "yes";
  settings_[mesh_fields_key] = mesh_fields;
  settings_["physics"] =
      std::array{"coupled", "flow", "mechanics"}[static_cast<int>(description.model.physics)];
}

std::string CaseHistory::to_text() const {
  return text_of(settings_) + join(changes, "\n");
}

bool CaseHistory::follow(const std::string& earlier, double time, double end) {
  const auto refuse = [](const std::string& why) {
    throw InputError("Cannot resume: " + why + " Run without --resume to start again.");
  };
  const std::string reached = concat("t = ", std::setprecision(12), time, " s");
  const bool is_over = same_time(end, time);
  if (end < time && !is_over)
    refuse(concat("the results reach ", reached, ", but the steps now end at ", end, " s."));

  std::map<std::string, std::string> before;
  std::istringstream lines(earlier);
  for (std::string line; std::getline(lines, line);)
    if (const auto tab = line.find('\t'); tab != std::string::npos)
      before[line.substr(0, tab)] = line.substr(tab + 1);
    else
      changes.push_back(line);
  const bool compares_keys = before[from_file_key] == "yes" && settings_[from_file_key] == "yes";
  std::map<std::string, std::string> keys = before;
  keys.insert(settings_.begin(), settings_.end());

  std::vector<std::string> differences;
  for (const auto& entry : keys) {
    const std::string& key = entry.first;
    const auto value_in = [&](const auto& settings) -> std::string {
      return settings.count(key) != 0 ? settings.at(key) : "unset";
    };
    const bool is_derived = key == "physics" || key == mesh_fields_key;
    if (!(is_derived ? before.count(key) != 0 : compares_keys) ||
        means_the_same(value_in(before), value_in(settings_)))
      continue;
    differences.push_back(concat(key, " is ", value_in(settings_), ", and was ", value_in(before)));
    if (key == "physics" || key.rfind("initial", 0) == 0)
      refuse(differences.back() + ", which the results so far rest on.");
    changes_results |= !boost::ends_with(key, ".until") && key != "time.end";
  }
  if (is_over && changes_results)
    refuse(concat("the run has ended at ", reached, ", so its results would not show that ",
                  join(differences, "; "), ". Lengthen the run to go on with that."));
  for (const std::string& difference : differences)
    changes.push_back(concat("Changed from ", reached, " on: ", difference, "."));
  return std::any_of(differences.begin(), differences.end(), [](const std::string& difference) {
    return difference.rfind("accuracy.", 0) != 0;
  });
}

std::string CaseHistory::text_from_report(const std::filesystem::path& report) {
  constexpr std::string_view opening = "<h2>Set-up</h2>\n<section><pre>", mark = "\n# --set ";
  try {
    std::string text = read_input_file(report, "report", 1 << 28);
    const auto start = text.find(opening);
    if (start == std::string::npos)
      return "";
    text = text.substr(start + opening.size());
    text = text.substr(0, text.find("</pre>"));
    for (const char c : std::string_view("<>\"'&"))
      boost::replace_all(text, concat("&#", static_cast<int>(c), ";"), std::string(1, c));
    std::vector<std::string> parts;
    boost::iter_split(parts, text, boost::first_finder(mark));
    CaseNode root = parse_yaml(parts[0], report.string());
    for (std::size_t i = 1; i < parts.size(); ++i)
      apply_override(root, parts[i]);
    auto settings = compared_settings(settings_of(root));
    settings.try_emplace("physics", "coupled");
    settings[from_file_key] = "yes";
    return text_of(settings);
  } catch (const InputError&) {
    return ""; // the run then resumes unchecked, as it did in that release
  }
}

} // namespace fissura::detail
