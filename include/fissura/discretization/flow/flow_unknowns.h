#pragma once

#include <fissura/base/sort_unique.h>
#include <fissura/discretization/spaces/trace_space.h>

namespace fissura::detail {

/// The unknowns of the hybrid system: the traces, and after them the heads of the wells, which the
/// last rank owns. Owned traces keep their local numbers, and all traces their global ones.
template <int dim>
class FlowUnknowns {
public:
  /// Collective. It refers to the space. Every rank gets the wells and the `perforated` traces.
  FlowUnknowns(const TraceSpace<dim>& space, Index n_wells,
               const std::vector<GlobalIndex>& perforated)
      : space_(space), traces_(space.mesh().trace_layout) {
    if (n_wells == 0)
      return;
    const MPI_Comm comm = space.mesh().comm;
    layout_ = traces_;
    layout_.n_global += n_wells;
    if (rank_in(comm) + 1 == size_of(comm))
      layout_.n_owned += n_wells;
    std::vector<GlobalIndex> wanted = perforated;
    for (Index well = 0; well < n_wells; ++well)
      wanted.push_back(of_well(well));
    for (const GlobalIndex number : wanted)
      if (number < layout_.first_owned || number >= layout_.first_owned + layout_.n_owned)
        layout_.ghosts.push_back(number);
    sort_unique(layout_.ghosts);
    distribution_.emplace(layout_, 1, comm);
  }

  const IndexLayout& layout() const { return distribution_ ? layout_ : traces_; }
  const DistributedSpace& distribution() const {
    return distribution_ ? *distribution_ : space_.distribution();
  }

  GlobalIndex of_well(Index well) const { return traces_.n_global + well; }

  /// Local numbers, of local traces.
  template <std::size_t n>
  std::array<Index, n> of_traces(std::array<Index, n> numbers) const {
    for (Index& number : numbers)
      if (distribution_ && !traces_.owns(number))
        number = layout_.local(traces_.global(number));
    return numbers;
  }

private:
  const TraceSpace<dim>& space_;
  const IndexLayout& traces_;
  IndexLayout layout_;
  std::optional<DistributedSpace> distribution_;
};

} // namespace fissura::detail
