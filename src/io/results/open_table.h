#pragma once

#include "../output_file.h"
#include "result_tables.h"

#include <fissura/base/errors.h>
#include <fissura/base/text.h>

#include <fstream>

namespace fissura::detail {

/// A table and its file, which only rank 0 has.
struct OpenTable {
  ResultTable table;
  std::optional<OutputFile> file{};
  double size = 0, size_after_step = 0; ///< In bytes.
  long n_dropped_columns = 0;

  void write(std::string rows) {
    if (n_dropped_columns > 0)
      rows = without_later_columns(rows);
    if (file && !rows.empty()) {
      file->write(rows);
      file->flush();
      size += static_cast<double>(rows.size());
    }
  }

  std::string without_later_columns(const std::string& rows) const {
    std::string kept;
    bool is_quoted = false;
    for (const char c : rows) {
      is_quoted ^= c == '"';
      for (long i = 0; c == '\n' && !is_quoted && i < n_dropped_columns; ++i)
        kept.erase(kept.rfind(','));
      kept += c;
    }
    return kept;
  }

  /// Throws InputError unless the file has this table's columns and at least its size.
  void check_to_resume(const std::filesystem::path& path) {
    std::string header;
    std::getline(std::ifstream(path), header);
    const bool is_released = !header.empty() && header == table.released_header;
    n_dropped_columns = is_released ? table.n_later_columns : 0;
    if ((header != table.header && !is_released) ||
        static_cast<double>(std::filesystem::file_size(path)) < size)
      throw InputError(concat("Cannot resume: '", path.string(),
                              "' is missing, cut short, or has other columns than this case. Run "
                              "without --resume to start again."));
  }
};

} // namespace fissura::detail
