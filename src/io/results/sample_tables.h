#pragma once

#include <fissura/io/results/sampler.h>

namespace fissura::detail {

/// Throws InputError if the coordinates do not fit the mesh.
Point position_in(const Frame& frame, int dim, const Coordinates& given, const std::string& origin);

/// The rows of probes.csv or of lines.csv.
template <int dim>
class SampleTable {
public:
  /// Collective. Throws InputError for a probe, or a whole line, outside the mesh.
  SampleTable(const Mesh<dim>& mesh, const std::vector<Probe>& probes, bool interpolates);
  SampleTable(const Mesh<dim>& mesh, const std::vector<Line>& lines, bool interpolates);

  /// The `further` fields that have one component make the last columns.
  std::string header(const std::vector<OutputField>& further) const;

  /// Collective.
  std::string rows(const Solution<dim>& solution, const std::vector<OutputField>& further) const;

private:
  struct Row {
    std::string label; ///< The columns between the time and the values.
    Medium medium;
    Index point; ///< Among those of its medium.
    Index owner; ///< The probe or line.
  };

  void add_point(const std::string& label, const Point& point, Medium medium, Index owner);

  template <class Owner>
  void locate_points(const Mesh<dim>& mesh, const std::vector<Owner>& owners, const char* kind,
                     bool interpolates);

  std::string header_;
  std::vector<Row> rows_;
  std::array<std::vector<Point>, 2> points_; ///< By medium.
  std::vector<Sampler<dim>> samplers_;
};

} // namespace fissura::detail
