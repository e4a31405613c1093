#pragma once

#include <fissura/io/run.h>

namespace fissura {

/// One field of all cells of a medium, by ascending element number.
struct CellArray {
  std::vector<Index> shape; ///< The number of cells, and then the shape of one value.
  std::vector<double> values;
  bool is_integer = false;
};

/// A case of either dimension that a program steps, changes and reads. It writes no file.
/// All but the plain accessors are collective, and return the same on all ranks.
class CaseSimulation {
public:
  /// Meshes and checks, and solves nothing yet. The options' folder and `resume` are not used.
  explicit CaseSimulation(const Case& description, const RunOptions& options = {});
  CaseSimulation(const CaseSimulation&) = delete;
  CaseSimulation& operator=(const CaseSimulation&) = delete;
  ~CaseSimulation();

  /// Takes the case's steps up to `time`; past its end, the last ones go on. A case without steps
  /// takes a single one. If it throws, the state is that of the last step that converged.
  void advance_to(double time);

  /// Goes on from the present state with other values, conditions or steps.
  /// Both of these throw InputError, and change nothing, for a case with another mesh.
  void set_case(const Case& description);

  /// Returns to before t = 0, on the same mesh.
  void restart(const Case& description);

  double time() const;
  double end_time() const; ///< Of the case.
  int dimension() const;
  const std::vector<std::string>& notes() const; ///< As in summary.json.

  /// Those of the result files, with `displacement` at the centres; and `centre`, `corners` and
  /// `measure`, which is the volume, area or length.
  std::vector<std::string> field_names(Medium medium) const;

  /// Solves for t = 0 if that is not done. Throws InputError for an unknown name.
  CellArray field(Medium medium, const std::string& name);

  /// Collective. What run_case() would have in a CSV file by now, without so many bytes at its
  /// start. Empty if there is none.
  std::string table(const std::string& file_name, std::size_t skipped = 0) const;

  class Implementation;

private:
  std::unique_ptr<Implementation> implementation_;
};

} // namespace fissura
