#include "log_column.h"

#include "../input_file.h"

#include <fissura/base/text.h>

namespace fissura::detail {

LogColumn::LogColumn(const LogSheet& sheet, std::size_t column, std::string kind, std::string given,
                     const char* option)
    : sheet_(sheet), column_(column), kind_(std::move(kind)),
      given_(in_plain_characters(std::move(given))), option_(sheet.format.key + "." + option),
      decimal_(sheet.format.decimal, sheet.separator) {
  // Other columns show the decimal mark too.
  constexpr std::size_t most_rows_of_others = 1000;
  for (std::size_t i = 0; i < sheet.rows.size(); ++i)
    for (std::size_t k = 0; k < sheet.rows[i].cells.size(); ++k)
      if (const std::string& cell = sheet.rows[i].cells[k];
          k == column || (i < most_rows_of_others && !Timestamp::in(cell)))
        if (const auto numeral = Numeral::in(cell))
          decimal_.learn_from(*numeral);

  const LogTitle::Unit stated =
      column < sheet.titles.size() ? sheet.titles[column].unit(kind_) : LogTitle::Unit();
  left_over_ = stated.left_over;
  unit_ = !given_.empty() ? given_ : left_over_.empty() ? stated.symbols : "";
  if (unit_.empty() && left_over_.empty())
    unit_ = unit_above();
  for (const Record& record : sheet.preamble)
    if (const std::string line = join(record.cells, " ");
        given_.empty() && kind_ != "s" &&
        LogTitle(line).has_word({"scale", "scaling", "multiplier"}) &&
        parse_number(line.substr(line.find_last_of(" :=") + 1)).value_or(1) != 1)
      sheet.fail(record.line, concat("this factor may apply to the values. Give their unit in ",
                                     option_, ", as in '0.1 l/s'."));
  for (std::size_t k = 0; k < sheet.titles.size() && stated.symbols.empty(); ++k)
    if (sheet.titles[k].has_word({"unit", "units", "uom", "einheit"}) && k != column &&
        kind_ != "s" && !Numeral::in(LogSheet::cell(sheet.rows[0], k)))
      column_of_units_ = k;
  if (unit_.empty())
    return;
  scale_ = scale_for(unit_, 0);
  if (stated.is_absolute && scale_.zero == 0 && scale_of(unit_, "Pa")) {
    scale_.zero = -standard_atmosphere;
    unit_ += ", less one atmosphere";
  }
  const UnitScale unsigned_scale{std::abs(scale_.factor), stated.is_absolute ? 0 : scale_.zero};
  if (!given_.empty() && !stated.symbols.empty() && left_over_.empty() &&
      !(scale_for(stated.symbols, sheet.header_line) == unsigned_scale))
    sheet.fail(sheet.header_line,
               concat("the unit is '", stated.symbols, "' here, but '", given_, "' in ", option_,
                      ". Keep one, or give the columns other titles in ", sheet.format.key,
                      ".columns."));
}

/// From lines such as "Unit: kPa" above the header, if they have but one of this kind.
std::string LogColumn::unit_above() const {
  std::string found;
  for (const Record& record : sheet_.preamble) {
    const LogTitle line(join(record.cells, " "));
    const LogTitle::Unit stated = line.unit(kind_);
    if (!line.has_word({"unit", "units", "einheit"}) || stated.symbols.empty())
      continue;
    if (!stated.left_over.empty() || (!found.empty() && found != stated.symbols))
      return "";
    found = stated.symbols;
  }
  return found;
}

/// The case may give a multiple, as in "1000 m3/d".
UnitScale LogColumn::scale_for(const std::string& spelling, int line) const {
  const auto space = spelling.find(' ');
  const auto multiple = parse_number(spelling.substr(0, space));
  const std::string symbols =
      multiple ? spelling.substr(std::min(space, spelling.size())) : spelling;
  auto scale =
      kind_.empty() ? std::nullopt : scale_of(spelled_unit(symbols, kind_).value_or(""), kind_);
  if (kind_.empty() && multiple && symbols.empty())
    scale.emplace();
  if (!scale)
    sheet_.fail(line, concat("the unit '", spelling, "' ", line == 0 ? "in " + option_ + " " : "",
                             spelled_unit(symbols, "") ? "is of the wrong kind" : "is unknown",
                             ". Give one that converts to ", kind_.empty() ? "1" : kind_, "."));
  scale->factor *= multiple.value_or(1);
  return *scale;
}

Numeral LogColumn::numeral_in(const Record& row) const {
  const std::string& cell = LogSheet::cell(row, column_);
  auto numeral = Numeral::in(cell);
  if (!numeral)
    sheet_.fail(row.line, concat(sheet_.name_of(column_), " should be a number, but is '",
                                 cell.substr(0, 80), "'."));
  return std::move(*numeral);
}

double LogColumn::value_of(const Numeral& numeral, const Record& row) const {
  const auto value = decimal_.value_of(numeral);
  if (!value)
    sheet_.fail(row.line,
                concat(sheet_.name_of(column_), " has '", LogSheet::cell(row, column_),
                       "', whose mark may stand for decimals or for thousands. Set ",
                       sheet_.format.key, ".decimal to the table's decimal mark, point or comma."));
  return *value;
}

/// Numbers are SI only if nothing else in the log may say otherwise.
void LogColumn::check_bare_numbers(const Record& row) {
  bare_line_ = row.line;
  const std::string remedy =
      " Give the unit in the title, as in 'rate (l/s)', or in " + option_ + ".";
  if (!left_over_.empty()) {
    const LogTitle& title = sheet_.titles[column_];
    const bool is_other_kind = title.unit(kind_).symbols.empty() && !title.any_unit().empty();
    sheet_.fail(sheet_.header_line,
                is_other_kind
                    ? concat("the unit of ", sheet_.name_of(column_),
                             " is unclear, or of the wrong kind: it must convert to ",
                             kind_.empty() ? "1" : kind_, ". Set ", sheet_.format.key,
                             kind_ == "s" ? ".time_column" : ".column",
                             " to another column, or give the true unit in ", option_, ".")
                    : concat("in ", sheet_.name_of(column_), ", '", left_over_,
                             "' is not understood.", remedy));
  }
  std::vector<Record> texts = sheet_.preamble;
  for (const std::string& cell : row.cells)
    if (!Numeral::in(cell) && !Timestamp::in(cell))
      texts.push_back({row.line, {cell}});
  for (const Record& record : texts) {
    const LogTitle line(join(record.cells, sheet_.separator == ' ' ? " " : ", "));
    const std::string symbols = line.unit(kind_).symbols;
    const auto scale = scale_of(symbols, kind_);
    // A duration in a title is no unit of the times.
    const bool is_about_units = line.has_word({"unit", "units", "in"}) || kind_ != "s";
    if (scale && !(*scale == UnitScale()) && is_about_units)
      sheet_.fail(record.line, concat("this line names the unit ", symbols, ", but ",
                                      sheet_.name_of(column_), " has none.", remedy));
  }
}

double LogColumn::in_si(const Record& row) {
  Numeral numeral = numeral_in(row);
  const double value = value_of(numeral, row);
  if (column_of_units_ && numeral.unit.empty())
    numeral.unit = LogSheet::cell(row, *column_of_units_);
  if (numeral.unit.empty() && unit_.empty() && value != 0 && bare_line_ == 0)
    check_bare_numbers(row);
  if (!numeral.unit.empty() && numeral.unit != of_last_cell_.first) {
    of_last_cell_ = {numeral.unit, scale_for(numeral.unit, row.line)};
    if (!given_.empty() && !(of_last_cell_.second == scale_))
      sheet_.fail(row.line, concat("the unit is '", numeral.unit, "' here, but '", given_, "' in ",
                                   option_, ". Keep one."));
  }
  if (bare_line_ > 0 && !(of_last_cell_.second == UnitScale()))
    sheet_.fail(bare_line_, concat("this number has no unit, where others are in ",
                                   of_last_cell_.first, ". Give it in ", option_, "."));
  return (numeral.unit.empty() ? scale_ : of_last_cell_.second).to_si(value);
}

} // namespace fissura::detail
