#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace fissura::detail {

/// The bytes of a regular file, without a byte-order mark, and with UTF-16 turned into UTF-8.
/// Throws InputError if it cannot be read or is larger than `max_bytes`.
std::string read_input_file(const std::filesystem::path& path, const std::string& what,
                            std::uintmax_t max_bytes);

bool is_utf8(std::string_view text);

/// With each byte that is not UTF-8 read as Latin-1.
std::string as_utf8(std::string_view text);

/// With the typographic minus, spaces, micro signs and powers of word processors made ASCII.
std::string in_plain_characters(std::string text);

} // namespace fissura::detail
