#include <fissura/discretization/flow/hybrid_darcy.templates.h>
#include <fissura/discretization/flow/mixed_darcy.h>

namespace fissura {

template class HybridDarcy<2>;
template class HybridDarcy<3>;
template class MixedDarcy<2>;
template class MixedDarcy<3>;

} // namespace fissura
