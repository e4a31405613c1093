#pragma once

#include "run_record.h"

namespace fissura::detail {

/// The note that begins so opens the report.
inline constexpr const char* start_note_opening = "At t = 0: ";

/// The status, the warnings, and the table of peak and final values. It needs no script.
std::string outcome_html(const RunRecord& run);

} // namespace fissura::detail
