#include <fissura/base/formula.h>

#include <fissura/base/errors.h>

#include <muParser.h>

#include <cmath>

namespace fissura {
namespace {

/// muParser is the engine of deal.II's FunctionParser. It is used directly because only it tells
/// which variables a formula uses, and reports errors without printing.
class Formula {
public:
  explicit Formula(const std::string& expression) {
    for (int i = 0; i < 4; ++i)
      parser_.DefineVar(std::string(1, "xyzt"[i]), &variables_[i]);
    parser_.DefineVar("mean_stress", &rock_.mean_stress);
    parser_.DefineVar("von_mises_stress", &rock_.von_mises_stress);
    parser_.DefineVar("volume_strain", &rock_.volume_strain);
    parser_.DefineVar("T", &temperature_);
    parser_.DefineConst("pi", pi);
    parser_.DefineFun(
        "log", +[](double a) { return std::log(a); });
    parser_.DefineFun(
        "floor", +[](double a) { return std::floor(a); });
    parser_.DefineFun(
        "ceil", +[](double a) { return std::ceil(a); });
    parser_.DefineFun(
        "erf", +[](double a) { return std::erf(a); });
    parser_.DefineFun(
        "erfc", +[](double a) { return std::erfc(a); });
    parser_.DefineFun(
        "pow", +[](double a, double b) { return std::pow(a, b); });
    parser_.DefineFun(
        "if", +[](double test, double a, double b) { return test != 0 ? a : b; });
    // In folding constants, muParser truncates the operands of && and || to whole numbers.
    parser_.EnableOptimizer(expression.find_first_of("&|") == std::string::npos);
    parser_.SetExpr(expression);
    parser_.Eval();
    if (parser_.GetNumResults() != 1)
      throw mu::ParserError("A comma stands outside a function; write decimals with a point");
  }

  bool uses_time() const { return parser_.GetUsedVar().count("t") != 0; }

  bool uses_place() const {
    const auto& used = parser_.GetUsedVar();
    return used.count("x") + used.count("y") + used.count("z") > 0;
  }

  bool uses_temperature() const { return parser_.GetUsedVar().count("T") != 0; }

  bool uses_rock_state() const {
    const auto& used = parser_.GetUsedVar();
    return used.count("mean_stress") + used.count("von_mises_stress") +
               used.count("volume_strain") >
           0;
  }

  double operator()(const Site& site) {
    variables_ = {site.x[0], site.x[1], site.x[2], site.time};
    if (site.rock != nullptr)
      rock_ = *site.rock;
    if (site.temperature != nullptr)
      temperature_ = *site.temperature;
    return parser_.Eval();
  }

private:
  std::array<double, 4> variables_{};
  RockState rock_;
  double temperature_ = 0;
  mu::Parser parser_;
};

/// muParser would take "x = 0" as an assignment, which is never meant.
bool has_assignment(const std::string& text) {
  for (auto at = text.find('='); at != std::string::npos; at = text.find('=', at + 1)) {
    if (text[at + 1] == '=')
      ++at;
    else if (at == 0 || std::string_view("<>!").find(text[at - 1]) == std::string_view::npos)
      return true;
  }
  return false;
}

/// muParser would take "1 < y < 2" as "(1 < y) < 2", which is always true.
bool has_chained_comparison(const std::string& text) {
  std::vector<int> comparisons{0}; // in the present term, by depth of brackets
  for (const char c : text) {
    if (c == '(')
      comparisons.push_back(0);
    else if (c == ')' && comparisons.size() > 1)
      comparisons.pop_back();
    else if (std::string_view("&|?:,").find(c) != std::string_view::npos)
      comparisons.back() = 0;
    else if ((c == '<' || c == '>') && ++comparisons.back() > 1)
      return true;
  }
  return false;
}

/// Accepts Python's power, and a space between a function and its arguments.
std::string in_parser_spelling(const std::string& text) {
  std::string plain;
  for (const char c : text) {
    while (c == '(' && !plain.empty() && plain.back() == ' ')
      plain.pop_back();
    if (c == '*' && !plain.empty() && plain.back() == '*')
      plain.back() = '^';
    else
      plain += c;
  }
  return plain;
}

} // namespace

Field formula(const std::string& expression) {
  try {
    if (has_assignment(expression))
      throw mu::ParserError("Compare with '==', or better with '<' and a tolerance");
    if (has_chained_comparison(expression))
      throw mu::ParserError("Join comparisons with '&&', as in '1 < y && y < 2'");
    const auto parsed = std::make_shared<Formula>(in_parser_spelling(expression));
    const bool needs_rock = parsed->uses_rock_state(),
               needs_temperature = parsed->uses_temperature();
    Field field = Field::of_site(
        [parsed, needs_rock, needs_temperature](const Site& site) -> Field::Components {
          if (needs_temperature && site.temperature == nullptr)
            throw InputError(
                "Only fluid.viscosity may depend on the temperature T. The time is t.");
          if (needs_rock && site.rock == nullptr)
            throw InputError("Only the conductivity or permeability of the rock may depend on "
                             "mean_stress, von_mises_stress or volume_strain.");
          return {1, {(*parsed)(site)}};
        },
        parsed->uses_time());
    field.depends_on_rock_state_ = needs_rock;
    field.depends_on_place_ = parsed->uses_place();
    field.expression_ = expression;
    return field;
  } catch (const mu::ParserError& error) {
    std::string reason = error.GetMsg();
    if (!reason.empty() && reason.back() == '.')
      reason.pop_back();
    throw InputError(concat("Cannot read '", expression, "' as a number or a formula. ", reason,
                            ". A formula uses x, y, z and t, and no units."));
  }
}

} // namespace fissura
