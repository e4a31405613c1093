#pragma once

#include <chrono>
#include <map>
#include <string>

namespace fissura {

/// Wall seconds on this rank, by the name of a phase of the work.
using PhaseTimes = std::map<std::string, double>;

class Stopwatch {
public:
  double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

namespace detail {

/// Adds its own lifetime to one phase. Phases must not nest, so that they sum to the total.
class TimedPhase {
public:
  TimedPhase(PhaseTimes& times, const std::string& phase) : total_(times[phase]) {}
  TimedPhase(const TimedPhase&) = delete;
  TimedPhase& operator=(const TimedPhase&) = delete;
  ~TimedPhase() { total_ += watch_.seconds(); }

private:
  double& total_;
  Stopwatch watch_;
};

} // namespace detail
} // namespace fissura
