#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace fissura::detail {

/// A cell that starts with a number, in any country's spelling, and may go on with a unit.
struct Numeral {
  std::string digits;   ///< With its sign, points and commas.
  std::string exponent; ///< Such as "e-3", or empty.
  std::string unit;

  static std::optional<Numeral> in(std::string_view cell);

  /// With this decimal mark, and the other one between thousands.
  std::optional<double> value(char decimal) const;
};

/// Which of point and comma is a table's decimal mark. Most numbers show it, but "4,000" does not.
class DecimalMark {
public:
  /// `given` is '.', ',' or 0.
  DecimalMark(char given, char separator) : given_(given), separator_(separator) {}

  void learn_from(const Numeral& numeral);

  /// Nothing if the numeral has two readings, and the table does not show which is meant.
  std::optional<double> value_of(const Numeral& numeral) const;

private:
  struct Evidence {
    bool is_decimal = false, groups = false;
  };

  char given_, separator_;
  Evidence point_, comma_;
  bool has_whole_numbers_ = false;
};

} // namespace fissura::detail
