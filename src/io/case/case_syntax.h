#pragma once

#include "case_node.h"

#include <fissura/base/errors.h>
#include <fissura/base/field.h>

#include <functional>
#include <optional>

namespace fissura::detail {

/// What a key takes and means. The parser, the reference and the JSON Schema all follow from it.
struct Shape {
  enum class Kind { number, integer, flag, text, choice, point, field, list, mapping, law, rows };

  Kind kind = Kind::text;
  std::string unit{};
  std::vector<std::string> words{}; ///< The choices, or words allowed besides the usual value.
  std::vector<Shape> children{};    ///< A mapping's keys, or a list's one kind of item.
  bool takes_text = false;          ///< A mapping that may be abbreviated to a string.

  std::string key{};
  std::string fallback{}; ///< The default, in words.
  std::string description{};
};

inline constexpr const char* required = "required";

/// A shape, and how to read it into a T.
template <class T>
struct Syntax {
  Shape shape;
  std::function<void(T&, const CaseNode&)> read;
};

Syntax<double> number(const std::string& unit = "");
Syntax<double> positive_number(const std::string& unit = "");
/// A time since t = 0, or a date.
Syntax<double> moment();
Syntax<int> integer(int least);
Syntax<bool> flag();
Syntax<std::string> text();
Syntax<Field> field(const std::string& unit = "");
/// A field, `true` or `false`.
Syntax<Field> condition();
Syntax<Field> field_with_free_components(const std::string& unit);

/// Two or three coordinates.
Syntax<std::vector<double>> coordinates(const std::string& unit = "m");

/// The same, with z = 0 if it is left out.
Syntax<Point> point(const std::string& unit = "m");

/// The index of the node's text among `words`.
std::size_t pick_word(const CaseNode& node, const std::vector<std::string>& words);

/// Throws InputError unless the node is a mapping with only known and all required keys.
void check_keys(const CaseNode& node, const Shape& shape);

template <class T>
Syntax<T> choice(const std::vector<std::pair<std::string, T>>& options) {
  Shape shape{Shape::Kind::choice};
  for (const auto& option : options)
    shape.words.push_back(option.first);
  return {shape, [options, words = shape.words](T& value, const CaseNode& node) {
            value = options[pick_word(node, words)].second;
          }};
}

/// A single item may stand for a list of one.
template <class T>
Syntax<std::vector<T>> list_of(const Syntax<T>& item) {
  return {{Shape::Kind::list, item.shape.unit, {}, {item.shape}},
          [item](std::vector<T>& values, const CaseNode& node) {
            values.clear();
            if (node.kind == CaseNode::Kind::list)
              for (const CaseNode& child : node.children)
                item.read(values.emplace_back(), child);
            else if (node.kind != CaseNode::Kind::empty)
              item.read(values.emplace_back(), node);
          }};
}

/// The target of a key that lies one member deeper.
template <class Outer, class Inner>
auto nested(Outer outer, Inner inner) {
  return [=](auto& object) -> auto& {
    return object.*outer.*inner;
  };
}

/// Declares the keys of a mapping that is read into a T.
template <class T>
class Section {
public:
  using Reader = std::function<void(T&, const CaseNode&)>;

  /// `target` is a member pointer, or a function from T& to a reference.
  template <class Target, class V>
  Section& key(const std::string& name, Target target, const Syntax<V>& syntax,
               const std::string& fallback, const std::string& description) {
    for (const Shape& earlier : shape_.children)
      if (earlier.key == name)
        throw InputError("The key '" + name + "' is declared twice. Give it another name.");
    Shape& shape = shape_.children.emplace_back(syntax.shape);
    shape.key = name;
    shape.fallback = fallback;
    shape.description = description;
    readers_.push_back([target, read = syntax.read](T& object, const CaseNode& node) {
      read(value_in(std::invoke(target, object)), node);
    });
    return *this;
  }

  /// A key whose syntax reads into the whole T.
  Section& key(const std::string& name, const Syntax<T>& syntax, const std::string& fallback,
               const std::string& description) {
    return key(
        name, [](T& object) -> T& { return object; }, syntax, fallback, description);
  }

  /// Runs after the keys are read, with the mapping.
  Section& then(Reader finish) {
    finishers_.push_back(std::move(finish));
    return *this;
  }

  Syntax<T> syntax() const {
    return {shape_, [section = *this](T& object, const CaseNode& node) {
              check_keys(node, section.shape_);
              for (std::size_t i = 0; i < section.readers_.size(); ++i)
                if (const CaseNode* child = node.find(section.shape_.children[i].key))
                  section.readers_[i](object, *child);
              for (const Reader& finish : section.finishers_)
                finish(object, node);
            }};
  }

private:
  template <class V>
  static V& value_in(V& value) {
    return value;
  }
  template <class V>
  static V& value_in(std::optional<V>& value) {
    return *(value = V());
  }

  Shape shape_{Shape::Kind::mapping};
  std::vector<Reader> readers_, finishers_;
};

} // namespace fissura::detail
