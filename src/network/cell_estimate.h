#pragma once

#include <fissura/network/meshing.h>

#include <map>

namespace fissura::detail {

/// Adds up the cells that Gmsh would make, by the key that asks for them. It errs on the low side.
class CellEstimate {
public:
  CellEstimate(const Domain& domain, const MeshingOptions& options)
      : domain_(domain), options_(options), dim_(domain.dimension()) {}

  /// Those of MeshingOptions::cell_size.
  void add_bulk();

  /// Those round the fractures, their rims and the openings, where their sizes are given.
  void add_features(const std::vector<FractureShape>& fractures);

  /// Those on one side of a wall of this area, or length in 2D.
  void add_wall(const std::string& key, double measure, double size);

  /// Throws InputError, with the key that asks for the most, if they are too many to mesh.
  void check() const;

private:
  double grading() const { return options_.grading > 0 ? options_.grading : 0.5; }

  const Domain& domain_;
  const MeshingOptions& options_;
  int dim_;
  std::map<std::string, double> cells_;
};

} // namespace fissura::detail
