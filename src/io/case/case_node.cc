#include "case_node.h"

#include "../input_file.h"
#include "yaml_checks.h"

#include <fissura/base/errors.h>
#include <fissura/base/text.h>

#include <boost/algorithm/string/replace.hpp>
#include <yaml-cpp/depthguard.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <set>

namespace fissura::detail {
namespace {

std::string child_path(const CaseNode& parent, const std::string& step) {
  return parent.path.empty() ? step : parent.path + "." + step;
}

/// Copies yaml-cpp's graph into a tree, within the limits.
class TreeBuilder {
public:
  TreeBuilder(std::string source, bool has_lines)
      : source_(std::move(source)), has_lines_(has_lines) {}

  void parse(const std::string& text, CaseNode& root) {
    std::vector<YAML::Node> documents;
    try {
      // Text copied from a web page has no-break spaces.
      const std::string plain = boost::replace_all_copy(text, "\u00a0", " ");
      if (const auto fault = find_silent_fault(plain))
        throw InputError(
            concat(source_, has_lines_ ? concat(":", fault->line) : "", ": ", fault->message));
      documents = YAML::LoadAll(plain);
    } catch (const YAML::DeepRecursion& error) {
      throw InputError(concat(place_of(error.mark), ": ", too_deep()));
    } catch (const YAML::Exception& error) {
      throw InputError(concat(place_of(error.mark), ": this is not valid YAML (", error.msg,
                              "). Indent with spaces, and put formulas in quotes."));
    }
    root.place = source_;
    int n_read = 0;
    for (const YAML::Node& document : documents) {
      if (document.IsNull())
        continue;
      if (n_read++ > 0)
        throw InputError(place_of(document.Mark()) + ": a second YAML document. Keep one.");
      fill(document, root, 0);
    }
  }

private:
  static std::string too_deep() {
    return concat("values are nested deeper than the limit of ", max_case_depth, ".");
  }

  std::string place_of(const YAML::Mark& mark) const {
    return has_lines_ && !mark.is_null() ? concat(source_, ":", mark.line + 1) : source_;
  }

  void fill(const YAML::Node& yaml, CaseNode& node, int depth) {
    if (depth > max_case_depth)
      node.fail(too_deep());
    n_bytes_ += node.path.size() + (yaml.IsScalar() ? yaml.Scalar().size() : 0);
    if (++n_values_ > max_case_values || n_bytes_ > 32 * max_case_bytes)
      throw InputError(concat(source_,
                              ": with its aliases expanded, the case exceeds the limit of ",
                              max_case_values, " values or 32 MiB."));
    if (yaml.Tag().size() > 1 && yaml.Tag()[0] == '!')
      node.fail("YAML takes '" + yaml.Tag() + "' for a tag. Put the value in quotes.");
    if (yaml.IsScalar()) {
      node.kind = CaseNode::Kind::scalar;
      node.text = yaml.Scalar();
    } else if (yaml.IsSequence()) {
      node.kind = CaseNode::Kind::list;
      for (const auto& item : yaml) {
        CaseNode& child = add_child(node, concat(node.children.size()), item.Mark());
        if (item.IsNull() && yaml.Style() == YAML::EmitterStyle::Flow)
          child.fail("this entry is empty. Remove the stray comma.");
        fill(item, child, depth + 1);
      }
    } else if (yaml.IsMap()) {
      fill_mapping(yaml, node, depth);
    }
  }

  CaseNode& add_child(CaseNode& parent, const std::string& key, const YAML::Mark& mark) const {
    CaseNode& child = parent.children.emplace_back();
    child.key = key;
    child.path = child_path(parent, key);
    child.place = place_of(mark);
    return child;
  }

  void fill_mapping(const YAML::Node& yaml, CaseNode& node, int depth) {
    node.kind = CaseNode::Kind::mapping;
    std::set<std::string> keys;
    std::vector<YAML::Node> merged;
    for (const auto& entry : yaml) {
      const std::string key = entry.first.IsScalar() ? entry.first.Scalar() : "";
      if (key == "<<" && entry.second.IsSequence()) {
        for (const auto& item : entry.second)
          merged.push_back(item);
      } else if (key == "<<") {
        merged.push_back(entry.second);
      } else {
        CaseNode& child = add_child(node, key, entry.first.Mark());
        if (key.empty())
          child.fail("a key is missing here. Is there a stray comma or colon?");
        if (!keys.insert(key).second)
          child.fail("this key is given twice. Keep one.");
        fill(entry.second, child, depth + 1);
      }
    }
    for (const YAML::Node& source : merged) {
      CaseNode defaults{{}, "", "", node.place, node.path, {}};
      fill(source, defaults, depth + 1);
      if (defaults.kind != CaseNode::Kind::mapping)
        node.fail("'<<' takes a mapping.");
      for (CaseNode& child : defaults.children)
        if (keys.insert(child.key).second)
          node.children.push_back(std::move(child));
    }
  }

  std::string source_;
  bool has_lines_;
  std::size_t n_values_ = 0, n_bytes_ = 0;
};

void renew_paths(CaseNode& node) {
  for (std::size_t i = 0; i < node.children.size(); ++i) {
    CaseNode& child = node.children[i];
    if (node.kind == CaseNode::Kind::list)
      child.key = concat(i);
    child.path = child_path(node, child.key);
    renew_paths(child);
  }
}

/// What is not there is noted, so that a misspelt key is still refused.
void remove_below(CaseNode& root, const std::string& path) {
  CaseNode* node = &root;
  std::istringstream steps(path);
  for (std::string step; std::getline(steps, step, '.');) {
    const CaseNode* child = node->find(step);
    if (child == nullptr && node->kind != CaseNode::Kind::mapping)
      throw InputError(
          concat("--set ", path, ": '", node->path, "' has no entry '", step, "' to remove."));
    if (child == nullptr)
      return node->absent_keys.push_back(step);
    const auto at = node->children.begin() + (child - node->children.data());
    if (steps.eof()) {
      node->children.erase(at);
      return renew_paths(*node);
    }
    node = &*at;
  }
}

CaseNode& step_into(CaseNode& node, const std::string& step, const std::string& assignment) {
  if (const CaseNode* child = node.find(step))
    return node.children[child - node.children.data()];
  if (node.kind == CaseNode::Kind::list && step != concat(node.children.size()))
    throw InputError(concat("--set ", assignment, ": '", node.path, "' is a list of ",
                            node.children.size(), " entries, numbered from 0."));
  if (node.kind == CaseNode::Kind::scalar && node.path == "mesh") // short for mesh.file
    node.children = {{node.kind, "file", node.text, node.place, "mesh.file", {}}};
  else if (node.kind == CaseNode::Kind::scalar)
    throw InputError(concat("--set ", assignment, ": '", node.path, "' is a single value."));
  if (node.kind != CaseNode::Kind::list)
    node.kind = node.kind == CaseNode::Kind::empty && step == "0" ? CaseNode::Kind::list
                                                                  : CaseNode::Kind::mapping;
  if (node.find(step) == nullptr)
    node.children.push_back({{}, step, "", "--set", child_path(node, step), {}});
  return node.children.back();
}

} // namespace

const CaseNode* CaseNode::find(const std::string& child_key) const {
  const auto found = std::find_if(children.begin(), children.end(),
                                  [&](const CaseNode& child) { return child.key == child_key; });
  return found == children.end() ? nullptr : &*found;
}

void CaseNode::fail(const std::string& message) const {
  throw InputError(origin() + ": " + message);
}

CaseNode parse_yaml(const std::string& text, const std::string& file_name) {
  // yaml-cpp does not take a lone carriage return for the end of a line.
  std::string lines = text;
  for (std::size_t i = 0; i < lines.size(); ++i)
    if (lines[i] == '\r' && lines[i + 1] != '\n')
      lines[i] = '\n';
  CaseNode root;
  TreeBuilder(file_name.empty() ? "case" : file_name, !file_name.empty()).parse(lines, root);
  return root;
}

std::map<std::string, std::string> settings_of(const CaseNode& node) {
  std::map<std::string, std::string> settings;
  if (node.kind == CaseNode::Kind::scalar)
    settings[node.path] = node.text;
  for (const CaseNode& child : node.children)
    settings.merge(settings_of(child));
  return settings;
}

void apply_override(CaseNode& root, const std::string& assignment) {
  const auto equals = assignment.find('=');
  const std::string path(trim(std::string_view(assignment).substr(0, equals)));
  if (equals == std::string::npos || path.empty() ||
      std::count(path.begin(), path.end(), '.') > max_case_depth)
    throw InputError("--set " + assignment + ": write KEY=VALUE, as in fractures.0.width=1e-4.");
  if (trim(std::string_view(assignment).substr(equals + 1)) == "null")
    return remove_below(root, path);
  CaseNode* node = &root;
  std::istringstream steps(path);
  for (std::string step; std::getline(steps, step, '.');)
    node = &step_into(*node, step, assignment);
  *node = {{}, node->key, "", "", node->path, {}};

  TreeBuilder("--set", false).parse(as_utf8(assignment.substr(equals + 1)), *node);
}

} // namespace fissura::detail
