#pragma once

#include <fissura/base/text.h>
#include <fissura/discretization/mechanics/support_forces.h>
#include <fissura/model/model.h>

namespace fissura::detail {

/// What a user must not overlook in the last forces of the supports.
inline std::vector<std::string> support_notes(const Model& model,
                                              const std::vector<SupportForces>& forces) {
  std::vector<std::string> notes;
  for (Index i = 0; i < count(forces); ++i) {
    const Support& support = model.supports[i];
    if (forces[i].axial_force == 0 && forces[i].moment == 0)
      notes.push_back(concat("The support '", support.name,
                             "' carries nothing: it was not installed, or nothing moved since."));
    else if (support.liner && forces[i].utilisation > 1)
      notes.push_back(concat("The liner '", support.name, "' is stressed to ",
                             std::round(100 * forces[i].utilisation),
                             " % of its strength. It would fail, but is computed as elastic."));
  }
  return notes;
}

} // namespace fissura::detail
