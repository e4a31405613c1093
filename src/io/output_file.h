#pragma once

#include <cstdio>
#include <filesystem>
#include <string_view>

namespace fissura::detail {

/// A file being written. A failure is remembered and thrown by flush() or close(), so that a rank
/// can finish an exchange with the others before it reports.
class OutputFile {
public:
  enum class Mode {
    replace, ///< Written under another name, which close() changes: it is whole or absent.
    append,
  };

  OutputFile(std::filesystem::path path, Mode mode);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  void write(std::string_view bytes);
  /// Sets room aside for a file of this size, or throws Error if there is none. Returns false on a
  /// file system that cannot tell.
  bool reserve(std::uintmax_t size);
  void flush();
  void sync(); ///< Flushes through to the disk.
  void close();

  /// Until close().
  const std::filesystem::path& written_path() const { return written_path_; }

private:
  void note_failure(bool has_failed);
  void throw_if_failed() const;

  std::filesystem::path path_, written_path_;
  std::FILE* file_ = nullptr;
  int error_ = 0;
};

/// Replaces a file with `content`, atomically.
void write_file(const std::filesystem::path& path, std::string_view content);

/// Adds to a file that closes with `end`, at a cost that does not grow with the file. If there is
/// no room, it throws Error and only blanks follow the end.
void insert_before_end(const std::filesystem::path& path, std::string_view content,
                       std::string_view end);

} // namespace fissura::detail
