#pragma once

#include "../gmsh_job.h"

namespace fissura::detail {

/// A job with its lengths in the unit of the domain's script, whose own sizes and fields thus hold.
struct ScaledJob {
  ScaledJob(const GmshJob& given, double unit)
      : domain(given.domain), fractures(given.fractures),
        options(given.options), job{domain, fractures, options, given.origin / unit,
                                    given.attempt} {
    const auto scale_points = [&](std::vector<Point>& points) {
      for (Point& point : points)
        point /= unit;
    };
    const auto scale_size = [&](std::optional<double>& size) {
      if (size)
        *size /= unit;
    };
    domain.lower /= unit;
    domain.upper /= unit;
    for (Opening& opening : domain.openings) {
      scale_points(opening.profile);
      opening.extrusion /= unit;
      scale_size(opening.cell_size);
    }
    for (FractureShape& fracture : fractures) {
      scale_points(fracture.points);
      if (fracture.grows_from)
        *fracture.grows_from /= unit;
    }
    for (auto& refinement : options.refinements)
      refinement.cell_size /= unit;
    for (auto* size : {&options.fracture_cell_size, &options.tip_cell_size, &options.tolerance})
      scale_size(*size);
    if (unit != 1)
      options.cell_size = Field([in_metres = given.options.cell_size, unit](const Point& x) {
                            return in_metres.scalar({unit * x}) / unit;
                          }).named(given.options.cell_size.origin());
  }
  ScaledJob(const ScaledJob&) = delete;
  ScaledJob& operator=(const ScaledJob&) = delete;

  Domain domain;
  std::vector<FractureShape> fractures;
  MeshingOptions options;
  GmshJob job;
};

} // namespace fissura::detail
