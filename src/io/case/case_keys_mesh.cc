#include "case_keys.h"

namespace fissura::detail {
namespace {

Syntax<std::filesystem::path> file_name() {
  return {text().shape, [](std::filesystem::path& path, const CaseNode& node) {
            std::string name;
            text().read(name, node);
            std::replace(name.begin(), name.end(), '\\', '/');
            path = name;
          }};
}

Syntax<Domain> box_syntax() {
  return Section<Domain>()
      .key("from", &Domain::lower, point(), required, "The lower corner; two coordinates for 2D.")
      .key("to", &Domain::upper, point(), required, "The upper corner.")
      .then([](Domain& box, const CaseNode& node) {
        const Index dim = count(node.find("from")->children);
        for (int d = 0; d < dim; ++d)
          if (!(box.upper[d] > box.lower[d]) || count(node.find("to")->children) != dim)
            node.fail("each coordinate of 'to' must exceed that of 'from'.");
      })
      .syntax();
}

Syntax<FractureShape> shape_syntax() {
  return Section<FractureShape>()
      .key("points", &FractureShape::points, list_of(point()), required,
           "The ends of a segment in 2D, or the corners of a plane polygon in 3D.")
      .key("region", &FractureShape::region, text(), "fractures", "The region of its cells.")
      .key("width", &FractureShape::width, positive_number("m"), "",
           "Stored as the mesh field `width`.")
      .syntax();
}

Syntax<GrowthPlane> growth_plane_syntax() {
  using T = GrowthPlane;
  return Section<T>()
      .key("region", &T::region, text(), required, "Give it an `intact` entry under `fractures`.")
      .key("at", &T::at, coordinates(), "", "Its centre, where its cells are finest.")
      .key("well", &T::well, text(), "",
           "In place of `at`: one plane at each cluster of the well with this name.")
      .key("radius", &T::radius, positive_number("m"), required,
           "A front that gets so far ends the run.")
      .key("normal", &T::normal, coordinates(""), "along the least stress", "Of the plane.")
      .then([](T& plane, const CaseNode& node) {
        plane.origin = node.origin();
        if (plane.at.empty() == plane.well.empty())
          node.fail("give one of 'at' and 'well'.");
      })
      .syntax();
}

Syntax<Opening> opening_syntax() {
  struct Keys : Opening {
    Point from, along;
    std::optional<Point> to;
    double radius = 0;
    int sides = 16;
  };
  const auto keys =
      Section<Keys>()
          .key("name", &Keys::name, text(), required, "The region of its wall.")
          .key("profile", &Keys::profile, list_of(point()), "", "A plane polygon.")
          .key("extrusion", &Keys::along, point(), "", "In 3D: from the profile to the other end.")
          .key("radius", &Keys::radius, positive_number("m"), "",
               "For a round one, in place of a profile.")
          .key("from", &Keys::from, point(), "",
               "The start of a round one's axis; in 2D its centre.")
          .key("to", &Keys::to, point(), "", "The end of that axis.")
          .key("sides", &Keys::sides, integer(3), "16, or by the tolerance",
               "The plane sides of a round one.")
          .key("cell_size", &Keys::cell_size, positive_number("m"), "by the geometry",
               "On its wall.")
          .key("filled", &Keys::is_filled, flag(), "false",
               "Keeps its rock, as a region of that name, to be `excavated`.")
          .syntax();
  return {keys.shape, [keys](Opening& opening, const CaseNode& node) {
            Keys given;
            keys.read(given, node);
            if (given.profile.empty() != (given.radius > 0 && node.find("from") != nullptr) ||
                given.sides > 1000)
              node.fail("give either 'profile', or 'radius' and 'from' with at most 1000 sides.");
            opening = given.radius > 0
                          ? Opening::round(given.name, given.from, given.to.value_or(given.from),
                                           given.radius, given.sides)
                          : Opening{given.name, given.profile, given.along};
            opening.cell_size = given.cell_size;
            opening.is_filled = given.is_filled;
            opening.stands_for_circle = given.radius > 0 && node.find("sides") == nullptr;
          }};
}

Syntax<FractureSet> set_syntax() {
  using T = FractureSet;
  const auto transmissivity =
      Section<T::Transmissivity>()
          .key("factor", &T::Transmissivity::factor, positive_number("m2/s"), required, "a")
          .key("exponent", &T::Transmissivity::exponent, number(), "0", "b")
          .syntax();
  return Section<T>()
      .key("region", &T::region, text(), "fractures", "The region of its cells.")
      .key("trend", &T::trend, number("deg"), "0", "Of the mean normal, from y towards x.")
      .key("plunge", &T::plunge, number("deg"), "0", "Of the mean normal, downwards.")
      .key("concentration", &T::concentration, number(), "0", "Fisher's κ; 0 is isotropic.")
      .key("exponent", &T::exponent, number(), "3", "k: sizes r have a density ∝ r^(−k−1).")
      .key("min_size", &T::min_size, positive_number("m"), required,
           "The least side of a square, radius of a disc, or length of a segment.")
      .key("max_size", &T::max_size, positive_number("m"), required, "The largest.")
      .key("intensity", &T::intensity, positive_number("1/m"), "1",
           "P32 of that range of sizes; in 2D, P21.")
      .key("transmissivity", &T::transmissivity, transmissivity, "",
           "T = a r^b, from which the cubic law gives the mesh field `width`.")
      .key("width", &T::width, positive_number("m"), "", "In place of `transmissivity`.")
      .syntax();
}

Syntax<NetworkModel> zone_syntax() {
  Shape shape = box_syntax().shape;
  shape.takes_text = true;
  return {shape, [](NetworkModel& model, const CaseNode& node) {
            if (node.kind != CaseNode::Kind::mapping)
              return field().read(model.within, node);
            const CaseNode* nested_box = node.children.size() == 1 ? node.find("box") : nullptr;
            Domain box;
            box_syntax().read(box, nested_box != nullptr ? *nested_box : node);
            model.within_box = {box.lower, box.upper};
          }};
}

Syntax<NetworkModel> network_syntax() {
  using T = NetworkModel;
  return Section<T>()
      .key("seed", &T::seed, integer(0), "1", "The same seed gives the same network.")
      .key("count", &T::count, integer(0), "by the intensities",
           "The number of fractures, met by raising the least size.")
      .key("shape", &T::shape,
           choice<T::Shape>({{"square", T::Shape::square}, {"disc", T::Shape::disc}}), "square",
           "In 3D.")
      .key("size_cap", &T::size_cap, positive_number("m"), "", "Larger fractures are shrunk to it.")
      .key("roughness", &T::roughness, positive_number(), "1",
           "η, for widths from transmissivities. Those fractures flow with it too, unless their "
           "material has its own.")
      .key("within", zone_syntax(), "the domain",
           "A condition on x, y and z, or a box. Fractures are cut off where it ends.")
      .key("sets", &T::sets, list_of(set_syntax()), required, "The families of fractures.")
      .syntax();
}

Syntax<MeshingOptions::Refinement> refinement_syntax() {
  using T = MeshingOptions::Refinement;
  return Section<T>()
      .key("regions", &T::regions, list_of(text()), required, "Boundaries of the domain.")
      .key("cell_size", &T::cell_size, positive_number("m"), required, "On them.")
      .syntax();
}

Syntax<FractureFormat> fracture_format_syntax() {
  using T = FractureFormat;
  return Section<T>()
      .key("rows", &T::rows,
           choice<T::Rows>({{"auto", T::Rows::automatic},
                            {"segments", T::Rows::segments},
                            {"polylines", T::Rows::polylines},
                            {"polygons", T::Rows::polygons},
                            {"vertices", T::Rows::vertices},
                            {"ellipses", T::Rows::ellipses}}),
           "auto", "What the rows of a table without a header hold.")
      .key("columns", &T::columns, list_of(text()), "",
           "In place of the header, such as `[x0, y0, x1, y1, \"-\", width_mm]`.")
      .key("decimal", &T::decimal, choice<char>({{"point", '.'}, {"comma", ','}}), "by the numbers",
           "The decimal mark. The other one then stands between thousands.")
      .key("length_unit", &T::length_unit, text(), "m",
           "Of coordinates and sizes that have none, such as `ft`, or `2.5 mm` for pixels.")
      .key("angle_unit", &T::angle_unit, choice<std::string>({{"deg", "deg"}, {"rad", "rad"}}),
           "by the numbers", "Of angles that have none.")
      .key("hash_starts_ids", &T::hash_starts_ids, flag(), "by the first column",
           "Whether a row such as `#2,1,1,4,5` is a fracture, and no comment.")
      .syntax();
}

void check_mesh_source(MeshSource& mesh, const CaseNode& node) {
  const auto allow_only = [&](const std::string& with, const std::vector<std::string>& keys) {
    for (const CaseNode& child : node.children)
      if (child.key != with && child.key != "partitioner" &&
          std::count(keys.begin(), keys.end(), child.key) == 0)
        child.fail("this key does not go with '" + with + "'. Remove one of them.");
  };
  if (!mesh.file.empty())
    return allow_only("file", {});
  if (!mesh.cells.empty()) {
    allow_only("cells", {"box", "fractures", "growth_planes", "fracture_file", "fracture_format"});
    if (!mesh.has_box() || count(mesh.cells) != mesh.domain.dimension())
      node.fail("'cells' needs a 'box', and one count for each of its axes.");
  }
  if (mesh.has_box() && !mesh.domain.file.empty())
    node.fail("give only one of 'box' and 'domain'.");
  if (!mesh.has_box() && mesh.domain.file.empty() && mesh.fracture_file.empty())
    node.fail("give one of 'file', 'box', 'domain' and 'fracture_file'.");
}

} // namespace

Syntax<MeshSource> mesh_syntax() {
  using T = MeshSource;
  using Options = MeshingOptions;
  const auto option = [](auto member) { return nested(&T::meshing, member); };
  Syntax<T> syntax =
      Section<T>()
          .key("file", &T::file, file_name(), "",
               "A Gmsh (2.2 or 4.1) or VTU mesh. `mesh: NAME` is short for this.")
          .key("box", &T::domain, box_syntax(), "",
               "A box to mesh. Its regions are `rock`, `x_min`, `x_max`, `y_min` and so on.")
          .key("cells", &T::cells, list_of(integer(1)), "",
               "Makes the box a regular grid, with so many squares or cubes along each axis.")
          .key("domain", nested(&T::domain, &Domain::file), file_name(), "",
               "In place of a box: a `.geo` script, which Gmsh runs, or a STEP or BREP file.")
          .key("openings", nested(&T::domain, &Domain::openings), list_of(opening_syntax()), "",
               "Tunnels and the like, cut out of the domain.")
          .key("fractures", &T::fractures, list_of(shape_syntax()), "",
               "Fractures given one by one.")
          .key("growth_planes", &T::growth_planes, list_of(growth_plane_syntax()), "",
               "Discs, or in 2D lines, along which hydraulic fractures may grow.")
          .key("fracture_file", &T::fracture_file, file_name(), "",
               "A table, or a file of FracMan, dfnWorks or GeoJSON. Its fractures form the region "
               "`fractures`.")
          .key("fracture_format", &T::fracture_format, fracture_format_syntax(), "",
               "Settles what that file leaves open.")
          .key("network", &T::network, network_syntax(), "", "Fractures sampled from statistics.")
          .key("cell_size", option(&Options::cell_size), field("m"), "diagonal / 20",
               "The largest.")
          .key("fracture_cell_size", option(&Options::fracture_cell_size), positive_number("m"),
               "by the geometry", "On fractures.")
          .key("tip_cell_size", option(&Options::tip_cell_size), positive_number("m"),
               "by the geometry", "Along the rims of fractures inside the rock.")
          .key("refine", option(&Options::refinements), list_of(refinement_syntax()), "",
               "Smaller cells on named boundaries.")
          .key("grading", option(&Options::grading), positive_number(), "by the geometry",
               "The growth of the cell size per metre away from all these.")
          .key("tolerance", option(&Options::tolerance), positive_number("m"), "diagonal / 1e5",
               "Gaps below this are closed, and thinner pieces left out.")
          .key("max_attempts", option(&Options::max_attempts), integer(1), "25",
               "After a failure of Gmsh, the fractures at fault are moved a little.")
          .key("time_limit", option(&Options::time_limit), positive_number("s"), "30 min",
               "Of one attempt.")
          .key("partitioner", &T::partitioner,
               choice<Partitioner>(
                   {{"p4est", Partitioner::space_filling_curve}, {"metis", Partitioner::metis}}),
               "p4est", "How cells are shared out among ranks.")
          .then(check_mesh_source)
          .syntax();
  syntax.shape.takes_text = true;
  syntax.read = [read = syntax.read](T& mesh, const CaseNode& node) {
    if (node.kind == CaseNode::Kind::scalar)
      file_name().read(mesh.file, node);
    else
      read(mesh, node);
  };
  return syntax;
}

} // namespace fissura::detail
