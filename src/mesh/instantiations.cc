#include <fissura/mesh/mesh.templates.h>
#include <fissura/mesh/point_location.templates.h>

namespace fissura {

template Mesh<2> build_mesh(MeshData, const std::vector<Selection>&, MPI_Comm, Partitioner);
template Mesh<3> build_mesh(MeshData, const std::vector<Selection>&, MPI_Comm, Partitioner);
template std::vector<Location> locate(const Mesh<2>&, const std::vector<Point>&, Medium);
template std::vector<Location> locate(const Mesh<3>&, const std::vector<Point>&, Medium);

} // namespace fissura
