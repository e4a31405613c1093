#pragma once

#include <string>

namespace fissura::detail {

// Users' names pass through these, so that they stay text in every format.

/// Quoted if need be. An apostrophe goes before what a spreadsheet would run as a formula.
std::string csv_field(const std::string& text);

/// For the text and the attributes of XML and HTML.
std::string markup_text(const std::string& text);

/// Takes off the apostrophe that csv_field() may have put on.
std::string name_in_csv_field(const std::string& field);

} // namespace fissura::detail
