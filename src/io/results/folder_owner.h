#pragma once

// A folder's `.fissura-case` has the path of the case file whose results it holds. The path starts
// from the folder, so both may move together. A case without a file has an empty one.

#include <filesystem>

namespace fissura::detail {

void claim_for_case(const std::filesystem::path& folder, const std::filesystem::path& case_file);

/// Throws InputError if another case has claimed the folder. A run that `resumes` may take the
/// place of a case whose file is gone, as after a change of its name.
void refuse_if_of_another_case(const std::filesystem::path& folder,
                               const std::filesystem::path& case_file, bool resumes = false);

} // namespace fissura::detail
