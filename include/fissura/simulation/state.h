#pragma once

#include <fissura/simulation/snapshot.h>
#include <fissura/simulation/stepped.h>

#include <climits>
#include <cmath>
#include <deque>
#include <optional>

namespace fissura::detail {

struct FieldSpec {
  Snapshot::Entity entity;
  std::string name;
  Index width = 1; ///< Numbers per entity, the same on all ranks. At 0 nothing is saved.
  /// Which saved numbers it can take; by default all.
  std::function<bool(double)> admits{};
  /// With this value, a saved state may lack the field, or have it where the width is now 0.
  std::optional<double> fallback{};
  double of_new_well = 0; ///< For a well that the saved state lacks.
  /// Whether it is a store that an equation integrates over time; see StepLead. No two entities may
  /// share its numbers.
  bool is_integrated = false;
  bool may_differ_in_width = false; ///< Then it takes its fallback.

  FieldSpec integrated() const {
    FieldSpec spec = *this;
    spec.is_integrated = true;
    return spec;
  }
};

/// For FieldSpec::admits, where the field is kept as an int.
inline bool is_count(double number) {
  return number >= 0 && number <= INT_MAX && number == std::floor(number);
}

/// Every unknown and every history of a simulation, by name. The parts keep the numbers in types of
/// their own, which must outlive this. A declared field is taken back with a step, and is saved and
/// restored on any number of ranks.
class State {
public:
  /// A field passes the numbers of one entity through this, in an order that does not depend on the
  /// partition. It reads them to save them, or sets them to restore them.
  class Row {
  public:
    template <class Number>
    void operator()(Number& number) {
      if (saved_ != nullptr)
        saved_->push_back(number);
      else
        number = static_cast<Number>(*next_++);
    }

  private:
    friend class State;
    std::vector<double>* saved_ = nullptr;
    const double* next_ = nullptr;
  };

  /// For each kind of entity and each local one: its row in a snapshot, or no_index for a new well.
  using Rows = std::map<Snapshot::Entity, std::vector<Index>>;

  /// `visit(part.now, index, row)` gives the numbers of a local entity. All of `part` is committed
  /// and rolled back, also what follows from its fields.
  template <class Part, class Visitor>
  void declare(Stepped<Part>& part, FieldSpec spec, Visitor visit) {
    const bool is_integrated = spec.is_integrated || parts_[&part].is_integrated;
    parts_[&part] = {[&part] { part.keep(); }, [&part] { part.undo(); }, is_integrated};
    declare(std::move(spec), [&part, visit](Index i, Row& row) { visit(part.now, i, row); });
  }

  /// A field that stays when a step is taken back.
  void declare(FieldSpec spec, std::function<void(Index, Row&)> visit);

  /// Makes the present values those that roll_back() returns to.
  void commit();
  void roll_back();

  /// Adds a field for each integrated one, with its change in the last step. It has no numbers
  /// unless `are_kept`.
  void declare_trends(bool are_kept);
  /// After commit(): adds `factor` times their trends to the integrated fields, now and old.
  /// `counts` are those of the local entities.
  void lead(double factor, const std::map<Snapshot::Entity, Index>& counts);
  /// The step since lead() stands.
  void note_trends();

  /// Fills in the fields of tables that have their keys.
  void save(Snapshot& snapshot) const;
  /// Throws InputError, with the field's name, unless the snapshot has just the declared fields.
  void check(const Snapshot& snapshot) const;
  /// After check().
  void load(const Snapshot& snapshot, const Rows& rows);

private:
  struct Declared {
    FieldSpec spec;
    std::function<void(Index, Row&)> visit;
  };
  struct Steps {
    std::function<void()> commit, roll_back;
    bool is_integrated = false; ///< Any of its fields.
  };

  struct Trend {
    std::size_t field;
    std::vector<double> change{}, start{};
  };

  std::vector<double> numbers_of(const Declared& field, Index n_rows) const;
  void set_numbers(const Declared& field, const std::vector<double>& numbers) const;

  std::vector<Declared> fields_;
  std::deque<Trend> trends_;
  bool is_led_ = false;
  std::map<const void*, Steps> parts_;
};

} // namespace fissura::detail
