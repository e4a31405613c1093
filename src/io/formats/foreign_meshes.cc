#include "mesh_readers.h"

#include <fissura/base/errors.h>
#include <fissura/base/text.h>

#include <boost/algorithm/string/predicate.hpp>

namespace fissura::detail {

void refuse_foreign_mesh(std::string_view bytes, const std::string& file_name) {
  const std::string_view start = trim(bytes.substr(0, 1 << 16));
  const auto starts_with = [&](std::string_view mark) { return start.rfind(mark, 0) == 0; };
  const auto has = [&](const char* word) { return boost::icontains(start, word); };
  const auto convert = [&](const char* format, const char* meshio_name, const char* packages) {
    throw InputError(concat(file_name, " is ", format,
                            ", which Fissura does not read. Convert it with: meshio convert "
                            "--input-format ",
                            meshio_name, " '", file_name, "' mesh.vtu", packages));
  };
  if (starts_with("$") || (starts_with("<") && has("<VTKFile")))
    return;
  if (starts_with("# vtk DataFile"))
    convert("a legacy VTK file", "vtk", " (Debian: meshio-tools)");
  if (starts_with("<") && has("<Xdmf"))
    convert("an XDMF file", "xdmf", " (Debian: meshio-tools, python3-h5py)");
  if (starts_with("*") && (has("*node") || has("*heading") || has("*part")))
    convert("an Abaqus input file", "abaqus", " --sets-to-int-data (Debian: meshio-tools)");
  if (starts_with("\x89HDF") &&
      (boost::iends_with(file_name, ".h5") || boost::iends_with(file_name, ".hdf5")))
    throw InputError(file_name + " is an HDF5 file. Give the XDMF file that goes with it.");
  if (starts_with("\x89HDF") && boost::iends_with(file_name, ".med"))
    convert("a MED file", "med", " (Debian: meshio-tools, python3-h5py)");
  if (starts_with("CDF") || starts_with("\x89HDF"))
    convert("an Exodus file, or other netCDF", "exodus",
            " (Debian: meshio-tools, python3-netcdf4)");
  if (starts_with("\x1f\x8b") || starts_with("PK\3\4"))
    throw InputError(file_name + " is packed. Unpack it.");
  if (starts_with("version https://git-lfs"))
    throw InputError(file_name +
                     " only points to a file in Git LFS. Fetch it with 'git lfs pull'.");
  if (has("BEGIN FORMAT") || has("nPolygons") || starts_with("{") ||
      boost::iends_with(file_name, ".csv"))
    throw InputError(file_name + " is no mesh, but seems to list fractures. Give it as 'mesh: "
                                 "{fracture_file: FILE}'.");
  if (!starts_with("<"))
    throw InputError(file_name + " is neither a Gmsh mesh, which starts with $MeshFormat, nor a "
                                 "VTU file. Give a .geo, STEP or BREP file as 'mesh: {domain: "
                                 "FILE}'. Convert other meshes with 'meshio convert'.");
}

} // namespace fissura::detail
