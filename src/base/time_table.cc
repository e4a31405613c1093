#include <fissura/base/time_table.h>

#include <fissura/base/errors.h>
#include <fissura/base/text.h>

#include <algorithm>

namespace fissura {

TimeTable::TimeTable(std::vector<Row> rows, Interpolation interpolation)
    : rows_(std::move(rows)), interpolation_(interpolation) {
  if (rows_.empty())
    throw InputError("A table needs at least one row.");
  for (Index i = 0; i < count(rows_); ++i) {
    if (!std::isfinite(rows_[i].first) || !std::isfinite(rows_[i].second))
      throw InputError(concat("Row ", i + 1, " of the table is not finite."));
    if (i > 0 && detail::is_after(rows_[i - 1].first, rows_[i].first))
      throw InputError(concat("The table's times are out of order: row ", i + 1, " has ",
                              rows_[i].first, " s, after ", rows_[i - 1].first, " s."));
  }
}

double TimeTable::operator[](double time) const {
  const auto next = std::partition_point(rows_.begin(), rows_.end(), [&](const Row& row) {
    return detail::is_after(time, row.first);
  });
  if (next == rows_.begin())
    return next->second;
  const auto& [start, value] = *(next - 1);
  if (next == rows_.end() || interpolation_ == Interpolation::step)
    return value;
  return time >= next->first
             ? next->second
             : value + (next->second - value) * (time - start) / (next->first - start);
}

TimeTable::operator Field() const {
  Field field = [table = std::make_shared<const TimeTable>(*this)](const Point&, double time) {
    return (*table)[time];
  };
  for (const Row& row : rows_)
    field.stops_.push_back(row.first);
  field.depends_on_place_ = false;
  return field;
}

} // namespace fissura
