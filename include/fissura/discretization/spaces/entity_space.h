#pragma once

#include <fissura/base/distributed_maps.h>
#include <fissura/mesh/mesh.h>

namespace fissura {

/// Unknowns on one kind of entity of a mesh. Unknown k of local entity i has the local number
/// i · block + k, and those of this rank come first.
template <int dim>
class EntitySpace {
public:
  const Mesh<dim>& mesh() const { return mesh_; }

  /// Of the owned unknowns. Collective the first time, like local_map().
  const RCP<const Map>& map() const { return distribution_.maps().owned; }

  /// Of the owned unknowns and the ghosts: it turns local numbers into global ones.
  const RCP<const Map>& local_map() const { return distribution_.maps().local; }

  /// Collective. By local unknown.
  std::vector<double> with_ghosts(const Vector& owned) const {
    std::vector<double> values(n_local_);
    std::copy_n(entries(owned), local_size(owned), values.begin());
    distribution_.update_ghosts(values);
    return values;
  }

  const detail::DistributedSpace& distribution() const { return distribution_; }

protected:
  /// Collective. It refers to the mesh.
  EntitySpace(const Mesh<dim>& mesh, const IndexLayout& layout, int block)
      : mesh_(mesh), distribution_(layout, block, mesh.comm), n_local_(layout.n_local() * block) {}

private:
  const Mesh<dim>& mesh_;
  detail::DistributedSpace distribution_;
  Index n_local_;
};

} // namespace fissura
