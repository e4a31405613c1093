#include "../json.h"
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

detail::Json schema_of(const Shape& shape) {
  using detail::Json;
  Json scalar{{"type", Json::array({"number", "string"})}};
  const Json object_or_text = Json::array({"object", "string"});
  switch (shape.kind) {
  case Shape::Kind::number:
  case Shape::Kind::integer:
  case Shape::Kind::text:
    return scalar;
  case Shape::Kind::flag:
    return {{"type", "boolean"}};
  case Shape::Kind::choice:
    return {{"enum", shape.words}};
  case Shape::Kind::point:
    return {{"type", "array"}, {"minItems", 2}, {"maxItems", 3}, {"items", scalar}};
  case Shape::Kind::field:
    return {{"allOf", Json::array({{{"$ref", "#/definitions/field"}}})}};
  case Shape::Kind::rows:
    return {{"type", Json::array({"array", "string"})}};
  case Shape::Kind::law:
    return {{"type", object_or_text}, {"required", Json::array({"name"})}};
  case Shape::Kind::list:
    return {{"if", {{"type", "array"}}}, {"then", {{"items", schema_of(shape.children[0])}}}};
  default:
    Json needed = Json::array(), properties = Json::object();
    for (const Shape& key : shape.children) {
      properties[key.key]["description"] =
          concat(key.description, key.unit.empty() ? "" : " [" + key.unit + "]",
                 key.fallback.empty() ? "" : " (" + key.fallback + ")");
      properties[key.key].update(schema_of(key));
      if (key.fallback == detail::required)
        needed.push_back(key.key);
    }
    return {{"type", shape.takes_text ? object_or_text : Json("object")},
            {"additionalProperties", false},
            {"required", needed},
            {"properties", properties}};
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
  using detail::Json;
  const Json forms = Json::array({{{"type", Json::array({"number", "string", "boolean"})}},
                                  {{"type", "array"}, {"items", {{"$ref", "#/definitions/field"}}}},
                                  {{"type", "object"},
                                   {"additionalProperties", false},
                                   {"required", Json::array({"mesh_field"})},
                                   {"properties", {{"mesh_field", {{"type", "string"}}}}}},
                                  schema_of(detail::table_syntax("").shape)});
  Json schema{{"$schema", "http://json-schema.org/draft-07/schema#"},
              {"title", "Fissura case file"},
              {"definitions", {{"field", {{"anyOf", forms}}}}}};
  schema.update(schema_of(detail::case_syntax().shape));
  return detail::json_text(schema, 1) + "\n";
}

} // namespace fissura
