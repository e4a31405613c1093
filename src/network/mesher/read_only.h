#pragma once

namespace fissura::detail {

/// While one lives, what this program opens for writing is /dev/null. Gmsh has no option that keeps
/// a script's `Save`, `Print` or `Printf` from replacing a file.
struct ReadOnly {
  ReadOnly();
  ReadOnly(const ReadOnly&) = delete;
  ReadOnly& operator=(const ReadOnly&) = delete;
  ~ReadOnly();
};

} // namespace fissura::detail
