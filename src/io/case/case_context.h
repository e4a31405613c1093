#pragma once

#include "calendar.h"

#include <fissura/base/parallel.h>

#include <filesystem>

namespace fissura::detail {

/// What the values of one case share.
struct CaseContext {
  std::map<std::string, CaseLog> logs; ///< By the path of the mapping with the key `table`.
  std::vector<std::filesystem::path> files;
  std::optional<Calendar> calendar;
  std::map<std::string, Field> given_fields; ///< See CaseInput::fields.

  // From reading the values:
  std::vector<std::string> notes;
  std::map<std::string, std::array<double, 2>> spans; ///< Of the logs, since t = 0.

  /// Throws InputError for a log whose rows lie far from a run with this end.
  void refuse_distant_logs(double end) const;
};

/// Collective. Reads the logs that the case names, and points each node to the context.
std::unique_ptr<CaseContext> attach_context(CaseNode& root, const std::filesystem::path& folder,
                                            MPI_Comm comm);

} // namespace fissura::detail
