#pragma once

#include "../results/standard_fields.h"

#include <fissura/io/run/case_simulation.h>

namespace fissura::detail {

/// Calls use(cell) with a rock or a fracture cell.
template <int dim, class Function>
auto with_cell(const Mesh<dim>& mesh, Medium medium, Index c, Function use) {
  return medium == Medium::rock ? use(mesh.rock[c]) : use(mesh.fractures[c]);
}

/// The fields of one medium, each as an array on all ranks.
template <int dim>
class CellArrays {
public:
  CellArrays(const Solution<dim>& solution, const std::vector<OutputField>& further, Medium medium)
      : solution_(solution), medium_(medium),
        fields_(standard_fields<dim>(solution.model(),
                                     solution.problem().materials.has_water_table())) {
    using S = Solution<dim>;
    fields_.insert(fields_.end(), further.begin(), further.end());
    if (solution.model().has_mechanics())
      fields_.emplace_back("displacement", [](const S& s, Medium m, Index c) {
        Location centre{true, c};
        std::fill_n(centre.weights.begin(), n_corners(m), 1.0 / n_corners(m));
        return s.displacement(m, centre);
      });
    const auto of_mesh = [&](const char* name, auto value) {
      fields_.emplace_back(name, [value](const S& s, Medium m, Index c) {
        return with_cell(s.mesh(), m, c, [&](const auto& cell) { return value(s.mesh(), cell); });
      });
    };
    using M = Mesh<dim>;
    of_mesh("element", [](const M&, const auto& cell) { return cell.tag.number; });
    of_mesh("region", [](const M& m, const auto& cell) { return m.regions.id_of(cell.tag.label); });
    of_mesh("centre", [](const M& m, const auto& cell) { return Vec<3>(m.site(cell).x); });
    of_mesh("measure", [](const M& m, const auto& cell) { return m.shape(cell).measure; });
  }

  std::vector<std::string> names() const {
    std::vector<std::string> all;
    for (const OutputField& field : fields_)
      if (field.is_in(medium_))
        all.push_back(field.name());
    all.emplace_back("corners");
    return all;
  }

  /// Collective.
  CellArray gather(const std::string& name) const {
    const Mesh<dim>& mesh = solution_.mesh();
    if (name == "corners")
      return gather({n_corners(medium_), 3}, false, [&](Index c, double* out) {
        with_cell(mesh, medium_, c, [&](const auto& cell) {
          for (const int k : mesh.corner_order(cell.nodes))
            out = std::copy_n(components_of(mesh.frame.point(mesh.nodes[cell.nodes[k]].position)),
                              3, out);
        });
      });
    for (const OutputField& field : fields_)
      if (field.name() == name && field.is_in(medium_))
        return gather(std::vector<Index>(field.components() == 9 ? 2 : field.components() / 3, 3),
                      field.is_integer(),
                      [&](Index c, double* out) { field.evaluate(solution_, medium_, c, out); });
    throw InputError(concat("These cells have no field '", name, "'.", suggestion(name, names()),
                            " Their fields: ", join(names()), "."));
  }

private:
  static int n_corners(Medium medium) { return medium == Medium::rock ? dim + 1 : dim; }

  CellArray gather(std::vector<Index> shape, bool is_integer,
                   const std::function<void(Index, double*)>& write) const {
    const Mesh<dim>& mesh = solution_.mesh();
    const std::size_t width = std::accumulate(shape.begin(), shape.end(), 1, std::multiplies<>());
    std::vector<GlobalIndex> numbers(
        (medium_ == Medium::rock ? mesh.rock_layout : mesh.fracture_layout).n_owned);
    std::vector<double> values(numbers.size() * width);
    collectively(mesh.comm, [&] {
      for (Index c = 0; c < count(numbers); ++c) {
        numbers[c] = with_cell(mesh, medium_, c, [](const auto& cell) { return cell.tag.number; });
        write(c, &values[c * width]);
      }
    });
    numbers = gather_records(numbers, mesh.comm);
    values = gather_records(values, mesh.comm);
    std::vector<Index> order(numbers.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(),
              [&](Index a, Index b) { return numbers[a] < numbers[b]; });
    CellArray array{std::move(shape), {}, is_integer};
    for (const Index c : order)
      std::copy_n(&values[c * width], width, std::back_inserter(array.values));
    broadcast(array.values, mesh.comm);
    array.shape.insert(array.shape.begin(), static_cast<Index>(array.values.size() / width));
    return array;
  }

  Solution<dim> solution_;
  Medium medium_;
  std::vector<OutputField> fields_;
};

} // namespace fissura::detail
