#include "numerals.h"

#include <fissura/base/text.h>

#include <algorithm>

namespace fissura::detail {
namespace {

constexpr const char* decimal_digits = "0123456789";

bool is_digit_at(std::string_view text, std::size_t at) {
  return at < text.size() && text[at] >= '0' && text[at] <= '9';
}

/// Whether three digits, and no more, follow the character `at`.
bool starts_group(std::string_view text, std::size_t at) {
  return std::min(text.size(), text.find_first_not_of(decimal_digits, at + 1)) == at + 4;
}

} // namespace

std::optional<Numeral> Numeral::in(std::string_view cell) {
  cell = trim(cell);
  if (cell.rfind('\'', 0) == 0) // a spreadsheet's mark of text
    cell.remove_prefix(1);
  Numeral numeral;
  std::size_t at = 0, run = 0;
  for (; at < cell.size(); ++at) {
    const char c = cell[at];
    if (is_digit_at(cell, at) || c == '.' || (c == ',' && is_digit_at(cell, at + 1)) ||
        (at == 0 && (c == '-' || c == '+')))
      numeral.digits += c;
    else if ((c != ' ' && c != '\'') || run == 0 || run > 3 || !starts_group(cell, at) ||
             numeral.digits.find_first_of(".,") != std::string::npos)
      break;
    run = is_digit_at(cell, at) ? run + 1 : 0;
  }
  if (numeral.digits.find_first_of(decimal_digits) == std::string::npos)
    return std::nullopt;
  cell.remove_prefix(at);
  if (cell.find_first_of("eEdD") == 0) // Fortran writes a D
    if (const std::size_t first = cell.find_first_of("+-") == 1 ? 2 : 1; is_digit_at(cell, first)) {
      const auto end = std::min(cell.size(), cell.find_first_not_of(decimal_digits, first));
      numeral.exponent = "e" + std::string(cell.substr(1, end - 1));
      cell.remove_prefix(end);
    }
  numeral.unit = trim(cell);
  const bool is_unit =
      numeral.unit.empty() ||
      (std::isalpha(static_cast<unsigned char>(numeral.unit[0])) != 0 &&
       numeral.unit.size() <= 12 && numeral.unit.find_first_of(",;| \t") == std::string::npos);
  return is_unit && (numeral.value('.') || numeral.value(',')) ? std::optional(numeral)
                                                               : std::nullopt;
}

std::optional<double> Numeral::value(char decimal) const {
  const std::size_t first = digits.find_first_not_of("+-");
  std::string plain;
  bool is_fraction = false;
  for (std::size_t at = 0; at < digits.size(); ++at) {
    const char c = digits[at];
    if (c == decimal) {
      plain += '.';
      is_fraction = true;
    } else if (c != '.' && c != ',') {
      plain += c;
    } else if (is_fraction || !exponent.empty() || !starts_group(digits, at) || at == first ||
               digits[first] == '0' || digits.find(c) > first + 3) {
      return std::nullopt;
    }
  }
  return parse_number(plain + exponent);
}

void DecimalMark::learn_from(const Numeral& numeral) {
  const bool has_point = numeral.digits.find('.') != std::string::npos;
  const bool has_comma = numeral.digits.find(',') != std::string::npos;
  has_whole_numbers_ |= !has_point && !has_comma;
  const bool by_point = numeral.value('.').has_value(), by_comma = numeral.value(',').has_value();
  if (by_point == by_comma)
    return;
  point_.is_decimal |= by_point && has_point;
  comma_.groups |= by_point && has_comma;
  comma_.is_decimal |= by_comma && has_comma;
  point_.groups |= by_comma && has_point;
}

std::optional<double> DecimalMark::value_of(const Numeral& numeral) const {
  if (given_ != 0)
    return numeral.value(given_);
  const auto by_point = numeral.value('.'), by_comma = numeral.value(',');
  if (!by_point || !by_comma || *by_point == *by_comma)
    return by_point ? by_point : by_comma;

  const bool is_point = numeral.digits.find('.') != std::string::npos;
  const Evidence &own = is_point ? point_ : comma_, &other = is_point ? comma_ : point_;
  if (own.is_decimal != own.groups)
    return own.is_decimal == is_point ? by_point : by_comma;
  if (own.is_decimal)
    return std::nullopt;
  // Semicolons go with decimal commas, and all other separators with points.
  if (is_point)
    return other.is_decimal || (separator_ == ';' && has_whole_numbers_) ? std::nullopt : by_point;
  if (other.is_decimal)
    return separator_ == ',' ? by_point : std::nullopt;
  return separator_ == ';' ? by_comma : std::nullopt;
}

} // namespace fissura::detail
