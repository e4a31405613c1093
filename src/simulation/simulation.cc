#include <fissura/simulation/simulation.templates.h>

namespace fissura {

template class SimulationBase<2>;
template class SimulationBase<3>;

} // namespace fissura
