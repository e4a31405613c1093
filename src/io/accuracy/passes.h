#pragma once

#include "curves.h"
#include "indicator.h"
#include "mesh_round.h"

#include <fissura/io/case/case_file.h>

namespace fissura::detail {

/// The course of a run from one mesh to the next, on rank 0. The folder keeps it as `passes.bin`.
///
/// Each pass solves the whole case. The next one's mesh is bisected where the indicators ask for
/// it, and the two differ by about the finer one's error.
class Passes {
public:
  /// Nothing if the folder has no such file. Throws InputError if it is damaged.
  static std::optional<Passes> kept_in(const std::filesystem::path& folder);
  void keep_in(const std::filesystem::path& folder) const;
  static void remove_from(const std::filesystem::path& folder);

  /// Of the present pass.
  MeshData mesh_from(MeshData first) const;

  /// After the present pass, which had this mesh. Either it is the last, and has a verdict, or this
  /// goes on to the next. Returns a sentence on it.
  std::string judge(const QuantityCurves& curves, const std::vector<Indicator>& indicators,
                    const MeshData& mesh, const Accuracy& accuracy, bool may_localise);
  /// The same for a pass that ends in a limit: a time of collapse, or a factor of safety. A coarse
  /// mesh overstates those. Returns its relative error, or NaN.
  double judge_limit(double limit, const std::vector<Indicator>& indicators, const MeshData& mesh,
                     const Accuracy& accuracy);
  const std::string& obstacle() const { return obstacle_; }
  /// The present pass has failed for this reason. The one before it is run again, as the last.
  void step_back(const std::string& reason);

  /// The present pass is the last, and for this reason its error is not known.
  void give_up(const std::string& reason);

  /// Gives the summary the verdict and the quantities.
  void report(const QuantityCurves& curves, const Accuracy& accuracy, Summary& summary) const;

  int number = 1;
  int order = 0;           ///< Of the displacement.
  bool is_refined = false; ///< Whether the mesh is, at all.
  bool is_last = false;
  std::string first_mesh, settings; ///< What it rests on: a checksum, and the case's keys.
  std::vector<MeshRound> rounds;

private:
  bool plan_next(const std::vector<Indicator>& indicators, const MeshData& mesh,
                 const Accuracy& accuracy, double excess, double usual);
  double share_left(const std::vector<Indicator>& indicators, double tolerance) const;
  template <class Self, class Visitor>
  static void for_each_member(Self& self, Visitor visit);

  std::string obstacle_;                 ///< Why no further pass follows.
  QuantityCurves curves_;                ///< Of the pass before.
  std::map<std::string, double> errors_; ///< By quantity, of the last pass that was judged.
  std::map<std::string, double> absolute_errors_;  ///< The same in the quantities' units.
  std::map<std::string, double> indicator_errors_; ///< The same by indicator.
  double limit_ = 0;                               ///< Of the pass before, if it had one.
  double planned_share_ = 1; ///< Of its error that the present pass should leave.
};

} // namespace fissura::detail
