#pragma once

#include <filesystem>
#include <string>

namespace fissura::detail {

/// "rock_000003.vtu" for the series "rock" and the index 3.
std::string series_file_name(const std::string& series, int index);

/// Creates the folder, and moves an earlier run's files, all of them, to `previous/`. Those of a
/// run that did not finish go to `previous_unfinished/`, so they never displace a finished one.
/// Other files are left alone.
void prepare_result_folder(const std::filesystem::path& folder);

} // namespace fissura::detail
