#pragma once

#include <fissura/base/element_values.h>
#include <fissura/base/geometry.h>

#include <functional>
#include <initializer_list>
#include <memory>
#include <string>
#include <type_traits>
#include <vector>

namespace fissura {

/// How a cell of the rock is loaded. The stresses are effective, and tension is positive [Pa].
struct RockState {
  double mean_stress = 0, von_mises_stress = 0, volume_strain = 0;
};

/// Where and when a field is evaluated.
struct Site {
  Point x;
  double time = 0;
  GlobalIndex element = -1; ///< The element's number in the mesh as given; -1 if it has none.
  Frame frame{};
  const ElementValues* values = nullptr;
  Index row = no_index;                ///< Of `values`.
  const RockState* rock = nullptr;     ///< Only for the conductivity of the rock.
  const double* temperature = nullptr; ///< K; only for the viscosity.
};

/// A material or boundary value in SI units: a scalar, a vector or a symmetric tensor.
///
///     Field a = 60e9;
///     Field b = [](const Point& x) { return 100 - x[2]; };
///     Field c = [](const Point& x, double t) { return t * x[0]; };
///     Field d = {0.0, Field::free(), c};        // components
///     Field e = Field::from_mesh("width");
///
/// A function may take the element's number as a third argument, and may return a deal.II vector
/// or symmetric tensor. It is evaluated again at each step only if it takes the time.
///
/// Three components refer to x, y and z; two refer to the plane of a 2D mesh. A tensor has 1
/// (isotropic), 2 or 3 (the diagonal), or 4 or 9 (all rows) components.
class Field {
public:
  struct Components {
    int size = 0;
    std::array<double, 9> values{};
  };

  /// A field that is not set.
  Field() = default;
  Field(double value);
  Field(std::initializer_list<Field> components);
  explicit Field(std::vector<Field> components);

  template <class F, std::enable_if_t<std::is_invocable_v<F, Point>, int> = 0>
  Field(F f) : function_([f](const Site& site) { return components_of(f(site.x)); }) {}

  template <class F, std::enable_if_t<std::is_invocable_v<F, Point, double>, int> = 0>
  Field(F f)
      : function_([f](const Site& site) { return components_of(f(site.x, site.time)); }),
        depends_on_time_(true) {}

  template <class F, std::enable_if_t<std::is_invocable_v<F, Point, double, GlobalIndex>, int> = 0>
  Field(F f)
      : function_(
            [f](const Site& site) { return components_of(f(site.x, site.time, site.element)); }),
        depends_on_time_(true) {}

  /// A component of a displacement that is not prescribed.
  static Field free() { return {}; }

  /// The values that the mesh carries under `name`.
  static Field from_mesh(const std::string& name);

  /// From a function that sees all of the site. base/dealii_function.h has field_from() for a
  /// dealii::Function.
  static Field of_site(std::function<Components(const Site&)> function, bool depends_on_time);

  /// The number or the formula that it was made from, as text; empty if it is neither.
  const std::string& expression() const { return expression_; }

  /// Empty unless it was made from components.
  const std::vector<Field>& components() const { return components_; }

  /// Sets how error messages refer to this field, such as "case.yaml:12: rock.0.conductivity".
  Field& named(std::string origin);
  const std::string& origin() const { return origin_; }

  bool is_set() const { return function_ != nullptr || !components_.empty(); }
  bool depends_on_time() const { return depends_on_time_; }
  /// It is false only where that is known: for numbers, tables, and formulas without x, y and z.
  bool depends_on_place() const { return depends_on_place_; }
  /// Whether it reads Site::rock.
  bool depends_on_rock_state() const { return depends_on_rock_state_; }
  /// The times of its tables, on which steps must end.
  const std::vector<double>& stops() const { return stops_; }

  /// These throw InputError if a value is not finite or has the wrong number of components.
  /// Results are in the user's coordinates; free components are 0.
  double scalar(const Site& site) const;
  Vec<3> vector(const Site& site) const;
  SymTensor<3> tensor(const Site& site) const;

  /// A weighted sum of however many components it has, which changes when they do.
  double checksum(const Site& site) const;

  /// Whether the component along one of the user's axes is Field::free().
  bool is_free(int axis, const Frame& frame) const;

  /// Throws InputError: "<origin> <complaint> at <site>. <remedy>".
  [[noreturn]] void fail(const Site& site, const std::string& complaint,
                         const std::string& remedy) const;

private:
  friend Field formula(const std::string& expression);
  friend class TimeTable;

  static Components components_of(double value) { return {1, {value}}; }

  template <int n>
  static Components components_of(const Vec<n>& vector) {
    Components result{n, {}};
    for (int i = 0; i < n; ++i)
      result.values[i] = vector[i];
    return result;
  }

  template <int n>
  static Components components_of(const SymTensor<n>& tensor) {
    Components result{n * n, {}};
    for (int i = 0; i < n * n; ++i)
      result.values[i] = tensor[i / n][i % n];
    return result;
  }

  Components evaluate(const Site& site) const;

  std::function<Components(const Site&)> function_;
  std::vector<Field> components_;
  bool depends_on_time_ = false;
  std::string origin_, expression_;
  bool depends_on_rock_state_ = false, depends_on_place_ = true;
  std::vector<double> stops_;
};

} // namespace fissura
