#include <fissura/discretization/boundary_assignment.templates.h>
#include <fissura/discretization/cell_materials.templates.h>

namespace fissura {

template class CellMaterials<2>;
template class CellMaterials<3>;
template BoundaryAssignment assign_boundaries(const Mesh<2>&, const Model&);
template BoundaryAssignment assign_boundaries(const Mesh<3>&, const Model&);

} // namespace fissura
