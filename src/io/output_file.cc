#include "output_file.h"

#include <fissura/base/errors.h>
#include <fissura/base/text.h>

#include <fcntl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <utility>

namespace fissura::detail {

OutputFile::OutputFile(std::filesystem::path path, Mode mode)
    : path_(std::move(path)),
      written_path_(mode == Mode::append
                        ? path_
                        : path_.parent_path() /
                              concat(".", path_.filename().string(), ".fissura-part")) {
  if (mode == Mode::replace)
    unlink(written_path_.c_str()); // a killed run's; "x" then follows no link
  file_ = std::fopen(written_path_.c_str(), mode == Mode::replace ? "wbxe" : "abe");
  note_failure(file_ == nullptr);
}

OutputFile::~OutputFile() {
  if (file_ != nullptr)
    std::fclose(file_);
  if (written_path_ != path_)
    std::remove(written_path_.c_str());
}

void OutputFile::note_failure(bool has_failed) {
  if (has_failed && error_ == 0)
    error_ = errno != 0 ? errno : EIO;
}

void OutputFile::throw_if_failed() const {
  if (error_ != 0)
    throw Error(concat("Cannot write '", path_.string(), "': ", std::strerror(error_), "."));
}

void OutputFile::write(std::string_view bytes) {
  if (error_ == 0 && !bytes.empty())
    note_failure(std::fwrite(bytes.data(), 1, bytes.size(), file_) != bytes.size());
}

bool OutputFile::reserve(std::uintmax_t size) {
  if (rlimit limit{}; error_ == 0 && getrlimit(RLIMIT_FSIZE, &limit) == 0 && size > limit.rlim_cur)
    error_ = EFBIG;
  throw_if_failed();
  const bool is_reserved =
      fallocate(fileno(file_), FALLOC_FL_KEEP_SIZE, 0, static_cast<off_t>(size)) == 0;
  note_failure(!is_reserved && (errno == ENOSPC || errno == EDQUOT));
  throw_if_failed();
  return is_reserved;
}

void OutputFile::flush() {
  if (error_ == 0)
    note_failure(std::fflush(file_) != 0);
  throw_if_failed();
}

void OutputFile::sync() {
  flush();
  note_failure(fsync(fileno(file_)) != 0);
  throw_if_failed();
}

void OutputFile::close() {
  flush();
  note_failure(std::fclose(std::exchange(file_, nullptr)) != 0);
  if (error_ == 0 && written_path_ != path_)
    note_failure(std::rename(written_path_.c_str(), path_.c_str()) != 0);
  throw_if_failed();
}

void write_file(const std::filesystem::path& path, std::string_view content) {
  OutputFile file(path, OutputFile::Mode::replace);
  file.write(content);
  file.close();
}

void insert_before_end(const std::filesystem::path& path, std::string_view content,
                       std::string_view end) {
  const int file = open(path.c_str(), O_WRONLY | O_CLOEXEC | O_NOFOLLOW);
  const off_t size = lseek(file, 0, SEEK_END);
  const auto write_at = [&](off_t place, const std::string& text) {
    errno = ENOSPC; // which a short write does not set
    return pwrite(file, text.data(), text.size(), place) == static_cast<ssize_t>(text.size());
  };
  // Blanks claim the room first, and keep the file valid whatever happens.
  const bool is_written = size >= 0 && write_at(size, std::string(content.size(), ' ')) &&
                          write_at(size - static_cast<off_t>(end.size()), concat(content, end));
  const int error = errno;
  ::close(file);
  if (!is_written)
    throw Error(concat("Cannot write '", path.string(), "': ", std::strerror(error), "."));
}

} // namespace fissura::detail
