#pragma once

#include "gmsh_geometry.h"
#include "size_field.h"

namespace fissura::detail {

/// The cell sizes that fractures, their tips, holes and refined boundaries ask for: those given,
/// or else defaults by the geometry. The more fractures there are, the fewer cells each may cost.
class CellSizes {
public:
  /// It may mesh the boundaries for a first look, and clears that mesh again.
  CellSizes(const GmshJob& job, const GmshGeometry& geometry);

  /// Infinite if nothing asks for a size.
  double operator()(const Point& x);

private:
  void add(FractureShape shape, double size, double default_grading);
  void add_fractures();
  void add_tips(const GmshGeometry& geometry);
  void add_openings();
  void add_walls(const GmshGeometry& geometry);
  void add_refinements(const GmshGeometry& geometry);

  /// Around the few details of a simple model; up to that of fractures in a network.
  double detail_grading() const;
  double hole_grading() const { return dim_ == 2 ? 0.2 : 0.3; }
  double size_on_growth_plane(const FractureShape& plane, const Point& x) const;
  /// A length, or the root of an area.
  double extent_of(const FractureShape& fracture) const;

  const GmshJob& job_;
  const MeshingOptions& options_;
  int dim_;
  double n_fractures_, least_default_;
  std::map<double, std::vector<SizeField::Source>> sources_; ///< By grading.
  std::vector<SizeField> fields_;
  std::vector<const FractureShape*> growth_planes_; ///< That have their default sizes.
};

} // namespace fissura::detail
