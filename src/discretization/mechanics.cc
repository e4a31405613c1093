#include <fissura/discretization/mechanics/contact_operator.templates.h>
#include <fissura/discretization/mechanics/dirichlet_conditions.templates.h>
#include <fissura/discretization/mechanics/elasticity.h>
#include <fissura/discretization/mechanics/loose_blocks.templates.h>

namespace fissura {

template class DirichletConditions<2>;
template class DirichletConditions<3>;
template class detail::LooseBlocks<2>;
template class detail::LooseBlocks<3>;
template class Elasticity<2>;
template class Elasticity<3>;
template class ContactOperator<2>;
template class ContactOperator<3>;

} // namespace fissura
