#pragma once

#include "../gmsh_job.h"

#include <fissura/mesh/selection.h>

#include <gmsh.h>

#include <map>
#include <set>

namespace fissura::detail {

using Entity = std::pair<int, int>; ///< Gmsh's dimension and tag.

/// What the entities of Gmsh's model stand for.
struct GmshGeometry {
  RegionTable regions;
  std::map<Entity, Index> labels;
  std::multimap<Entity, Index> fractures_of;
  /// A first mesh of those outer faces of a domain file that are no sides of its box, before any
  /// cut.
  std::vector<FractureShape> walls;
  /// The ends or straight rims of fractures that meet nothing, each with its fracture.
  std::vector<std::pair<FractureShape, Index>> tips;
};

void start_gmsh();

/// Gmsh's errors so far, and the warnings that mean a broken mesh; one per line.
std::string gmsh_errors();

/// Returns the size of its unit [m], which a script gives as Mesh.ScalingFactor. Throws InputError.
double open_domain_file(const std::filesystem::path& file);

std::pair<Point, Point> bounds_of(const Entity& entity);

/// Builds the box, or takes the open file; cuts the openings out and the fractures in, and names
/// the pieces.
GmshGeometry build_geometry(const GmshJob& job);

} // namespace fissura::detail
