#pragma once

#include "case_syntax.h"

namespace fissura::detail {

template <class T>
Section<T> selection_section(const std::string& regions, const std::string& where) {
  return Section<T>()
      .key("regions", &T::regions, list_of(text()), "all", regions)
      .key("where", &T::where, field(), "", where)
      .then([](T& entry, const CaseNode& node) {
        entry.origin = node.origin();
        if (node.find("regions") != nullptr && entry.regions.empty())
          node.find("regions")->fail("the list is empty. Name a region, or remove the key.");
      });
}

/// A field, or one word that stands for something else.
template <class T, class Member>
Syntax<T> field_or_word(Member member, const std::string& unit, const std::string& word,
                        const std::function<void(T&)>& on_word) {
  Shape shape = field(unit).shape;
  shape.words = {word};
  return {shape, [=](T& object, const CaseNode& node) {
            if (node.text == word)
              on_word(object);
            else
              field(unit).read(object.*member, node);
          }};
}

} // namespace fissura::detail
