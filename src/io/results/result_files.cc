#include "result_files.h"

#include <fissura/base/errors.h>
#include <fissura/base/text.h>

#include <fnmatch.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <iomanip>

namespace fissura::detail {
namespace {

namespace fs = std::filesystem;

struct ResultKind {
  const char *name, *start; ///< Patterns.
};

constexpr const char* collection_start =
    "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n*";
constexpr const char* grid_start = "<?xml*>\n<UnstructuredGrid>\n<FieldData><DataArray "
                                   "type=\"Float64\" Name=\"TimeValue\"*";
constexpr std::array result_kinds{
    ResultKind{"rock.pvd", collection_start},
    ResultKind{"fractures.pvd", collection_start},
    ResultKind{"rock_[0-9][0-9][0-9][0-9][0-9][0-9].vtu", grid_start},
    ResultKind{"fractures_[0-9][0-9][0-9][0-9][0-9][0-9].vtu", grid_start},
    ResultKind{"probes.csv", "time,probe,x,y,z,pressure_head,displacement_x,displacement_y,*"},
    ResultKind{"lines.csv", "time,line,distance,x,y,z,pressure_head,displacement_x,*"},
    ResultKind{"balance.csv", "step,time,step_size,*"},
    ResultKind{"convergence.csv", "step,time,iteration,rock_residual,fracture_residual,*"},
    ResultKind{"heat_balance.csv", "step,time,step_size,*"},
    ResultKind{"tracer_balance.csv", "step,time,step_size,*"},
    ResultKind{"forces.csv", "time,boundary,force_x,force_y,force_z*"},
    ResultKind{"supports.csv", "time,support,max_axial_force,max_moment,utilisation*"},
    ResultKind{"wells.csv", "time,well,rate,piezometric_head,pressure,volume*"},
    ResultKind{"well_inflows.csv", "time,well,stage,fracture,distance,rate*"},
    ResultKind{"fracture_summary.csv", "time,fracture,area,slipping_share,*"},
    ResultKind{"summary.json", "{\n  \"status\": \"*\",\n  \"message\": *"},
    ResultKind{"report.html", "<!DOCTYPE html>\n<html lang='en'><head><meta charset='utf-8'>"
                              "<title>*</title><style>\nbody {*"},
    ResultKind{"accuracy.csv", "quantity,value,estimated_error*"},
    ResultKind{"safety.json", "{\n  \"factor_of_safety\": *"},
    ResultKind{"passes.bin", "Fissura passes *"},
    ResultKind{"mesh.bin", "Fissura mesh *"},
    ResultKind{checkpoint_name, "Fissura checkpoint\n*"},
    ResultKind{former_checkpoint_name, "Fissura checkpoint\n*"}};

const ResultKind* kind_of(const fs::path& file) {
  const std::string name = file.filename();
  for (const ResultKind& kind : result_kinds)
    if (fnmatch(kind.name, name.c_str(), 0) == 0)
      return &kind;
  return nullptr;
}

} // namespace

std::string series_file_name(const std::string& series, int index) {
  return concat(series, "_", std::setfill('0'), std::setw(6), index, ".vtu");
}

fs::path checkpoint_in(const fs::path& folder) {
  for (const char* name : {checkpoint_name, former_checkpoint_name})
    if (fs::exists(folder / name))
      return folder / name;
  return {};
}

std::vector<fs::path> entries_named_like_results(const fs::path& folder) {
  std::vector<fs::path> entries;
  if (fs::is_directory(folder))
    for (const auto& entry : fs::directory_iterator(folder))
      if (kind_of(entry.path()) != nullptr)
        entries.push_back(entry.path());
  std::sort(entries.begin(), entries.end());
  return entries;
}

std::string start_of_file(const fs::path& file, std::size_t n) {
  std::string bytes(n, '\0');
  std::ifstream in(file, std::ios::binary);
  in.read(bytes.data(), static_cast<std::streamsize>(n));
  bytes.resize(in.gcount());
  return bytes;
}

bool starts_like_result(const fs::path& file) {
  const ResultKind* kind = kind_of(file);
  return kind != nullptr && fs::is_regular_file(fs::symlink_status(file)) &&
         fnmatch(kind->start, start_of_file(file, 2048).c_str(), 0) == 0;
}

bool is_cut_short(const fs::path& file) {
  const ResultKind* kind = kind_of(file);
  return kind != nullptr && fs::is_regular_file(fs::symlink_status(file)) &&
         std::string_view(kind->start).rfind(start_of_file(file, 2048), 0) == 0;
}

std::string fingerprint_of_file(const fs::path& file) {
  constexpr std::uintmax_t end_size = 1 << 18;
  const std::uintmax_t size = fs::file_size(file), n = std::min(size, end_size);
  std::string bytes = start_of_file(file, n);
  bytes.resize(2 * n);
  std::ifstream(file, std::ios::binary)
      .seekg(static_cast<std::streamoff>(size - n))
      .read(bytes.data() + n, static_cast<std::streamsize>(n));
  return concat(size, ":", crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

void refuse_if_input(const fs::path& output, const std::vector<fs::path>& inputs) {
  for (const fs::path& input : inputs)
    if (std::error_code missing; fs::equivalent(output, input, missing))
      throw InputError(concat("Writing '", output.string(), "' would replace the input '",
                              input.string(), "'. Choose another --output."));
}

void refuse_unless_replaceable(const fs::path& output, const std::string& signature,
                               const std::vector<fs::path>& inputs) {
  refuse_if_input(output, inputs);
  if (std::error_code missing; !fs::exists(output, missing))
    return;
  if (!fs::is_regular_file(output) ||
      (!fs::is_empty(output) && start_of_file(output, signature.size()) != signature))
    throw InputError(concat("'", output.string(),
                            "' exists, and is not what this command writes. Move it, or choose "
                            "another --output."));
}

} // namespace fissura::detail
