#pragma once

#include <fissura/base/distributed_space.h>
#include <fissura/base/steering.h>
#include <fissura/simulation/added_equation.h>
#include <fissura/simulation/state.h>

namespace fissura::detail {

/// The added equations of a simulation, with their values and memories. All functions that are not
/// const are collective.
template <int dim>
class AddedEquations {
public:
  /// It refers to the problem, whose materials it makes feel the influence.
  explicit AddedEquations(DiscreteModel<dim>& problem) : problem_(problem), mesh_(problem.mesh) {}

  bool empty() const { return equations_.empty(); }

  /// Its values are 0 until start().
  void add(const std::string& name, std::shared_ptr<AddedEquation<dim>> equation) {
    if (!equation || name.empty() || values.now.count(name) != 0)
      throw InputError("An added equation needs an object and a name of its own, unlike '" + name +
                       "'.");
    if (empty())
      value_spaces_.emplace(mesh_, std::array{1, 1});
    const std::array<int, 2> lengths = equation->memory_lengths();
    values.now[name] = value_spaces_->zeros;
    equations_.push_back({name, std::move(equation), {mesh_, lengths}});
    memories.now[name] = std::move(equations_.back().memory_spaces.zeros);
  }

  void declare_fields(State& state) {
    const auto declare = [&](Stepped<AddedValues>& kept, const std::string& prefix,
                             const std::string& name, const Spaces& spaces) {
      for (const auto& [entity, part, width] :
           {std::tuple(Snapshot::Entity::rock_cell, &CellValues::rock, spaces.rock.block()),
            std::tuple(Snapshot::Entity::fracture_cell, &CellValues::fractures,
                       spaces.fractures.block())})
        state.declare(kept, FieldSpec{entity, prefix + name, width}.integrated(),
                      [name, part = part, n = width](AddedValues& now, Index c, State::Row& row) {
                        std::vector<double>& numbers = now.at(name).*part;
                        for (int k = 0; k < n; ++k)
                          row(numbers[static_cast<std::size_t>(c) * n + k]);
                      });
    };
    for (const Entry& entry : equations_) {
      declare(values, "added.", entry.name, *value_spaces_);
      declare(memories, "memory.", entry.name, entry.memory_spaces);
    }
  }

  bool acts_back() const {
    return std::any_of(equations_.begin(), equations_.end(),
                       [](const Entry& entry) { return entry.acts_back(); });
  }

  bool needs_exact_flows() const {
    return std::any_of(equations_.begin(), equations_.end(),
                       [](const Entry& entry) { return entry.equation->needs_exact_flows(); });
  }

  bool allow_lead() const {
    return std::all_of(equations_.begin(), equations_.end(),
                       [](const Entry& entry) { return entry.equation->allows_lead(); });
  }

  void on_lead(double factor) {
    for (const Entry& entry : equations_)
      entry.equation->on_lead(values.now.at(entry.name), memories.now.at(entry.name), factor);
  }

  void on_new_model() {
    for (const Entry& entry : equations_)
      entry.equation->on_new_model();
  }

  /// Before anything is solved.
  void prepare(const Solution<dim>& solution) {
    for (const Entry& entry : equations_)
      if (entry.acts_back())
        values.now[entry.name] =
            checked(entry, [&] { return entry.equation->initial_values(solution); });
    impose(values.now);
    problem_.materials.old_stored_fluid = {};
  }

  void start(const Solution<dim>& solution) {
    for (const Entry& entry : equations_) {
      CellValues& memory = memories.now[entry.name];
      values.now[entry.name] = checked(entry, [&] {
        CellValues result = entry.equation->initial_values(solution);
        entry.equation->start_memory(solution, memory);
        return result;
      });
      entry.memory_spaces.update_ghosts(memory);
    }
  }

  /// After start(); see AddedEquation::steady_values(). Returns whether any that acts back has
  /// some.
  bool find_steady(const Solution<dim>& solution, const SideFlows<dim>& outflows, bool is_last) {
    bool acts = false;
    for (const Entry& entry : equations_) {
      CellValues& memory = memories.now[entry.name];
      const CellValues old = values.now[entry.name];
      values.now[entry.name] = checked(entry, [&] {
        const auto steady =
            entry.equation->steady_values({solution, HUGE_VAL, old, outflows, memory}, is_last);
        acts |= steady && entry.acts_back();
        return steady.value_or(old);
      });
      entry.memory_spaces.update_ghosts(memory);
    }
    return acts;
  }

  /// After their values and memories have been restored.
  void on_restore() {
    for (const Entry& entry : equations_)
      entry.equation->on_restore(memories.now.at(entry.name));
    impose(values.now);
  }

  void begin_step() {
    impose(values.old);
    problem_.materials.old_stored_fluid = problem_.materials.influence.stored_fluid;
  }

  /// In the order of their adding, so that each sees the new values of those before it. With a
  /// `reduction` it is a trial of those that act back.
  void advance(const Solution<dim>& solution, double step_size, const SideFlows<dim>& outflows,
               double reduction = 0) {
    for (const Entry& entry : equations_) {
      if (reduction > 0 && !entry.acts_back())
        continue;
      CellValues& memory = memories.now[entry.name] = memories.old.at(entry.name);
      values.now[entry.name] = checked(entry, [&] {
        return entry.equation->advance(
            {solution, step_size, values.old.at(entry.name), outflows, memory, reduction});
      });
      if (reduction == 0)
        entry.memory_spaces.update_ghosts(memory);
    }
    if (reduction == 0)
      impose(values.now);
  }

  /// Moves the values of those that can foresee the step, from the flows of the last one.
  void predict(const Solution<dim>& solution, double step_size, const SideFlows<dim>& outflows) {
    constexpr double reduction = steering::coupling::inner_reduction;
    for (const Entry& entry : equations_)
      if (entry.acts_back())
        values.now[entry.name] = checked(entry, [&] {
          const CellValues& old = values.old.at(entry.name);
          return entry.equation
              ->predict({solution, step_size, old, outflows, memories.now[entry.name], reduction})
              .value_or(old);
        });
  }

  /// Makes the materials feel these values.
  void impose(const AddedValues& given) {
    Influence& influence = problem_.materials.influence = {};
    for (const Entry& entry : equations_)
      if (entry.acts_back())
        call_host(mesh_.comm, [&] { entry.equation->influence(given.at(entry.name), influence); });
  }

  /// The present values as Heads::added.
  std::vector<double> packed() const {
    std::vector<double> all;
    for (const Entry& entry : equations_)
      for (const auto part : {&CellValues::rock, &CellValues::fractures})
        if (const double scale = entry.equation->head_per_value(); scale > 0)
          for (const double value : values.now.at(entry.name).*part)
            all.push_back(scale * value);
    return all;
  }

  AddedValues unpacked(const std::vector<double>& all) const {
    AddedValues result;
    auto next = all.begin();
    for (const Entry& entry : equations_)
      for (const auto part : {&CellValues::rock, &CellValues::fractures})
        if (const double scale = entry.equation->head_per_value(); scale > 0)
          for (double& value : result[entry.name].*part = value_spaces_->zeros.*part)
            value = *next++ / scale;
    return result;
  }

  std::map<std::string, TransportBalance> balances() const {
    std::map<std::string, TransportBalance> all;
    for (const Entry& entry : equations_)
      if (auto balance = entry.equation->balance())
        all[entry.name] = std::move(*balance);
    return all;
  }

  Stepped<AddedValues> values, memories;

private:
  /// For some numbers in each cell.
  struct Spaces {
    Spaces(const Mesh<dim>& mesh, const std::array<int, 2>& lengths)
        : rock(mesh.rock_layout, lengths[0], mesh.comm),
          fractures(mesh.fracture_layout, lengths[1], mesh.comm),
          zeros{std::vector<double>(mesh.rock.size() * lengths[0]),
                std::vector<double>(mesh.fractures.size() * lengths[1])} {}

    void update_ghosts(CellValues& numbers) const {
      if (rock.block() > 0)
        rock.update_ghosts(numbers.rock);
      if (fractures.block() > 0)
        fractures.update_ghosts(numbers.fractures);
    }

    DistributedSpace rock, fractures;
    CellValues zeros;
  };

  struct Entry {
    std::string name;
    std::shared_ptr<AddedEquation<dim>> equation;
    Spaces memory_spaces;

    bool acts_back() const { return equation->head_per_value() > 0; }
  };

  template <class Function>
  CellValues checked(const Entry& entry, const Function& compute) const {
    CellValues result;
    call_host(mesh_.comm, [&] {
      result = compute();
      fit(entry.name, result.rock, mesh_.rock_layout);
      fit(entry.name, result.fractures, mesh_.fracture_layout);
    });
    value_spaces_->update_ghosts(result);
    return result;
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

  DiscreteModel<dim>& problem_;
  const Mesh<dim>& mesh_;
  std::vector<Entry> equations_;
  std::optional<Spaces> value_spaces_;
};

} // namespace fissura::detail
