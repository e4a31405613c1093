#include <fissura/discretization/spaces/p0_space.h>
#include <fissura/discretization/spaces/p1_space.h>
#include <fissura/discretization/spaces/rt0_space.h>
#include <fissura/discretization/spaces/trace_space.h>

namespace fissura {

template class P0Space<2>;
template class P0Space<3>;
template class P1Space<2>;
template class P1Space<3>;
template class RT0Space<2>;
template class RT0Space<3>;
template class TraceSpace<2>;
template class TraceSpace<3>;

} // namespace fissura
