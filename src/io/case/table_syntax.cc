#include "table_syntax.h"

#include "../input_file.h"
#include "../tables/time_log.h"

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
    number("s").read(time, row.children[0]);
    number(unit).read(value, row.children[1]);
    time = without_rounding(time);
  }
  return rows;
}

} // namespace

Syntax<Field> table_syntax(const std::string& unit) {
  using T = TableKeys;
  using Order = Timestamp::Order;
  const auto keys =
      Section<T>()
          .key("table", {{Shape::Kind::rows}, [](T&, const CaseNode&) {}}, required,
               "Rows of [time, value], or the file of a log.")
          .key("interpolation", &T::interpolation,
               choice<Interpolation>(
                   {{"linear", Interpolation::linear}, {"step", Interpolation::step}}),
               "linear", "With `step`, a value holds from its time on.")
          .key("column", &T::column, text(), "the only one", "The log's column of values.")
          .key("time_column", &T::time_column, text(), "by its name", "The log's column of times.")
          .key("unit", &T::unit, text(), "SI", "Of values that have none in the log.")
          .key("time_unit", &T::time_unit, text(), "s", "Of elapsed times that have none.")
          .key("start", &T::start, text(), "the first row's", "The date of t = 0.")
          .key(
              "date_order", &T::date_order,
              choice<Order>({{"day_first", Order::day_first}, {"month_first", Order::month_first}}),
              "by the dates", "For dates such as 03/04/2024.")
          .key("columns", &T::columns, list_of(text()), "", "In place of the log's header.")
          .key("decimal", &T::decimal, choice<char>({{"point", '.'}, {"comma", ','}}),
               "by the numbers", "The log's decimal mark.")
          .syntax();
  return {keys.shape, [keys, unit](Field& value, const CaseNode& node) {
            T given;
            keys.read(given, node);
            const CaseNode& table = *node.find("table");
            for (const CaseNode& child : node.children)
              if (!table.file_text && child.key != "table" && child.key != "interpolation")
                child.fail("this key is for a table in a file.");
            std::vector<TimeTable::Row> rows =
                table.file_text
                    ? read_time_log(*table.file_text, table.text, given, unit, node.path)
                    : inline_rows(table, unit);
            try {
              value = TimeTable(std::move(rows), given.interpolation);
            } catch (const InputError& error) {
              table.fail(error.what());
            }
          }};
}

std::vector<std::filesystem::path>
attach_table_files(CaseNode& node, const std::filesystem::path& folder, MPI_Comm comm) {
  constexpr std::uintmax_t most_bytes = 1 << 28;
  std::vector<std::filesystem::path> files;
  for (CaseNode& child : node.children)
    for (auto& file : attach_table_files(child, folder, comm))
      files.push_back(std::move(file));
  if (node.key != "table" || node.kind != CaseNode::Kind::scalar)
    return files;
  std::string name = node.text, text;
  std::replace(name.begin(), name.end(), '\\', '/');
  on_root(comm, [&] {
    try {
      text = as_utf8(read_input_file(folder / name, "table", most_bytes));
    } catch (const InputError& error) {
      node.fail(error.what());
    }
  });
  broadcast(text, comm);
  node.file_text = std::make_shared<const std::string>(std::move(text));
  return {folder / name};
}

} // namespace fissura::detail
