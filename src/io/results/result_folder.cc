#include "result_folder.h"

#include "../output_file.h"

#include <fissura/base/errors.h>
#include <fissura/base/text.h>

#include <fnmatch.h>

#include <fstream>
#include <iomanip>

namespace fissura::detail {
namespace {

namespace fs = std::filesystem;

std::vector<fs::path> result_files(const fs::path& folder) {
  std::vector<fs::path> files;
  for (const auto& entry : fs::directory_iterator(folder))
    for (const char* pattern :
         {"rock.pvd", "fractures.pvd", "rock_[0-9][0-9][0-9][0-9][0-9][0-9].vtu",
          "fractures_[0-9][0-9][0-9][0-9][0-9][0-9].vtu", "probes.csv", "lines.csv", "balance.csv",
          "convergence.csv", "summary.json", "report.html", "checkpoint.bin"})
      if (fnmatch(pattern, entry.path().filename().c_str(), 0) == 0)
        files.push_back(entry.path());
  return files;
}

bool has_finished(const fs::path& folder) {
  std::ifstream summary(folder / "summary.json");
  std::string text;
  std::getline(summary, text, ',');
  return text.find(R"("status": "ok")") != std::string::npos;
}

} // namespace

std::string series_file_name(const std::string& series, int index) {
  return concat(series, "_", std::setfill('0'), std::setw(6), index, ".vtu");
}

void prepare_result_folder(const fs::path& folder) {
  try {
    fs::create_directories(folder);
    write_file(folder / ".writable", "\n"); // before anything is moved
    fs::remove(folder / ".writable");
    const auto earlier = result_files(folder);
    if (earlier.empty())
      return;
    const fs::path shelf = folder / (has_finished(folder) ? "previous" : "previous_unfinished");
    fs::create_directories(shelf);
    for (const auto& file : result_files(shelf))
      fs::remove(file);
    for (const auto& file : earlier)
      fs::rename(file, shelf / file.filename());
  } catch (const fs::filesystem_error& error) {
    throw Error(concat("Cannot write to the folder '", folder.string(),
                       "': ", error.code().message(), "."));
  }
}

} // namespace fissura::detail
