#include "case_syntax.h"

#include "../input_file.h"
#include "../units.h"
#include "case_context.h"
#include "table_syntax.h"

#include <fissura/base/errors.h>
#include <fissura/base/formula.h>

#include <algorithm>
#include <cmath>
#include <regex>

namespace fissura::detail {
namespace {

using NodeKind = CaseNode::Kind;

const std::string& scalar_text(const CaseNode& node, const std::string& wanted) {
  if (node.kind == NodeKind::empty)
    node.fail("the value is missing. Give " + wanted + ", or remove the key.");
  if (node.kind != NodeKind::scalar)
    node.fail(concat("expected ", wanted, ", not a ",
                     node.kind == NodeKind::list ? "list." : "mapping. Put formulas in quotes."));
  return node.text;
}

/// With a year of our times, so that "1/24/3600" stays a formula.
bool has_date(const std::string& text) {
  static const std::regex iso(R"(\b(1[89]|2[01])\d\d-\d\d-\d\d(?![\d.]))");
  constexpr std::size_t longest = 10'000;
  const auto stamp = Timestamp::in(text);
  const int year = stamp ? std::max(stamp->date[0], stamp->date[2]) : 0;
  return (year >= 1800 && year < 2200 && text.find(" - ") == std::string::npos) ||
         (text.size() < longest && std::regex_search(text, iso));
}

/// A number, a number with a unit, or a formula.
Field read_scalar(const CaseNode& node, const std::string& unit) {
  const std::string spelled(trim(in_plain_characters(scalar_text(node, "a number"))));
  if (const auto value = parse_number(spelled))
    return *value;
  if (has_date(spelled))
    node.fail("a date is no number, and no part of a formula. It may stand alone in `until`, "
              "`during`, `output.times` and the rows of a table, written like 2025-05-12 09:00.");
  try {
    try {
      return formula(spelled);
    } catch (const InputError&) {
      if (const auto value = parse_quantity(spelled, unit))
        return *value;
      throw;
    }
  } catch (const InputError& error) {
    node.fail(error.what());
  }
}

double read_number(const CaseNode& node, const std::string& unit) {
  Field value = read_scalar(node, unit);
  value.named(node.origin());
  const double result = value.scalar({Point(0.31, 0.57, 0.83)});
  if (value.depends_on_time() || value.scalar({Point(1.7, 2.9, 4.1)}) != result)
    node.fail("this must be a constant, without x, y, z or t.");
  return result;
}

Field read_field(const CaseNode& node, const std::string& unit, bool allows_free) {
  if (const auto given = node.context->given_fields.find(node.text);
      node.kind == NodeKind::scalar && given != node.context->given_fields.end())
    return Field(given->second).named(node.origin());
  if (node.kind == NodeKind::mapping && node.find("table") != nullptr) {
    Field value;
    table_syntax(unit).read(value, node);
    return value.named(node.origin());
  }
  if (node.kind == NodeKind::mapping) {
    if (node.children.size() != 1 || node.children[0].key != "mesh_field")
      node.fail(
          "a mapping here must be {mesh_field: NAME} or {table: ...}. Put formulas in quotes.");
    return Field::from_mesh(scalar_text(node.children[0], "a name")).named(node.origin());
  }
  if (node.kind != NodeKind::list)
    return read_scalar(node, unit).named(node.origin());

  std::vector<Field> components;
  const bool has_rows = !node.children.empty() && node.children[0].kind == NodeKind::list;
  if (node.children.size() < 2 || (node.children.size() > 3 && node.children.size() != 9))
    node.fail("a list here has 2 or 3 components, or 2 or 3 rows.");
  for (const CaseNode& child : node.children) {
    if (has_rows != (child.kind == NodeKind::list) ||
        (has_rows && (child.children.size() != node.children.size() || node.children.size() > 3)))
      child.fail("a tensor has 2 rows of 2 values, or 3 rows of 3.");
    for (const CaseNode& part : has_rows ? child.children : std::vector{child})
      components.push_back(allows_free && part.text == "free" ? Field::free()
                                                              : read_field(part, unit, false));
  }
  return Field(components).named(node.origin());
}

} // namespace

Syntax<double> number(const std::string& unit) {
  return {{Shape::Kind::number, unit},
          [unit](double& value, const CaseNode& node) { value = read_number(node, unit); }};
}

Syntax<double> positive_number(const std::string& unit) {
  return {{Shape::Kind::number, unit}, [unit](double& value, const CaseNode& node) {
            if (value = read_number(node, unit); !(value > 0))
              node.fail(concat("this must be positive, not ", value, "."));
          }};
}

Syntax<double> moment() {
  return {{Shape::Kind::number, "s"}, [](double& value, const CaseNode& node) {
            const std::string spelled = in_plain_characters(node.text);
            const auto stamp = Timestamp::in(spelled);
            value = stamp && stamp->has_date && (stamp->has_short_year || has_date(spelled))
                        ? node.context->calendar->elapsed(node)
                        : read_number(node, "s");
          }};
}

Syntax<int> integer(int least) {
  return {{Shape::Kind::integer}, [least](int& value, const CaseNode& node) {
            const double given = read_number(node, "");
            constexpr int most = std::numeric_limits<int>::max();
            if (given != std::round(given) || given < least || given > most)
              node.fail(concat("expected a whole number from ", least, " to ", most, "."));
            value = static_cast<int>(given);
          }};
}

Syntax<bool> flag() {
  return {{Shape::Kind::flag}, [](bool& value, const CaseNode& node) {
            value = pick_word(node, {"true", "false", "yes", "no", "on", "off"}) % 2 == 0;
          }};
}

Syntax<std::string> text() {
  return {{Shape::Kind::text},
          [](std::string& value, const CaseNode& node) { value = scalar_text(node, "a name"); }};
}

Syntax<Field> field(const std::string& unit) {
  return {{Shape::Kind::field, unit},
          [unit](Field& value, const CaseNode& node) { value = read_field(node, unit, false); }};
}

Syntax<Field> condition() {
  return {field().shape, [](Field& value, const CaseNode& node) {
            if (node.text == "true" || node.text == "false")
              value = node.text == "true" ? 1 : 0;
            else
              field().read(value, node);
          }};
}

Syntax<Field> field_with_free_components(const std::string& unit) {
  return {{Shape::Kind::field, unit},
          [unit](Field& value, const CaseNode& node) { value = read_field(node, unit, true); }};
}

Syntax<std::vector<double>> coordinates(const std::string& unit) {
  return {{Shape::Kind::point, unit}, [unit](std::vector<double>& values, const CaseNode& node) {
            if (node.kind != NodeKind::list || node.children.size() < 2 || node.children.size() > 3)
              node.fail("expected 2 or 3 coordinates, such as [1, 0, 2.5].");
            list_of(number(unit)).read(values, node);
          }};
}

Syntax<Point> point(const std::string& unit) {
  return {{Shape::Kind::point, unit}, [unit](Point& value, const CaseNode& node) {
            std::vector<double> values;
            coordinates(unit).read(values, node);
            value = {values[0], values[1], values.size() > 2 ? values[2] : 0};
          }};
}

std::size_t pick_word(const CaseNode& node, const std::vector<std::string>& words) {
  std::string word(trim(scalar_text(node, "one of " + join(words))));
  std::transform(word.begin(), word.end(), word.begin(),
                 [](unsigned char c) { return static_cast<char>(std::tolower(c)); });
  const auto found = std::find(words.begin(), words.end(), word);
  if (found == words.end())
    node.fail(concat("'", node.text, "' is not a choice.", suggestion(word, words),
                     " The choices: ", join(words), "."));
  return found - words.begin();
}

void check_keys(const CaseNode& node, const Shape& shape) {
  std::vector<std::string> known;
  known.reserve(shape.children.size());
  for (const Shape& child : shape.children)
    known.push_back(child.key);
  if (node.kind != NodeKind::mapping && node.kind != NodeKind::empty)
    node.fail("expected a mapping ('key: value') with keys from: " + join(known) + ".");
  for (const CaseNode& child : node.children)
    if (std::find(known.begin(), known.end(), child.key) == known.end())
      child.fail(concat("unknown key '", child.key, "'.", suggestion(child.key, known),
                        " The keys here: ", join(known), "."));
  for (const std::string& key : node.absent_keys)
    if (std::find(known.begin(), known.end(), key) == known.end())
      node.fail(concat("there is no key '", key, "' to remove.", suggestion(key, known)));
  for (const Shape& child : shape.children)
    if (child.fallback == required && node.find(child.key) == nullptr)
      node.fail("the key '" + child.key + "' is missing. " + child.description);
}

} // namespace fissura::detail
