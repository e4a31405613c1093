#include "folder_owner.h"

#include "../output_file.h"
#include "result_files.h"

#include <fissura/base/errors.h>
#include <fissura/base/text.h>

namespace fissura::detail {
namespace {

constexpr const char* claim_name = ".fissura-case";

std::string claim_of(const std::filesystem::path& folder, const std::filesystem::path& case_file) {
  std::error_code leaves_it_empty;
  return case_file.empty() ? ""
                           : std::filesystem::relative(case_file, folder, leaves_it_empty).string();
}

} // namespace

void claim_for_case(const std::filesystem::path& folder, const std::filesystem::path& case_file) {
  write_file(folder / claim_name, claim_of(folder, case_file));
}

void refuse_if_of_another_case(const std::filesystem::path& folder,
                               const std::filesystem::path& case_file, bool resumes) {
  constexpr std::size_t longest_path = 1 << 14;
  std::error_code unreadable;
  if (!std::filesystem::is_regular_file(folder / claim_name, unreadable))
    return;
  const std::string owner = start_of_file(folder / claim_name, longest_path);
  std::error_code missing;
  if (owner != claim_of(folder, case_file) &&
      (!resumes || (!owner.empty() && std::filesystem::exists(folder / owner, missing))))
    throw InputError(
        concat("'", folder.string(), "' holds the results of another case, ",
               owner.empty() ? "which had no file"
                             : "'" + (folder / owner).lexically_normal().string() + "'",
               ". Choose another --output. To hand the folder to this case, delete its ",
               claim_name, "."));
}

} // namespace fissura::detail
