#include "../escaping.h"
#include "case_keys.h"
#include "table_syntax.h"

namespace fissura {
namespace {

using detail::Shape;

std::string type_in_words(const Shape& shape) {
  std::string words = "`" + join(shape.words, "`, `") + "`";
  switch (shape.kind) {
  case Shape::Kind::number:
    return "number";
  case Shape::Kind::integer:
    return "integer";
  case Shape::Kind::flag:
    return "`true`, `false`";
  case Shape::Kind::text:
    return "text";
  case Shape::Kind::choice:
    return words;
  case Shape::Kind::point:
    return "coordinates";
  case Shape::Kind::field:
    return shape.words.empty() ? "field" : "field, " + words;
  case Shape::Kind::rows:
    return "rows or text";
  case Shape::Kind::law:
    return shape.words.empty() ? "[a program's law](extending.md#laws)" : "law: " + words;
  case Shape::Kind::list:
    return "list of " + type_in_words(shape.children[0]);
  default:
    return shape.takes_text ? "text or mapping" : "mapping";
  }
}

void write_tables(const Shape& mapping, const std::string& path, std::string& page) {
  page += concat("\n## ", path.empty() ? "Top level" : "`" + path + "`", "\n\n",
                 "| Key | Value | Unit | Default | Meaning |\n|---|---|---|---|---|\n");
  for (const Shape& key : mapping.children)
    page += concat("| `", key.key, "` | ", type_in_words(key), " | ", key.unit, " | ", key.fallback,
                   " | ", key.description, " |\n");
  for (const Shape& key : mapping.children) {
    const bool is_list = key.kind == Shape::Kind::list;
    if (const Shape& inner = is_list ? key.children[0] : key; inner.kind == Shape::Kind::mapping)
      write_tables(inner, concat(path, path.empty() ? "" : ".", key.key, is_list ? ".N" : ""),
                   page);
  }
}

/// The members of a shape's schema object, without its braces.
std::string schema_members(const Shape& shape, const std::string& indent) {
  std::vector<std::string> parts, needed;
  switch (shape.kind) {
  case Shape::Kind::number:
  case Shape::Kind::integer:
  case Shape::Kind::text:
    return R"("type": ["number", "string"])";
  case Shape::Kind::flag:
    return R"("type": "boolean")";
  case Shape::Kind::choice:
    return R"("enum": [")" + join(shape.words, R"(", ")") + R"("])";
  case Shape::Kind::point:
    return R"("type": "array", "minItems": 2, "maxItems": 3, "items": {"type": ["number", "string"]})";
  case Shape::Kind::field:
    return R"("allOf": [{"$ref": "#/definitions/field"}])";
  case Shape::Kind::rows:
    return R"("type": ["array", "string"])";
  case Shape::Kind::law:
    return R"("type": ["object", "string"], "required": ["name"])";
  case Shape::Kind::list:
    return R"("if": {"type": "array"}, "then": {"items": {)" +
           schema_members(shape.children[0], indent) + "}}";
  default:
    for (const Shape& key : shape.children) {
      const std::string meaning =
          concat(key.description, key.unit.empty() ? "" : " [" + key.unit + "]",
                 key.fallback.empty() ? "" : " (" + key.fallback + ")");
      parts.push_back(concat("\n", indent, "  \"", key.key, R"(": {"description": )",
                             detail::json_string(meaning), ", ", schema_members(key, indent + "  "),
                             "}"));
      if (key.fallback == detail::required)
        needed.push_back(detail::json_string(key.key));
    }
    return concat(R"("type": )", shape.takes_text ? R"(["object", "string"])" : R"("object")",
                  R"(, "additionalProperties": false, "required": [)", join(needed),
                  R"(], "properties": {)", join(parts, ","), "\n", indent, "}");
  }
}

} // namespace

std::string case_reference() {
  std::string page = "# Case file keys\n\nThe output of `fissura reference`. "
                     "[Case files](case-file.md) explains numbers, units and fields.\n";
  write_tables(detail::case_syntax().shape, "", page);
  write_tables(detail::table_syntax("").shape, "{table: ...}", page);
  return page;
}

std::string case_schema() {
  return R"({"$schema": "http://json-schema.org/draft-07/schema#", "title": "Fissura case file",
"definitions": {"field": {"anyOf": [
  {"type": ["number", "string", "boolean"]},
  {"type": "array", "items": {"$ref": "#/definitions/field"}},
  {"type": "object", "additionalProperties": false, "required": ["mesh_field"],
   "properties": {"mesh_field": {"type": "string"}}},
  {)" + schema_members(detail::table_syntax("").shape, "  ") +
         "}]}},\n" + schema_members(detail::case_syntax().shape, "") + "}\n";
}

} // namespace fissura
