#include <fissura/discretization/transport/transport.templates.h>

namespace fissura {

template class Transport<2>;
template class Transport<3>;

} // namespace fissura
