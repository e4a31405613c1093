#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace fissura::detail {

/// The bytes of a regular file. Throws InputError if it cannot be read or is larger than
/// `max_bytes`.
std::string read_input_file(const std::filesystem::path& path, const std::string& what,
                            std::uintmax_t max_bytes);

/// From UTF-8, UTF-16 or Windows-1252, which includes Latin-1. Byte-order marks are dropped.
std::string as_utf8(std::string_view bytes);

/// With the typographic minus, spaces, micro signs and powers of word processors made ASCII.
std::string in_plain_characters(std::string text);

} // namespace fissura::detail
