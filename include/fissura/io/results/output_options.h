#pragma once

#include <fissura/io/results/output_field.h>
#include <fissura/simulation/schedule.h>

#include <optional>
#include <string>
#include <vector>

namespace fissura {

/// x, y and z, or the two coordinates in the plane of a 2D mesh [m].
using Coordinates = std::vector<double>;

struct Probe {
  std::string name;
  Coordinates at;
  Medium medium = Medium::rock;
  std::string origin{}; ///< How messages refer to it.
};

struct Line {
  std::string name;
  Coordinates from, to;
  int points = 100;
  Medium medium = Medium::rock;
  std::string origin{};
};

struct OutputOptions {
  /// Of the VTU files and the lines [s]. If it is not set: the start and the end.
  std::optional<std::vector<double>> times;
  std::vector<Probe> probes;
  std::vector<Line> lines;
  double checkpoint_interval = 600; ///< Of wall-clock time, in run_case() [s].
  /// They join the VTU files, and those with one component the probes and lines too.
  std::vector<OutputField> extra_fields{};
  int every = 0; ///< If it is positive, every n-th step ends at an output time too.
  /// The names of the fields in the VTU files. If it is not set: all.
  std::optional<std::vector<std::string>> fields{};
  /// Whether probes and lines are interpolated between the cells' values, as they are on a mesh
  /// that run_case() refines.
  bool interpolates = false;

  /// In a Case, it becomes Model::displacements_since.
  std::optional<double> since{};

  /// Of a run that ends at `end`.
  bool is_output_time(int step, double time, double end) const {
    const auto wanted = times.value_or(std::vector<double>{0, end});
    return (every > 0 && step % every == 0) ||
           std::any_of(wanted.begin(), wanted.end(), [&](double t) { return same_time(t, time); });
  }
};

} // namespace fissura
