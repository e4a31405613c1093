#include <fissura/discretization/biot_coupling.h>

namespace fissura {

template class BiotCoupling<2>;
template class BiotCoupling<3>;

} // namespace fissura
