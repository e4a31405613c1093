#include <fissura/io/case/mesh_source.h>

#include "../../network/shape_geometry.h"

#include <fissura/base/errors.h>

#include <Eigen/Eigenvalues>

namespace fissura {
namespace {

using detail::point_of;

bool names_region(const Selection& entry, const std::string& region, int dim) {
  RegionTable table;
  table.regions = {{dim, 1, region}};
  table.labels = {{0}};
  const auto is_named = [&](const std::string& pattern) {
    try {
      const Selection alone{{pattern}, {}, {}};
      return detail::Selector(alone, table, {dim}).has_label(0);
    } catch (const InputError&) {
      return false;
    }
  };
  return entry.regions.empty() || std::any_of(entry.regions.begin(), entry.regions.end(), is_named);
}

/// Tension is positive. There is no mesh yet, so only the entries for all of a box count.
SymTensor<3> initial_stress_at(const Model& model, const Site& site) {
  for (auto rock = model.rock.rbegin(); rock != model.rock.rend(); ++rock)
    if (rock->initial_stress.is_set() && !rock->placed.is_set() && names_region(*rock, "rock", 3) &&
        (!rock->where.is_set() || rock->where.scalar(site) != 0))
      return rock->initial_stress.tensor(site);
  return model.initial_stress.is_set()
             ? model.initial_stress.tensor(site, model.gravity.up.empty() ? Point(0, 0, 1)
                                                                          : model.up(site.frame))
             : SymTensor<3>();
}

std::vector<double> least_compression(const GrowthPlane& plane, const Model& model, int dim) {
  Site site{point_of(plane.at)};
  site.frame.is_plane = dim == 2;
  const SymTensor<3> stress = initial_stress_at(model, site);
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> axes(Eigen::MatrixXd::NullaryExpr(
      dim, dim, [&](Eigen::Index i, Eigen::Index j) { return stress[i][j]; }));
  if (!(axes.eigenvalues()[dim - 1] - axes.eigenvalues()[dim - 2] > 1e-6 * stress.norm()))
    throw InputError(concat(plane.description(), " has no direction, as the initial stress at ",
                            to_text(site.x), " has no least one. Give its 'normal'."));
  std::vector<double> normal(dim);
  for (int d = 0; d < dim; ++d) // rounded, so that it is the same on any machine
    normal[d] = std::round(1e12 * axes.eigenvectors()(d, dim - 1)) / 1e12;
  return normal;
}

/// Whether the open parts of a well come within its radius of the plane.
bool meets(const Well& well, const FractureShape& disc) {
  std::vector<Well> parts;
  for (const WellSection& section : sections_of({well}))
    parts.push_back(well.part(section.from, section.to));
  if (parts.empty())
    parts.push_back(well);
  const Vec<3> normal = disc.normal();
  for (const Well& part : parts)
    for (std::size_t i = 0; i < part.path.size(); ++i) {
      Point from = point_of(part.path[std::max<std::size_t>(i, 1) - 1]),
            to = point_of(part.path[i]);
      if (disc.points.size() == 2)
        from[2] = to[2] = disc.points[0][2];
      const double before = normal * (from - disc.points[0]),
                   after = normal * (to - disc.points[0]);
      const double crossing = before == after ? 0 : before / (before - after);
      const double beside =
          (*disc.grows_from - from) * (to - from) / std::max((to - from).norm_square(), 1e-300);
      for (const double share : {crossing, beside})
        if (detail::distance_to(disc, normal, from + std::clamp(share, 0.0, 1.0) * (to - from)) <=
            well.radius)
          return true;
    }
  return false;
}

std::vector<GrowthPlane> at_clusters(GrowthPlane plane, const Model& model) {
  if (plane.well.empty())
    return {plane};
  const std::string name = std::exchange(plane.well, "");
  const auto well = std::find_if(model.wells.begin(), model.wells.end(),
                                 [&](const Well& other) { return other.name == name; });
  if (well == model.wells.end() || well->stages.empty())
    throw InputError(concat(plane.description(), " lies at the clusters of the well '", name,
                            well == model.wells.end() ? "', but no well has that name."
                                                      : "', but that has no 'stages'."));
  std::vector<GrowthPlane> planes;
  for (const WellSection& section : sections_of({*well})) {
    plane.at = well->point_at(section.middle());
    planes.push_back(plane);
  }
  return planes;
}

void check(const GrowthPlane& plane, const FractureShape& disc, const Model& model,
           const MeshSource& source) {
  if (std::none_of(model.fractures.begin(), model.fractures.end(), [&](const auto& entry) {
        return entry.intact.is_set() && names_region(entry, plane.region, 2);
      }))
    throw InputError(plane.description() +
                     " needs an entry under 'fractures' that makes its region 'intact'.");
  const detail::Bounds box({source.domain.lower, source.domain.upper});
  Point centre = *disc.grows_from;
  centre[2] = disc.points.size() == 2 ? box.lower[2] : centre[2];
  if (source.has_box() && !box.is_near(detail::Bounds({centre}), 0))
    throw InputError(
        concat(plane.description(), " has its centre at ", to_text(centre), ", outside the box."));
  if (!model.wells.empty() && std::none_of(model.wells.begin(), model.wells.end(),
                                           [&](const Well& well) { return meets(well, disc); }))
    throw InputError(concat(plane.description(), " around ", to_text(centre),
                            " is missed by the open parts of all wells. Move it onto one, or "
                            "give the 'well' in place of 'at'."));
}

} // namespace

void place_growth_planes(const Model& model, MeshSource& source) {
  std::vector<GrowthPlane> placed;
  for (const GrowthPlane& given : source.growth_planes)
    for (GrowthPlane& plane : at_clusters(given, model)) {
      const int dim = detail::dimension_of(plane, source);
      if (plane.normal.empty())
        plane.normal = least_compression(plane, model, dim);
      const FractureShape disc = plane.shape(dim);
      check(plane, disc, model, source);
      // Clusters along a bore that lies in the plane share one, which reaches around them all.
      const auto same = std::find_if(placed.begin(), placed.end(), [&](const GrowthPlane& other) {
        const Vec<3> arm = point_of(plane.at) - point_of(other.at);
        return !given.well.empty() && other.origin == plane.origin &&
               other.region == plane.region && arm.norm() < other.radius + plane.radius &&
               std::abs(arm * disc.normal()) < 1e-6 * plane.radius;
      });
      if (same == placed.end())
        placed.push_back(plane);
      else
        same->radius =
            std::max(same->radius, plane.radius + point_of(plane.at).distance(point_of(same->at)));
    }
  source.growth_planes = std::move(placed);
}

} // namespace fissura
