#pragma once

#include "log_sheet.h"
#include "numerals.h"

namespace fissura::detail {

/// A column of a log whose cells are numbers with one kind of unit.
class LogColumn {
public:
  /// `given` is the unit that the case states, under the key `option`.
  LogColumn(const LogSheet& sheet, std::size_t column, std::string kind, std::string given,
            const char* option);

  double in_si(const Record& row);
  double as_written(const Record& row) const { return value_of(numeral_in(row), row); }

  /// That of the title, the case, or the last cell that was read; empty if there is none.
  std::string unit() const { return unit_.empty() ? of_last_cell_.first : unit_; }

private:
  Numeral numeral_in(const Record& row) const;
  double value_of(const Numeral& numeral, const Record& row) const;
  UnitScale scale_for(const std::string& spelling, int line) const;
  std::string unit_above() const;
  void check_bare_numbers(const Record& row);

  const LogSheet& sheet_;
  std::size_t column_;
  std::string kind_, given_, option_, unit_, left_over_;
  DecimalMark decimal_;
  UnitScale scale_;
  std::pair<std::string, UnitScale> of_last_cell_;
  std::optional<std::size_t> column_of_units_;
  int bare_line_ = 0;
};

} // namespace fissura::detail
