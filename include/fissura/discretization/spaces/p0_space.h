#pragma once

#include <fissura/base/distributed_space.h>
#include <fissura/base/tpetra.h>
#include <fissura/discretization/cell_fields.h>
#include <fissura/discretization/spaces/point_values.h>

namespace fissura {

/// Piecewise constants on rock and fracture cells: the head. A rank has its rock cells first, and
/// then its fracture cells. The shape function of a cell is 1 on it.
template <int dim>
class P0Space {
public:
  /// Collective. It refers to the mesh.
  explicit P0Space(const Mesh<dim>& mesh)
      : mesh_(mesh),
        map_(contiguous_map(mesh.rock_layout.n_owned + mesh.fracture_layout.n_owned, mesh.comm)),
        first_rock_(detail::first_numbers(mesh.rock_layout.n_owned, mesh.comm)),
        first_fracture_(detail::first_numbers(mesh.fracture_layout.n_owned, mesh.comm)),
        rock_(mesh.rock_layout, 1, mesh.comm), fractures_(mesh.fracture_layout, 1, mesh.comm) {}

  const Mesh<dim>& mesh() const { return mesh_; }
  const RCP<const Map>& map() const { return map_; }

  /// The global number of a local cell's unknown; the cell may be a ghost.
  GlobalIndex unknown_of(Medium medium, Index cell) const {
    if (medium == Medium::rock) {
      const GlobalIndex number = mesh_.rock_layout.global(cell);
      return number + first_fracture_[detail::owner_of(number, first_rock_)];
    }
    const GlobalIndex number = mesh_.fracture_layout.global(cell);
    return number + first_rock_[detail::owner_of(number, first_fracture_) + 1];
  }

  /// Collective. By local cell, with the ghosts.
  CellValues cell_values(const Vector& vector) const {
    CellValues values{std::vector<double>(mesh_.rock.size()),
                      std::vector<double>(mesh_.fractures.size())};
    const Index n_rock = mesh_.rock_layout.n_owned;
    std::copy_n(entries(vector), n_rock, values.rock.begin());
    std::copy_n(entries(vector) + n_rock, mesh_.fracture_layout.n_owned, values.fractures.begin());
    rock_.update_ghosts(values.rock);
    fractures_.update_ghosts(values.fractures);
    return values;
  }

  /// From CellValues, Heads or a Stabilization.
  template <class Values>
  Vector vector_of(const Values& values) const {
    Vector vector(map_);
    std::copy_n(values.fractures.begin(), mesh_.fracture_layout.n_owned,
                std::copy_n(values.rock.begin(), mesh_.rock_layout.n_owned, entries(vector)));
    return vector;
  }

  /// Collective. `value(site)` at the centre of each local cell.
  template <class Function>
  CellValues at_centres(const Function& value, double time) const {
    CellValues values;
    collectively(mesh_.comm, [&] {
      values.rock.reserve(mesh_.rock.size());
      for (const auto& cell : mesh_.rock)
        values.rock.push_back(value(mesh_.site(cell, time)));
      for (const auto& cell : mesh_.fractures)
        values.fractures.push_back(value(mesh_.site(cell, time)));
    });
    return values;
  }

  /// Collective. A scalar field at the centres.
  Vector interpolate(const Field& field, double time = 0) const {
    return vector_of(at_centres([&](const Site& site) { return field.scalar(site); }, time));
  }

  /// Collective; all ranks pass the same points, and get all values.
  std::vector<double> evaluate(const Vector& vector, const std::vector<Point>& points,
                               Medium medium = Medium::rock) const {
    const double* values =
        entries(vector) + (medium == Medium::rock ? 0 : mesh_.rock_layout.n_owned);
    return detail::values_at(mesh_, points, medium,
                             [&](const Location& at) { return values[at.cell]; });
  }

private:
  const Mesh<dim>& mesh_;
  RCP<const Map> map_;
  std::vector<GlobalIndex> first_rock_, first_fracture_; ///< By rank.
  detail::DistributedSpace rock_, fractures_;
};

extern template class P0Space<2>;
extern template class P0Space<3>;

} // namespace fissura
