#include "scene.h"

#include "annotations.h"
#include "page_text.h"
#include "patch_maker.h"
#include "size_budget.h"

#include <fissura/mesh/bounding_box.h>

namespace fissura::detail {
namespace {

/// Collective. Adds the patches of all ranks to the scene's JSON, by rising element number.
Surface publish_patches(const char* name, const std::vector<Patch>& own, Scene& scene,
                        MPI_Comm comm) {
  Surface surface;
  for (const Patch& patch : own)
    surface.cells.push_back(patch.cell);
  const std::vector<Patch> all = gather_records(own, comm);
  surface.order.resize(all.size());
  std::iota(surface.order.begin(), surface.order.end(), 0);
  std::stable_sort(surface.order.begin(), surface.order.end(),
                   [&](Index a, Index b) { return all[a].element < all[b].element; });
  std::string corners, marks;
  for (const Index i : surface.order) {
    for (const Corner& corner : all[i].corners)
      append_bytes(corners, &corner.spot, 1);
    for (const Index mark : all[i].marks) {
      const auto small = static_cast<std::int16_t>(std::min(mark, Index{INT16_MAX}));
      append_bytes(marks, &small, 1);
    }
    if (all[i].cell != no_index)
      scene.fingerprint = scene.fingerprint * 1'000'003 + all[i].element + 1;
  }
  scene.json[name] = {{"corners", base64_of(corners)}, {"marks", base64_of(marks)}};
  return surface;
}

} // namespace

template <int dim>
Scene build_scene(const Mesh<dim>& mesh, const Case& description, const Sections& sections) {
  const auto box = bounding_box(mesh);
  const Vec<dim> middle = (box[0] + box[1]) / 2, size = box[1] - box[0];
  const PatchMaker<dim> maker(mesh, description.model, middle);
  bool is_merged = false;
  const auto within = [&](int most, const PatchSource& source) {
    int n_passes = 0;
    const PatchSource counted = [&](const PatchSink& take) {
      ++n_passes;
      source(take);
    };
    std::vector<Patch> patches = patches_within(most, counted, mesh.comm);
    is_merged |= n_passes > 1;
    return patches;
  };

  Scene scene;
  scene.dimension = dim;
  const auto fractures =
      within(budget::fracture_patches, [&](const PatchSink& take) { maker.fractures(take); });
  int left = budget::field_patches - sum_over_ranks(count(fractures), mesh.comm);
  std::vector<Patch> rock;
  if constexpr (dim == 2) {
    rock = within(left, [&](const PatchSink& take) { maker.triangles(take); });
  } else {
    for (int i = 0; i < 3; ++i) {
      const auto cut = within(i < 2 ? left / 2 : left, [&](const PatchSink& take) {
        maker.section(sections.point, sections.normals[i], size.norm(), i, take);
      });
      left -= sum_over_ranks(count(cut), mesh.comm);
      rock.insert(rock.end(), cut.begin(), cut.end());
    }
  }
  scene.json = annotations_json(description, mesh.regions, mesh.frame, dim,
                                {mesh.frame.point(box[0]), mesh.frame.point(box[1])}, sections);
  scene.json["merged"] = is_merged;
  scene.rock = publish_patches("rock", rock, scene, mesh.comm);
  scene.fractures = publish_patches("fractures", fractures, scene, mesh.comm);
  publish_patches(
      "boundary",
      within(budget::boundary_patches, [&](const PatchSink& take) { maker.boundary(take); }), scene,
      mesh.comm);
  publish_patches("rims",
                  within(budget::rim_patches, [&](const PatchSink& take) { maker.rims(take); }),
                  scene, mesh.comm);
  return scene;
}

template Scene build_scene(const Mesh<2>&, const Case&, const Sections&);
template Scene build_scene(const Mesh<3>&, const Case&, const Sections&);

} // namespace fissura::detail
