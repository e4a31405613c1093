#pragma once

#include <fissura/model/keys.h>

#include <functional>
#include <memory>

namespace fissura {

/// The keys of a law, and where their values go.
class LawKeys {
public:
  void add(double& value, Key key) { entries.emplace_back(&value, std::move(key)); }

  std::vector<std::pair<double*, Key>> entries;
};

/// A constitutive law. Each cell gets an object of its own, whose declared members are set to the
/// values of their keys at that cell. Its functions must not communicate, and may throw.
class Law {
public:
  virtual ~Law() = default;

  virtual void declare(LawKeys& /*keys*/) {}
};

/// Which law of one `Kind` a material follows, with the values of its keys.
template <class Kind>
struct LawChoice {
  std::function<std::unique_ptr<Kind>()> create{};
  KeyValues values{};

  bool is_set() const { return create != nullptr; }
};

/// For a member of Material: `fault.friction_law = law<SlipWeakening>({{"distance", 1e-3}});`.
/// Each cell gets a copy of `prototype`.
template <class SomeLaw>
LawChoice<typename SomeLaw::Kind> law(KeyValues values = {}, SomeLaw prototype = {}) {
  return {[prototype = std::move(prototype)] { return std::make_unique<SomeLaw>(prototype); },
          std::move(values)};
}

namespace detail {

using LawRegistry = std::map<std::string, std::function<std::unique_ptr<Law>()>>;

LawRegistry& law_registry();

} // namespace detail

/// Lets a case file name a law, as in `friction_law: {name: slip_weakening, distance: 1 mm}`. Call
/// it on all ranks, before read_case(). It replaces an earlier law of that name.
template <class SomeLaw>
void register_law(const std::string& name, SomeLaw prototype = {}) {
  detail::law_registry()[name] = law<SomeLaw>({}, std::move(prototype)).create;
}

namespace detail {

/// The derivative of f at x ≥ 0, by a forward difference.
template <class Function>
double slope_of(Function f, double x, double least_step) {
  const double step = 1e-6 * x + least_step;
  return (f(x + step) - f(x)) / step;
}

inline constexpr double least_pressure_step = 1e-2, least_slip_step = 1e-12;

} // namespace detail
} // namespace fissura
