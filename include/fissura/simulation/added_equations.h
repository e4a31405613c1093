#pragma once

#include <fissura/base/distributed_space.h>
#include <fissura/simulation/added_equation.h>
#include <fissura/simulation/stepped.h>

namespace fissura::detail {

/// The added equations of a simulation, and their values. All functions but empty() are collective.
template <int dim>
class AddedEquations {
public:
  /// It refers to the mesh.
  explicit AddedEquations(const Mesh<dim>& mesh) : mesh_(mesh) {}

  bool empty() const { return equations_.empty(); }

  /// Its values are 0 until start().
  void add(const std::string& name, std::shared_ptr<AddedEquation<dim>> equation) {
    if (!equation || name.empty() || values.now.count(name) != 0)
      throw InputError("An added equation needs an object and a name of its own, unlike '" + name +
                       "'.");
    if (empty()) {
      rock_.emplace(mesh_.rock_layout, 1, mesh_.comm);
      fractures_.emplace(mesh_.fracture_layout, 1, mesh_.comm);
    }
    equations_.emplace_back(name, std::move(equation));
    values.now[name] = {std::vector<double>(mesh_.rock.size()),
                        std::vector<double>(mesh_.fractures.size())};
  }

  void start(const Solution<dim>& solution) {
    for (const auto& entry : equations_)
      take(entry.first, [&] { return entry.second->initial_values(solution); });
  }

  /// In the order of their adding, so that each sees the new values of those before it.
  void advance(const Solution<dim>& solution, double step_size, const SideFlows<dim>& outflows) {
    for (const auto& entry : equations_)
      take(entry.first, [&] {
        return entry.second->advance({solution, step_size, values.old.at(entry.first), outflows});
      });
  }

  Stepped<AddedValues> values;

private:
  template <class Function>
  void take(const std::string& name, const Function& compute) {
    CellValues result;
    call_host(mesh_.comm, [&] {
      result = compute();
      fit(name, result.rock, mesh_.rock_layout);
      fit(name, result.fractures, mesh_.fracture_layout);
    });
    rock_->update_ghosts(result.rock);
    fractures_->update_ghosts(result.fractures);
    values.now[name] = std::move(result);
  }

  static void fit(const std::string& name, std::vector<double>& cells, const IndexLayout& layout) {
    if (count(cells) != layout.n_owned && count(cells) != layout.n_local())
      throw InputError(concat("The equation '", name, "' returns ", cells.size(), " values for ",
                              layout.n_local(), " cells."));
    if (!std::all_of(cells.begin(), cells.begin() + layout.n_owned,
                     [](double value) { return std::isfinite(value); }))
      throw ConvergenceError("The equation '" + name + "' returns values that are not finite.");
    cells.resize(layout.n_local());
  }

  const Mesh<dim>& mesh_;
  std::vector<std::pair<std::string, std::shared_ptr<AddedEquation<dim>>>> equations_;
  std::optional<DistributedSpace> rock_, fractures_;
};

} // namespace fissura::detail
