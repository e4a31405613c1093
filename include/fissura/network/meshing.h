#pragma once

#include <fissura/base/field.h>
#include <fissura/mesh/fracture_shape.h>
#include <fissura/mesh/mesh_data.h>

#include <filesystem>
#include <optional>

namespace fissura {

/// What is cut out of the domain: a polygon in 2D, or a prism in 3D.
struct Opening {
  std::string name;           ///< The region of its wall.
  std::vector<Point> profile; ///< A plane polygon.
  Vec<3> extrusion;           ///< In 3D: from the profile to the prism's other end.
  std::optional<double> cell_size{};
  /// Keeps its rock, which then is in a region of that name too.
  bool is_filled = false;
  bool stands_for_circle = false; ///< Then error control may give it more sides.

  /// A prism with its corners on a circle around `from`. Networks mesh far more reliably around
  /// plane walls than around a true cylinder. In 2D `to` equals `from`.
  static Opening round(std::string name, const Point& from, const Point& to, double radius,
                       int sides = 16);
};

/// The rock before meshing. A 2D domain lies in the xy plane.
struct Domain {
  /// A box, flat in z for 2D. Its regions are "rock", "x_min", "x_max", "y_min" and so on.
  Point lower, upper;

  /// In place of the box: a Gmsh script, which is run, or a STEP or BREP file. Physical groups keep
  /// their names. Other boundaries are named like a box's sides, or else "surface_<number>".
  std::filesystem::path file{};

  std::vector<Opening> openings{};

  int dimension() const { return upper[2] > lower[2] ? 3 : 2; }
};

struct MeshingOptions {
  /// The largest cell size [m], as a function of position. Default: a twentieth of the diagonal.
  Field cell_size;
  std::optional<double> fracture_cell_size;

  /// A cell size on named boundaries.
  struct Refinement {
    std::vector<std::string> regions;
    double cell_size = 0;
  };
  std::vector<Refinement> refinements;

  /// How fast sizes grow away from all these, in metres per metre. At 0 the geometry decides.
  double grading = 0;

  /// Gaps below this are closed, and pieces this small dropped. Default: 1e-5 of the diagonal.
  std::optional<double> tolerance;
  int max_attempts = 25;
  double time_limit = 1800; ///< Of one attempt [s].

  std::optional<double> tip_cell_size{}; ///< Along the rims of fractures inside the rock.
  int order = 1; ///< Of the displacement that the default sizes are meant for.
  /// Without it, holes, fractures and tips have no default sizes, as in release 0.1.
  bool follows_geometry = true;
  /// What each cell will need later. A mesh that would then not fit the memory is refused at once.
  double bytes_per_cell = 0;
};

/// Sets the box of a domain from a file to that file's bounding box.
void measure_domain(Domain& domain);

/// Meshes a domain and its fractures with Gmsh, conformingly. Fractures may cross, overlap, nearly
/// touch, and reach beyond the domain. Their cells carry the mesh fields "fracture_id", which
/// counts from 1 in the given order, and "width". Every change to a fracture is added to `notes`,
/// as is the cells' quality.
///
/// Gmsh runs in a program of its own, so that neither its crashes nor its state reach the caller.
/// If it fails, the fractures at fault are moved a little, the same way each time, and it runs
/// again. Throws InputError for a bad domain or fracture, and Error if all attempts fail.
MeshData mesh_network(Domain domain, std::vector<FractureShape> fractures,
                      const MeshingOptions& options, std::vector<std::string>& notes);

} // namespace fissura
