#pragma once

// What the keys of boundaries and of wells have in common.

#include "case_syntax.h"

#include <fissura/base/time_table.h>

namespace fissura::detail {

template <class T>
Section<T>& add_other_head_keys(Section<T>& section) {
  return section.key("pressure", &T::pressure, field("Pa"), "", "In place of `pressure_head`.")
      .key("piezometric_head", &T::piezometric_head, field("m"), "",
           "Pressure head plus elevation, in place of `pressure_head`.");
}

template <class T>
Section<T>& add_head_keys(Section<T>& section, const std::string& meaning) {
  return add_other_head_keys(
      section.key("pressure_head", &T::pressure_head, field("m"), "", meaning));
}

inline Syntax<std::array<double, 2>> period_syntax() {
  const auto times = list_of(moment());
  return {times.shape, [times](std::array<double, 2>& period, const CaseNode& node) {
            std::vector<double> given;
            times.read(given, node);
            if (given.size() != 2)
              node.fail("expected a start and an end, such as [0, 1 d].");
            period = {without_rounding(given[0]), without_rounding(given[1])};
          }};
}

} // namespace fissura::detail
