#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace fissura::detail {

/// A folder of results, held against other programs for as long as this lives.
///
/// Its record, the file `.fissura-record`, bears the lock, which the system frees if the program is
/// killed. When a run ends, the record gets the fingerprint of each of its files. Those of a killed
/// run, or of release 0.1, are known by how they start.
class ResultFolder {
public:
  /// Creates it if need be. Throws InputError if another run holds it.
  explicit ResultFolder(std::filesystem::path path);
  ResultFolder(const ResultFolder&) = delete;
  ResultFolder& operator=(const ResultFolder&) = delete;
  ~ResultFolder();

  /// Throws InputError if a run would move, delete or replace one of the `inputs`, or a file that
  /// no run wrote. One that `continues` the earlier run moves nothing.
  void check(bool continues, const std::vector<std::filesystem::path>& inputs = {}) const;

  /// Moves an earlier run's files, all of them, to `previous/`. Those of a run that did not finish
  /// go to `previous_unfinished/`, so they never displace a finished one.
  void begin_run();

  /// Removes the series' files from this index on.
  void continue_run(int n_kept);

private:
  std::string read_record() const;
  void write_record(const std::string& text) const;
  std::filesystem::path shelf() const;

  std::filesystem::path path_;
  int record_ = -1; ///< A descriptor. Closing any other to that file would free the lock.
  bool is_running_ = false;
};

} // namespace fissura::detail
