#pragma once

#include "case_syntax.h"

#include <fissura/model/law.h>

namespace fissura::detail {

/// Adds a key that users declare. `values` leads from a T to its KeyValues.
template <class T>
void add_declared_key(Section<T>& section, KeyValues T::*values, const Key& key,
                      const std::string& without_fallback) {
  section.key(
      key.name, [values, name = key.name](T& object) -> Field& { return (object.*values)[name]; },
      field(key.unit), key.fallback ? concat(*key.fallback) : without_fallback, key.description);
}

/// The name of a registered law of this kind, or a mapping with `name` and that law's keys.
template <class Kind>
Syntax<LawChoice<Kind>> law_syntax() {
  using Choice = LawChoice<Kind>;
  Shape shape{Shape::Kind::law};
  for (const auto& [name, create] : law_registry())
    if (dynamic_cast<const Kind*>(create().get()) != nullptr)
      shape.words.push_back(name);

  return {shape, [names = shape.words](Choice& choice, const CaseNode& node) {
            const CaseNode* name = node.kind == CaseNode::Kind::mapping ? node.find("name") : &node;
            if (name == nullptr || name->kind != CaseNode::Kind::scalar)
              node.fail("expected the name of a law, or a mapping with 'name' and the law's keys.");
            if (std::find(names.begin(), names.end(), name->text) == names.end())
              name->fail(concat("this program has no such law named '", name->text, "'.",
                                suggestion(name->text, names),
                                names.empty() ? " A program adds laws with register_law()."
                                              : " It has: " + join(names) + "."));
            choice = {[create = law_registry().at(name->text)] {
              return std::unique_ptr<Kind>(static_cast<Kind*>(create().release()));
            }};

            const std::unique_ptr<Kind> law = choice.create();
            LawKeys keys;
            law->declare(keys);
            Section<Choice> section;
            section.key("name", {text().shape, [](Choice&, const CaseNode&) {}}, "", "");
            for (const auto& entry : keys.entries)
              add_declared_key(section, &Choice::values, entry.second, required);
            CaseNode mapping = node;
            mapping.kind = CaseNode::Kind::mapping;
            section.syntax().read(choice, mapping);
          }};
}

} // namespace fissura::detail
