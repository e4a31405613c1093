#pragma once

#include "../json.h"

#include <string>
#include <string_view>
#include <vector>

namespace fissura::detail {

/// Markup of at most about `most_bytes`. What is cut off leaves an ellipsis.
std::string bounded_markup(const std::string& text, std::size_t most_bytes);

/// A user's name, shortened if need be, as markup.
std::string name_markup(const std::string& name);

/// The same as plain text.
std::string short_name(const std::string& name);

/// Rounded, so that it takes few bytes of the page.
double with_digits(double value, int digits = 7);

/// Which cannot end a script element.
std::string script_json(const Json& value);

/// For the reader, with three significant digits or all those before the point.
std::string readable_number(double value);

std::string base64_of(std::string_view bytes);

template <class T>
void append_bytes(std::string& bytes, const T* values, std::size_t n) {
  bytes.append(reinterpret_cast<const char*>(values), n * sizeof(T));
}

} // namespace fissura::detail
