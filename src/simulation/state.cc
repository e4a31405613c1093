#include <fissura/simulation/state.h>

#include <fissura/base/errors.h>
#include <fissura/base/text.h>

#include <stdexcept>

namespace fissura::detail {
namespace {

std::string quoted_field(Snapshot::Entity entity, const std::string& name) {
  return concat("the field '", table_names().at(entity), "/", name, "'");
}

[[noreturn]] void refuse_saved_state(const std::string& fault) {
  throw InputError(concat("The saved state ", fault,
                          ". It is of another physics, order or storage scheme, or has other "
                          "added equations."));
}

const Snapshot::Values* saved_values(const Snapshot& snapshot, const FieldSpec& spec) {
  const auto& fields = snapshot.tables.at(spec.entity).fields;
  const auto found = fields.find(spec.name);
  return found == fields.end() || (spec.may_differ_in_width && found->second.width != spec.width)
             ? nullptr
             : &found->second;
}

} // namespace

void State::declare(FieldSpec spec, std::function<void(Index, Row&)> visit) {
  for (const Declared& field : fields_)
    if (field.spec.entity == spec.entity && field.spec.name == spec.name)
      throw std::logic_error("Declared twice: " + quoted_field(spec.entity, spec.name));
  fields_.push_back({std::move(spec), std::move(visit)});
}

void State::commit() {
  is_led_ = false;
  for (const auto& part : parts_)
    part.second.commit();
}

void State::roll_back() {
  for (const auto& part : parts_)
    part.second.roll_back();
  if (!is_led_)
    return;
  for (const Trend& trend : trends_)
    set_numbers(fields_[trend.field], trend.start);
  commit();
}

std::vector<double> State::numbers_of(const Declared& field, Index n_rows) const {
  std::vector<double> numbers;
  numbers.reserve(static_cast<std::size_t>(n_rows) * field.spec.width);
  Row row;
  row.saved_ = &numbers;
  for (Index i = 0; i < n_rows; ++i)
    field.visit(i, row);
  if (numbers.size() != static_cast<std::size_t>(n_rows) * field.spec.width)
    throw std::logic_error("Not of its declared width: " +
                           quoted_field(field.spec.entity, field.spec.name));
  return numbers;
}

void State::set_numbers(const Declared& field, const std::vector<double>& numbers) const {
  Row row;
  row.next_ = numbers.data();
  for (Index i = 0, n = static_cast<Index>(numbers.size() / field.spec.width); i < n; ++i)
    field.visit(i, row);
}

void State::declare_trends(bool are_kept) {
  for (std::size_t f = 0, n = fields_.size(); f < n; ++f) {
    const FieldSpec spec = fields_[f].spec;
    if (!spec.is_integrated || spec.width == 0)
      continue;
    std::vector<double>* change = are_kept ? &trends_.emplace_back(Trend{f}).change : nullptr;
    const std::size_t width = are_kept ? spec.width : 0;
    declare({spec.entity, "trend." + spec.name, static_cast<Index>(width), {}, 0},
            [change, width](Index i, Row& row) {
              change->resize(std::max(change->size(), (i + 1) * width));
              for (std::size_t k = 0; k < width; ++k)
                row((*change)[i * width + k]);
            });
  }
}

void State::lead(double factor, const std::map<Snapshot::Entity, Index>& counts) {
  for (Trend& trend : trends_) {
    const Declared& field = fields_[trend.field];
    trend.start = numbers_of(field, counts.at(field.spec.entity));
    if (factor == 0)
      continue;
    std::vector<double> led = trend.start;
    for (std::size_t i = 0; i < led.size(); ++i)
      led[i] += factor * trend.change.at(i);
    set_numbers(field, led);
  }
  is_led_ = factor != 0;
  for (const auto& [part, steps] : parts_)
    if (is_led_ && steps.is_integrated)
      steps.commit();
}

void State::note_trends() {
  for (Trend& trend : trends_) {
    const Declared& field = fields_[trend.field];
    trend.change = numbers_of(field, static_cast<Index>(trend.start.size() / field.spec.width));
    for (std::size_t i = 0; i < trend.change.size(); ++i)
      trend.change[i] -= trend.start[i];
  }
}

void State::save(Snapshot& snapshot) const {
  for (const Declared& field : fields_)
    if (const FieldSpec& spec = field.spec; spec.width > 0) {
      Snapshot::Table& table = snapshot.tables.at(spec.entity);
      table.fields[spec.name] = {spec.width, numbers_of(field, count(table.keys))};
    }
}

void State::check(const Snapshot& snapshot) const {
  for (const auto& [entity, name] : table_names())
    if (snapshot.tables.count(entity) == 0)
      refuse_saved_state(concat("lacks the table '", name, "'"));
  for (const Declared& field : fields_) {
    const FieldSpec& spec = field.spec;
    const std::string name = quoted_field(spec.entity, spec.name);
    const Snapshot::Values* saved = saved_values(snapshot, spec);
    const std::size_t n_rows = snapshot.tables.at(spec.entity).keys.size();
    if (saved == nullptr && spec.width > 0 && !spec.fallback && n_rows > 0)
      refuse_saved_state("lacks " + name);
    if (saved == nullptr || (spec.width == 0 && spec.fallback))
      continue;
    if (saved->width != spec.width || saved->numbers.size() != n_rows * spec.width)
      refuse_saved_state(
          concat("has ", name, " with ", saved->width, " numbers a row, not ", spec.width));
    for (const double number : saved->numbers)
      if (spec.admits && !spec.admits(number))
        refuse_saved_state(concat("has the value ", number, " in ", name));
  }
  for (const auto& table : snapshot.tables)
    for (const auto& saved : table.second.fields)
      if (std::none_of(fields_.begin(), fields_.end(), [&](const Declared& field) {
            return field.spec.entity == table.first && field.spec.name == saved.first;
          }))
        refuse_saved_state(concat("has ", quoted_field(table.first, saved.first),
                                  ", which this simulation has not"));
}

void State::load(const Snapshot& snapshot, const Rows& rows) {
  for (const auto& [spec, visit] : fields_) {
    const Snapshot::Values* saved = saved_values(snapshot, spec);
    const std::vector<double> fresh(spec.width, spec.fallback.value_or(spec.of_new_well));
    const std::vector<Index>& sources = rows.at(spec.entity);
    Row row;
    for (Index i = 0; i < count(sources) && spec.width > 0; ++i) {
      row.next_ = saved == nullptr || sources[i] == no_index
                      ? fresh.data()
                      : &saved->numbers[static_cast<std::size_t>(sources[i]) * spec.width];
      visit(i, row);
    }
  }
}

} // namespace fissura::detail
