#include <fissura/base/size_limits.h>

#include <fissura/base/errors.h>
#include <fissura/base/text.h>

#include <sys/resource.h>
#include <sys/sysinfo.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <iomanip>

namespace fissura::detail {

double memory_of_machine() {
  struct sysinfo system {};
  sysinfo(&system);
  const double swap = static_cast<double>(system.totalswap) * system.mem_unit;
  double bytes = static_cast<double>(system.totalram) * system.mem_unit;
  const auto lower_to = [&](const std::filesystem::path& file) {
    if (double limit = 0; std::ifstream(file) >> limit)
      bytes = std::min(bytes, limit);
  };
  lower_to("/sys/fs/cgroup/memory/memory.limit_in_bytes");
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);)
    if (line.rfind("0::/", 0) == 0) {
      std::filesystem::path group = "/sys/fs/cgroup";
      lower_to(group / "memory.max");
      for (const auto& step : std::filesystem::path(line.substr(4)))
        lower_to((group /= step) / "memory.max");
    }
  return bytes + swap;
}

double memory_of_process() {
  double bytes = memory_of_machine();
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA})
    if (rlimit limit{}; getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
      bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
  return bytes;
}

void refuse_too_many_cells(double n_cells, double bytes_per_cell, double memory,
                           const std::string& subject, const std::string& remedy) {
  constexpr double most_cells = 2e8;
  const std::string size = concat(subject, " about ", std::setprecision(2), n_cells, " cells");
  if (n_cells > most_cells)
    throw InputError(concat(size, "; the limit is ", most_cells, ". ", remedy));
  if (n_cells * bytes_per_cell > memory)
    throw InputError(concat(size, ", which need at least ", std::setprecision(3),
                            1e-9 * n_cells * bytes_per_cell, " GB of memory; the limit here is ",
                            1e-9 * memory, " GB. ", remedy));
}

} // namespace fissura::detail
