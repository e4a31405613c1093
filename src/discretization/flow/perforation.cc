#include <fissura/discretization/flow/wells/perforation.templates.h>

namespace fissura {

template Perforations<2> perforate(const DiscreteModel<2>&);
template Perforations<3> perforate(const DiscreteModel<3>&);
template std::vector<Index> fractures_cut_by(const DiscreteModel<2>&, Index);
template std::vector<Index> fractures_cut_by(const DiscreteModel<3>&, Index);

} // namespace fissura
