#pragma once

#include <fissura/io/case/case_file.h>

#include <map>

namespace fissura::detail {

/// The settings that a run goes on with, and how they have changed on its way. A checkpoint keeps
/// this as text.
class CaseHistory {
public:
  /// `mesh_fields` is a checksum of the values that the mesh carries.
  CaseHistory(const Case& description, const std::string& mesh_fields);

  /// Takes over from the history of a checkpoint at `time`, in a run that is to end at `end`.
  /// Throws InputError if a change would leave old results under a new case.
  /// Returns whether any setting differs, but for those of the accuracy.
  bool follow(const std::string& earlier, double time, double end);

  std::string to_text() const;

  /// For a checkpoint of release 0.1, from the case that its report shows; else empty.
  static std::string text_from_report(const std::filesystem::path& report);

  bool changes_results = false;     ///< After follow(): whether more differs than the end.
  std::vector<std::string> changes; ///< Sentences, the oldest first; and the note on t = 0.

private:
  std::map<std::string, std::string> settings_;
};

} // namespace fissura::detail
