#include <fissura/discretization/spaces/nodal_space.h>
#include <fissura/discretization/spaces/p0_space.h>
#include <fissura/discretization/spaces/rt0_space.h>
#include <fissura/discretization/spaces/trace_space.h>

namespace fissura {

template class P0Space<2>;
template class P0Space<3>;
template class NodalSpace<2>;
template class NodalSpace<3>;
template class RT0Space<2>;
template class RT0Space<3>;
template class TraceSpace<2>;
template class TraceSpace<3>;

} // namespace fissura
