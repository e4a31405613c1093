#pragma once

#include <fissura/io/case/case_file.h>
#include <fissura/io/results/summary.h>

namespace fissura::detail {

/// Writes report.html from the tables in `folder`. The page has no script and loads nothing.
void write_report(const std::filesystem::path& folder, const Case& description,
                  const Summary& summary);

} // namespace fissura::detail
