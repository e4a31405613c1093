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

Syntax<MeshSource::Box> box_syntax() {
  using Box = MeshSource::Box;
  return Section<Box>()
      .key("from", &Box::from, coordinates(), required, "The lower corner; two coordinates for 2D.")
      .key("to", &Box::to, coordinates(), required, "The upper corner.")
      .then([](Box& box, const CaseNode& node) {
        if (box.from.size() != box.to.size() ||
            !std::equal(box.from.begin(), box.from.end(), box.to.begin(), std::less<>()))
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

void check_mesh_source(MeshSource& mesh, const CaseNode& node) {
  if (mesh.file.empty() == !mesh.box)
    node.fail("give one of 'file' and 'box'.");
  if (mesh.box && mesh.cells.size() != mesh.box->from.size())
    node.fail("'cells' needs one count for each axis of the box.");
}

} // namespace

Syntax<MeshSource> mesh_syntax() {
  Syntax<MeshSource> syntax =
      Section<MeshSource>()
          .key("file", &MeshSource::file, file_name(), "",
               "A Gmsh (2.2 or 4.1) or VTU mesh. `mesh: NAME` is short for this.")
          .key("box", &MeshSource::box, box_syntax(), "",
               "A box to mesh. Its regions are `rock`, `x_min`, `x_max`, `y_min` and so on.")
          .key("cells", &MeshSource::cells, list_of(integer(1)), "",
               "Makes the box a regular grid, with so many squares or cubes along each axis.")
          .key("fractures", &MeshSource::fractures, list_of(shape_syntax()), "",
               "Fractures given one by one.")
          .key("partitioner", &MeshSource::partitioner,
               choice<Partitioner>({{"p4est", Partitioner::space_filling_curve},
                                    {"metis", Partitioner::metis}}),
               "p4est", "How cells are shared out among ranks.")
          .then(check_mesh_source)
          .syntax();
  syntax.shape.takes_text = true;
  syntax.read = [read = syntax.read](MeshSource& mesh, const CaseNode& node) {
    if (node.kind == CaseNode::Kind::scalar)
      file_name().read(mesh.file, node);
    else
      read(mesh, node);
  };
  return syntax;
}

} // namespace fissura::detail
