#include <fissura/base/field.h>

#include <fissura/base/errors.h>

#include <algorithm>
#include <cmath>

namespace fissura {
namespace {

Field::Components look_up(const std::string& name, const Site& site) {
  static const ElementValues none;
  const auto& columns = (site.values != nullptr ? *site.values : none).columns;
  const auto column =
      std::find_if(columns.begin(), columns.end(), [&](const auto& c) { return c.name == name; });
  if (column == columns.end()) {
    std::vector<std::string> names;
    names.reserve(columns.size());
    for (const auto& other : columns)
      names.push_back(other.name);
    throw InputError(concat("The mesh has no field '", name, "'.", detail::suggestion(name, names),
                            " Its fields: ", names.empty() ? "none" : join(names), "."));
  }
  const double* values = column->at(site.row);
  if (values == nullptr)
    throw InputError(concat("The mesh field '", name, "' has no value on the element at ",
                            to_text(site.x), ". Give it one, or use it on other regions only."));
  Field::Components result{column->components, {}};
  std::copy_n(values, result.size, result.values.begin());
  return result;
}

} // namespace

Field::Field(double value)
    : function_([value](const Site&) { return components_of(value); }),
      expression_(std::isfinite(value) ? detail::exact_text(value) : ""), depends_on_place_(false) {
}

Field::Field(std::initializer_list<Field> components) : Field(std::vector<Field>(components)) {}

Field::Field(std::vector<Field> components) {
  if (components.size() == 1) {
    *this = components[0];
    return;
  }
  if (components.size() > Components().values.size())
    throw InputError("A field has at most 9 components.");
  components_ = std::move(components);
  depends_on_time_ = std::any_of(components_.begin(), components_.end(),
                                 [](const Field& part) { return part.depends_on_time(); });
  depends_on_place_ = false;
  for (const Field& part : components_) {
    depends_on_place_ |= part.is_set() && part.depends_on_place_;
    depends_on_rock_state_ |= part.depends_on_rock_state_;
    stops_.insert(stops_.end(), part.stops_.begin(), part.stops_.end());
  }
}

Field Field::from_mesh(const std::string& name) {
  return of_site([name](const Site& site) { return look_up(name, site); }, false);
}

Field Field::of_site(std::function<Components(const Site&)> function, bool depends_on_time) {
  Field field;
  field.function_ = std::move(function);
  field.depends_on_time_ = depends_on_time;
  return field;
}

Field& Field::named(std::string origin) {
  origin_ = std::move(origin);
  for (auto& part : components_)
    if (part.origin_.empty())
      part.named(origin_);
  return *this;
}

void Field::fail(const Site& site, const std::string& complaint, const std::string& remedy) const {
  throw InputError(concat(origin_.empty() ? "A field" : origin_, " ", complaint, " at ",
                          to_text(site.x),
                          depends_on_time_ ? concat(", t = ", site.time, " s") : "", ". ", remedy));
}

Field::Components Field::evaluate(const Site& site) const {
  Components result;
  if (function_) {
    try {
      result = function_(site);
    } catch (const InputError& error) {
      throw InputError(origin_.empty() ? error.what() : origin_ + ": " + error.what());
    }
  }
  for (const auto& part : components_)
    result.values[result.size++] = part.is_set() ? part.scalar(site) : 0.0;
  for (int i = 0; i < result.size; ++i)
    if (!std::isfinite(result.values[i]))
      fail(site, std::isnan(result.values[i]) ? "is NaN (not a number)" : "is infinite",
           "Look for a division by zero, or a root or logarithm of a negative number.");
  return result;
}

double Field::scalar(const Site& site) const {
  const Components value = evaluate(site);
  if (value.size != 1)
    fail(site, concat("has ", value.size, " components"), "Give a single value.");
  return value.values[0];
}

Vec<3> Field::vector(const Site& site) const {
  const Components value = evaluate(site);
  if (value.size == 1 && value.values[0] == 0)
    return {};
  if (value.size != 3 && !(value.size == 2 && site.frame.is_plane))
    fail(site, concat("has ", value.size, " component(s)"), "Give a vector, such as [0, 0, 1].");
  Vec<3> result;
  for (int i = 0; i < value.size; ++i)
    result[value.size == 2 ? site.frame.axes[i] : i] = value.values[i];
  if (site.frame.is_plane && std::abs(result[site.frame.axes[2]]) > 1e-12 * result.norm())
    fail(site, "points out of the mesh's plane", "Give its two components in that plane.");
  return result;
}

SymTensor<3> Field::tensor(const Site& site) const {
  const auto [size, values] = evaluate(site);
  if (size == 1)
    return values[0] * dealii::unit_symmetric_tensor<3>();
  if (size != 3 && size != 9 && !(site.frame.is_plane && (size == 2 || size == 4)))
    fail(site, concat("has ", size, " components"), "Give one value, the diagonal, or all rows.");

  const int n = size % 2 == 0 ? 2 : 3;
  const auto axis = [&](int i) { return n == 2 ? site.frame.axes[i] : i; };
  SymTensor<3> result;
  double asymmetry = 0;
  for (int i = 0; i < n; ++i) {
    result[axis(i)][axis(i)] = values[size == n ? i : i * n + i];
    for (int j = 0; j < i && size > n; ++j) {
      result[axis(i)][axis(j)] = values[i * n + j];
      asymmetry = std::max(asymmetry, std::abs(values[i * n + j] - values[j * n + i]));
    }
  }
  if (asymmetry > 1e-9 * result.norm())
    fail(site, "is not symmetric", "Give the same value on both sides of the diagonal.");
  return result;
}

double Field::checksum(const Site& site) const {
  const auto [size, values] = evaluate(site);
  double sum = 0;
  for (int i = 0; i < size; ++i)
    sum += std::sqrt(i + 1.0) * values[i];
  return sum;
}

bool Field::is_free(int axis, const Frame& frame) const {
  for (Index i = 0; i < count(components_); ++i)
    if ((components_.size() == 2 ? frame.axes[i] : i) == axis)
      return !components_[i].is_set();
  return false;
}

} // namespace fissura
