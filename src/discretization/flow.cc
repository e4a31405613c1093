#include <fissura/discretization/flow/hybrid_darcy.templates.h>
#include <fissura/discretization/flow/mixed_darcy.h>
#include <fissura/discretization/flow/wells/perforation.templates.h>

namespace fissura {

template std::vector<Perforation<2>> perforate(const DiscreteModel<2>&);
template std::vector<Perforation<3>> perforate(const DiscreteModel<3>&);
template class HybridDarcy<2>;
template class HybridDarcy<3>;
template class MixedDarcy<2>;
template class MixedDarcy<3>;

} // namespace fissura
