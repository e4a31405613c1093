#include "case_keys.h"

#include "model_syntax.h"

namespace fissura::detail {
namespace {

template <class T>
Section<T> wall_section() {
  return selection_section<T>("Regions of outer faces, or excavated regions; always needed.",
                              "A condition on x, y and z on their walls.");
}

Syntax<Liner> liner_syntax() {
  return wall_section<Liner>()
      .key("thickness", &Liner::thickness, field("m"), required, "Thin beside the wall's radius.")
      .key("young_modulus", &Liner::young_modulus, field("Pa"), required,
           "If it rises in time, it acts on further strain only.")
      .key("poisson_ratio", &Liner::poisson_ratio, field(), "0.2", "Below 0.5.")
      .key("strength", &Liner::strength, field("Pa"), "",
           "For the utilisation. The liner stays elastic.")
      .syntax();
}

Syntax<Bolts> bolts_syntax() {
  using T = Bolts;
  const auto pattern = wall_section<BoltPattern>()
                           .key("spacing", &BoltPattern::spacing, positive_number("m"), required,
                                "In both directions.")
                           .key("length", &BoltPattern::length, positive_number("m"), required,
                                "Normal to the wall.")
                           .syntax();
  return Section<T>()
      .key("paths", &T::paths, list_of(list_of(coordinates())), "",
           "For each bolt, its head and its far end.")
      .key("pattern", &T::pattern, pattern, "", "In place of `paths`.")
      .key("diameter", &T::diameter, positive_number("m"), required, "Of the bar.")
      .key("young_modulus", &T::young_modulus, positive_number("Pa"), "200 GPa", "Of the bar.")
      .key("bond_stiffness", &T::bond_stiffness, positive_number("N/m2"), "anchored at both ends",
           "Of the grout: the force per length and slip.")
      .key("bond_strength", &T::bond_strength, positive_number("N/m"), "no limit",
           "Of the grout, per length.")
      .key("capacity", &T::capacity, positive_number("N"), "no limit",
           "The force at which a bar yields.")
      .key("pretension", &T::pretension, number("N"), "0", "Such a bolt is anchored at both ends.")
      .key("plate", &T::plate, flag(), "false", "Whether a grouted bolt is anchored at its head.")
      .key("anchor_radius", &T::anchor_radius, positive_number("m"), "1/30 of the length",
           "An anchor or a plate holds the rock within it.")
      .key("row_spacing", &T::row_spacing, positive_number("m"), "the pattern's, or 1 m",
           "In 2D: between the rows, across the plane.")
      .syntax();
}

} // namespace

void add_support_keys(Section<Case>& root) {
  const auto support =
      Section<Support>()
          .key("name", &Support::name, text(), required, "Its name in `supports.csv`.")
          .key("installed", &Support::installed, condition(), "always",
               "A condition on x, y, z and t. Each part is set, free of stress, once it holds.")
          .key("liner", &Support::liner, liner_syntax(), "", "An elastic shell, bonded to a wall.")
          .key("bolts", &Support::bolts, bolts_syntax(), "",
               "In place of `liner`. They are not meshed.")
          .then([](Support& given, const CaseNode& node) { given.origin = node.origin(); })
          .syntax();
  root.key("supports", nested(&Case::model, &Model::supports), list_of(support), "",
           "Liners and bolts.");
}

} // namespace fissura::detail
