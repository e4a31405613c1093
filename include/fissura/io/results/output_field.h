#pragma once

#include <fissura/simulation/solution.h>

#include <tuple>

namespace fissura {

/// A quantity of cells for the result files; see OutputOptions::extra_fields.
///
///     OutputField("mean_stress", [](const auto& solution, Medium medium, Index cell) {
///       return dealii::trace(solution.total_stress(medium, cell)) / 3;
///     });
class OutputField {
public:
  /// `value` returns a double, an int, a Vec<3> or a SymTensor<3>, and must not communicate. It may
  /// take a Solution of one dimension only. Without `only_in` the field is in both media.
  template <class Function>
  OutputField(std::string name, Function value, std::optional<Medium> only_in = {})
      : name_(std::move(name)), only_in_(only_in) {
    static_assert(takes<Function, 2> || takes<Function, 3>,
                  "It must take a Solution, a Medium and an Index.");
    if constexpr (takes<Function, 2>)
      set_writer<2>(value);
    if constexpr (takes<Function, 3>)
      set_writer<3>(value);
  }

  const std::string& name() const { return name_; }
  int components() const { return components_; }
  bool is_integer() const { return is_integer_; }
  bool is_in(Medium medium) const { return only_in_.value_or(medium) == medium; }

  /// Writes the components at one cell.
  template <int dim>
  void evaluate(const Solution<dim>& solution, Medium medium, Index cell, double* values) const {
    const auto& write = std::get<Writer<dim>>(writers_);
    if (!write)
      throw InputError(
          concat("The output field '", name_, "' does not take a ", dim, "D solution."));
    write(solution, medium, cell, values);
  }

private:
  template <int dim>
  using Writer = std::function<void(const Solution<dim>&, Medium, Index, double*)>;

  template <class Function, int dim>
  static constexpr bool takes = std::is_invocable_v<Function, const Solution<dim>&, Medium, Index>;

  template <int dim, class Function>
  void set_writer(const Function& function) {
    using Value = std::invoke_result_t<Function, const Solution<dim>&, Medium, Index>;
    is_integer_ = std::is_integral_v<Value>;
    components_ = std::is_arithmetic_v<Value> ? 1 : std::is_convertible_v<Value, Vec<3>> ? 3 : 9;
    std::get<Writer<dim>>(writers_) = [function](const Solution<dim>& solution, Medium medium,
                                                 Index cell, double* out) {
      store(function(solution, medium, cell), out);
    };
  }

  static void store(double value, double* out) { *out = value; }
  static void store(const Vec<3>& vector, double* out) {
    std::copy_n(components_of(vector), 3, out);
  }
  static void store(const SymTensor<3>& tensor, double* out) {
    for (int i = 0; i < 9; ++i)
      out[i] = tensor[i / 3][i % 3];
  }

  std::string name_;
  std::optional<Medium> only_in_;
  int components_ = 1;
  bool is_integer_ = false;
  std::tuple<Writer<2>, Writer<3>> writers_;
};

} // namespace fissura
