#include <fissura/base/time_table.h>

#include <fissura/base/errors.h>
#include <fissura/base/text.h>

#include <algorithm>

namespace fissura {
namespace {

/// Drops the rows that the table would pass through without them, so that they end no step.
std::vector<TimeTable::Row> without_idle_rows(const std::vector<TimeTable::Row>& rows,
                                              Interpolation interpolation) {
  std::vector<TimeTable::Row> kept{rows[0]};
  for (std::size_t i = 1; i < rows.size(); ++i) {
    const auto [start, from] = kept.back();
    const auto [time, value] = rows[i];
    bool is_idle = value == from;
    if (interpolation == Interpolation::linear && i + 1 < rows.size()) {
      const auto [end, to] = rows[i + 1];
      const double rounding = 1e-13 * std::max(std::abs(from), std::abs(to));
      is_idle = end > start &&
                std::abs(from + (to - from) * (time - start) / (end - start) - value) <= rounding;
    }
    if (!is_idle)
      kept.push_back(rows[i]);
  }
  // The first value holds before its row anyway.
  if (interpolation == Interpolation::step || kept.size() == 1 || kept[1].second == kept[0].second)
    kept[0].first = std::min(kept[0].first, 0.0);
  return kept;
}

} // namespace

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
  rows_ = without_idle_rows(rows_, interpolation);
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
