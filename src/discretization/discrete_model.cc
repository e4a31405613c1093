#include <fissura/discretization/boundary_assignment.templates.h>
#include <fissura/discretization/cell_materials.templates.h>
#include <fissura/discretization/excavation.templates.h>

namespace fissura {

template class CellMaterials<2>;
template class CellMaterials<3>;
template BoundaryAssignment assign_boundaries(const Mesh<2>&, const Model&, double,
                                              const Excavation&);
template BoundaryAssignment assign_boundaries(const Mesh<3>&, const Model&, double,
                                              const Excavation&);
template Excavation excavate(const Mesh<2>&, const Model&, const Excavation&, CellMaterials<2>&);
template Excavation excavate(const Mesh<3>&, const Model&, const Excavation&, CellMaterials<3>&);

} // namespace fissura
