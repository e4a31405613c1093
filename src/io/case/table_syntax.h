#pragma once

#include "../tables/log_sheet.h"
#include "case_syntax.h"

namespace fissura::detail {

/// A mapping with the key `table`, for a value in this unit.
Syntax<Field> table_syntax(const std::string& unit);

/// What such a mapping says of its log.
LogFormat log_format_in(const CaseNode& node);

} // namespace fissura::detail
