#pragma once

#include <fissura/discretization/flow/flow_state.h>
#include <fissura/discretization/flow/storage.h>
#include <fissura/simulation/observer.h>

#include <cstdint>
#include <vector>

namespace fissura {

/// A simulation's state in a form that does not depend on the partition: one record of numbers per
/// cell, the first of which is the cell's element number.
struct Snapshot {
  struct Progress {
    int step = 0;
    double time = 0;
    double planned_time = 0;
    double step_limit = 0;
    SolverWork work;
  } progress;

  struct Records {
    Index length = 0; ///< Of one.
    std::vector<double> values;
  };
  /// When taken: of the owned cells. To restore: of at least all local cells, ghosts included.
  Records rock, fractures;

  /// A simulation with automatic storage goes on with lumped storage from a state that had it.
  Storage storage = Storage::lumped;
  Records fronts{};      ///< With automatic storage: one for each ThinFront of those rock cells.
  double head_range = 0; ///< m; the scale of the steps' error control.
  /// The same on all ranks. A well that is not among them starts at rest.
  std::vector<std::string> well_names{};
  std::vector<WellState> wells{};
};

} // namespace fissura
