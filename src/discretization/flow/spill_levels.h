#pragma once

#include <fissura/base/distributed_space.h>
#include <fissura/base/parallel.h>

#include <queue>

namespace fissura::detail {

/// The ways between local traces, each of which water takes once it stands above a sill.
class Spillways {
public:
  explicit Spillways(std::size_t n_traces) : ways_(n_traces) {}

  void add(Index from, Index to, double sill) {
    ways_[from].push_back({sill, to});
    ways_[to].push_back({sill, from});
  }

  /// Collective. From the `levels` of the outlets, and +∞ elsewhere, finds the level down to which
  /// each trace can drain: the least, over all paths to an outlet, of the highest sill on it.
  void flood(std::vector<double>& levels, const DistributedSpace& traces) const {
    std::vector<double> before;
    traces.update_ghosts(levels);
    while (any_rank(levels != before, traces.comm())) {
      before = levels;
      flood_locally(levels);
      traces.update_ghosts(levels);
    }
  }

private:
  using Way = std::pair<double, Index>;

  void flood_locally(std::vector<double>& levels) const {
    std::priority_queue<Way, std::vector<Way>, std::greater<>> front;
    for (Index trace = 0; trace < count(levels); ++trace)
      if (levels[trace] < HUGE_VAL)
        front.emplace(levels[trace], trace);
    while (!front.empty()) {
      const auto [level, trace] = front.top();
      front.pop();
      for (const auto& [sill, next] : ways_[trace])
        if (const double spill = std::max(level, sill); spill < levels[next])
          front.emplace(levels[next] = spill, next);
    }
  }

  std::vector<std::vector<Way>> ways_;
};

} // namespace fissura::detail
