#include "table_syntax.h"

#include "case_context.h"

#include <fissura/base/errors.h>
#include <fissura/base/text.h>

namespace fissura::detail {
namespace {

struct TableKeys : LogFormat {
  Interpolation interpolation = Interpolation::linear;
};

std::vector<TimeTable::Row> inline_rows(const CaseNode& table, const std::string& unit) {
  std::vector<TimeTable::Row> rows;
  for (const CaseNode& row : table.children) {
    if (row.kind != CaseNode::Kind::list || row.children.size() != 2)
      row.fail("a row of a table is [time, value].");
    auto& [time, value] = rows.emplace_back();
    moment().read(time, row.children[0]);
    number(unit).read(value, row.children[1]);
    time = without_rounding(time);
  }
  return rows;
}

std::vector<TimeTable::Row> logged_rows(const CaseNode& node, const std::string& unit) {
  CaseContext& context = *node.context;
  const CaseLog& entry = context.logs.at(node.path);
  TimeLog::Reading reading = entry.log.read(unit, context.calendar->elapsed(entry));
  context.notes.push_back(reading.note);
  context.spans[node.path] = {reading.rows.front().first, reading.rows.back().first};
  return std::move(reading.rows);
}

Syntax<TableKeys> table_keys() {
  using T = TableKeys;
  using Order = DateOrder;
  return Section<T>()
      .key("table", {{Shape::Kind::rows}, [](T&, const CaseNode&) {}}, required,
           "Rows of [time, value], or the file of a log.")
      .key(
          "interpolation", &T::interpolation,
          choice<Interpolation>({{"linear", Interpolation::linear}, {"step", Interpolation::step}}),
          "linear", "With `step`, a value holds from its time on.")
      .key("column", &T::column, text(), "the only one with such a unit",
           "The log's column of values.")
      .key("time_column", &T::time_column, text(), "by its name", "The log's column of times.")
      .key("unit", &T::unit, text(), "SI",
           "Of values that have none in the log. `-1 l/s` turns their sign.")
      .key("time_unit", &T::time_unit, text(), "s",
           "Of elapsed times that have none; or `unix`, `unix_ms`, `unix_ns` or `excel` for counts "
           "since an "
           "epoch.")
      .key("start", {text().shape, [](T&, const CaseNode&) {}}, "`time.start`",
           "This log's date of t = 0.")
      .key("date_order", &T::date_order,
           choice<Order>({{"day_first", Order::day_first},
                          {"month_first", Order::month_first},
                          {"year_first", Order::year_first}}),
           "by the dates", "For dates such as 03/04/2024.")
      .key("zone", &T::zone, text(), "that of `time.start`", "Of times that state none.")
      .key("columns", &T::columns, list_of(text()), "", "In place of the log's header.")
      .key("decimal", &T::decimal, choice<char>({{"point", '.'}, {"comma", ','}}), "by the numbers",
           "The log's decimal mark.")
      .key("gaps", &T::skips_gaps, choice<bool>({{"refuse", false}, {"skip", true}}), "refuse",
           "What becomes of rows with a mark such as -9999, or with an empty cell or a word for a "
           "rate.")
      .syntax();
}

} // namespace

LogFormat log_format_in(const CaseNode& node) {
  TableKeys given;
  table_keys().read(given, node);
  given.key = node.path;
  return std::move(given);
}

Syntax<Field> table_syntax(const std::string& unit) {
  const auto keys = table_keys();
  return {keys.shape, [keys, unit](Field& value, const CaseNode& node) {
            TableKeys given;
            keys.read(given, node);
            const CaseNode& table = *node.find("table");
            const bool is_log = table.kind == CaseNode::Kind::scalar;
            for (const CaseNode& child : node.children)
              if (!is_log && child.key != "table" && child.key != "interpolation")
                child.fail("this key is for a table in a file.");
            std::vector<TimeTable::Row> rows =
                is_log ? logged_rows(node, unit) : inline_rows(table, unit);
            try {
              value = TimeTable(std::move(rows), given.interpolation);
            } catch (const InputError& error) {
              table.fail(error.what());
            }
          }};
}

} // namespace fissura::detail
