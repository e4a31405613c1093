#include "gmsh_geometry.h"

#include "gmsh_landmarks.h"
#include "read_only.h"

#include <fissura/base/errors.h>
#include <fissura/mesh/box.h>

namespace fissura::detail {
namespace {

namespace occ = gmsh::model::occ;

gmsh::vectorpair entities_of(int dim) {
  gmsh::vectorpair entities;
  gmsh::model::getEntities(entities, dim);
  return entities;
}

gmsh::vectorpair boundary_of(const gmsh::vectorpair& entities) {
  gmsh::vectorpair boundary;
  gmsh::model::getBoundary(entities, boundary, true, false, false);
  return boundary;
}

using Box = std::pair<Point, Point>;

/// Finds an entity again after an operation that may have renumbered it.
Entity entity_with_box(int dim, const Box& box) {
  std::pair<double, Entity> nearest{HUGE_VAL, {}};
  for (const Entity& candidate : entities_of(dim)) {
    const auto [from, to] = bounds_of(candidate);
    nearest = std::min(nearest, {box.first.distance(from) + box.second.distance(to), candidate});
  }
  return nearest.second;
}

/// A line through two points, or the plane surface within more.
Entity add_shape(const std::vector<Point>& points, const Vec<3>& origin) {
  std::vector<int> corners, lines;
  corners.reserve(points.size());
  for (const Point& point : points)
    corners.push_back(
        occ::addPoint(point[0] - origin[0], point[1] - origin[1], point[2] - origin[2]));
  if (corners.size() == 2)
    return {1, occ::addLine(corners[0], corners[1])};
  for (std::size_t i = 0; i < corners.size(); ++i)
    lines.push_back(occ::addLine(corners[i], corners[(i + 1) % corners.size()]));
  return {2, occ::addPlaneSurface({occ::addCurveLoop(lines)})};
}

class GeometryBuilder {
public:
  explicit GeometryBuilder(const GmshJob& job) : job_(job), dim_(job.domain.dimension()) {}

  GmshGeometry build() {
    if (job_.domain.file.empty())
      add_box();
    name_domain();
    set_meshing_options();
    if (!job_.domain.file.empty() && job_.origin.norm() > 0)
      move_to_origin();
    if (!job_.domain.file.empty() && job_.options.follows_geometry)
      result_.walls = mesh_walls(job_);
    if (has_cuts())
      cut();
    result_.tips = find_tips(job_, result_.fractures_of);
    for (auto& [entity, members] : members_)
      result_.labels[entity] = result_.regions.label(members);
    return result_;
  }

private:
  bool has_cuts() const {
    return !job_.domain.openings.empty() ||
           std::any_of(job_.fractures.begin(), job_.fractures.end(),
                       [](const FractureShape& f) { return !f.points.empty(); });
  }

  void add_box() const {
    const Vec<3> from = job_.domain.lower - job_.origin,
                 size = job_.domain.upper - job_.domain.lower;
    if (dim_ == 3)
      occ::addBox(from[0], from[1], from[2], size[0], size[1], size[2]);
    else
      occ::addRectangle(from[0], from[1], from[2], size[0], size[1]);
    occ::synchronize();
  }

  void set_meshing_options() const {
    gmsh::option::setNumber("Mesh.ElementOrder", 1);
    gmsh::option::setNumber("Mesh.RecombineAll", 0);
    // The built-in kernel's curvature is noisy, and the default would resolve that noise.
    if (job_.options.follows_geometry && !job_.domain.file.empty())
      gmsh::option::setNumber("Mesh.LcIntegrationPrecision", 1e-4);
    // Where fractures cross, tiny edges arise by chance; they must not refine all around them.
    if (has_cuts() || !job_.options.refinements.empty())
      gmsh::option::setNumber("Mesh.MeshSizeExtendFromBoundary", 0);
  }

  Index region_named(int dim, const std::string& name) {
    const auto& all = result_.regions.regions;
    for (Index i = 0; i < count(all); ++i)
      if (all[i].dim == dim && all[i].name == name)
        return i;
    result_.regions.add(dim, name);
    return count(all) - 1;
  }

  std::string side_name(const Entity& entity) const {
    const auto [lower, upper] = bounds_of({-1, -1});
    const auto [from, to] = bounds_of(entity);
    const double slack = 1e-6 * (1 + lower.distance(upper)); // Gmsh pads its boxes
    for (int d = 0; d < dim_; ++d)
      if (to[d] < lower[d] + slack || from[d] > upper[d] - slack)
        return box_side_name(d, to[d] >= lower[d] + slack);
    return concat("surface_", entity.second);
  }

  void name_domain() {
    gmsh::vectorpair groups;
    gmsh::model::getPhysicalGroups(groups);
    for (const auto& [dim, id] : groups) {
      const Index region = result_.regions.region(dim, id);
      gmsh::model::getPhysicalName(dim, id, result_.regions.regions[region].name);
      std::vector<int> tags;
      gmsh::model::getEntitiesForPhysicalGroup(dim, id, tags);
      for (const int tag : tags)
        members_[{dim, std::abs(tag)}].push_back(region);
    }
    // As in Gmsh, volumes outside all groups are left out if any is in one.
    const auto volumes = entities_of(dim_);
    const bool has_groups = std::any_of(volumes.begin(), volumes.end(),
                                        [&](const Entity& v) { return members_.count(v) != 0; });
    gmsh::vectorpair rock;
    for (const Entity& volume : volumes) {
      if (!has_groups)
        members_[volume].push_back(region_named(dim_, "rock"));
      if (members_.count(volume) != 0)
        rock.push_back(volume);
    }
    for (const Entity& face : boundary_of(rock))
      if (members_.count(face) == 0)
        members_[face].push_back(region_named(dim_ - 1, side_name(face)));
  }

  void require_opencascade() const {
    gmsh::vectorpair known;
    occ::getEntities(known, dim_);
    if (known.size() != entities_of(dim_).size())
      throw InputError(
          job_.domain.file.string() +
          " must start with SetFactory(\"OpenCASCADE\"); "
          "for fractures or openings to be cut into it, or to lie at map coordinates.");
  }

  void move_to_origin() {
    require_opencascade();
    std::map<Entity, Box> before;
    for (const auto& entry : members_)
      before[entry.first] = bounds_of(entry.first);
    occ::translate(entities_of(dim_), -job_.origin[0], -job_.origin[1], -job_.origin[2]);
    occ::synchronize();
    decltype(members_) moved;
    for (const auto& [entity, box] : before)
      moved[entity_with_box(entity.first, {box.first - job_.origin, box.second - job_.origin})] =
          members_[entity];
    members_ = moved;
  }

  Entity add_opening(const Opening& opening) const {
    const Entity profile = add_shape(opening.profile, job_.origin);
    if (dim_ == 2)
      return profile;
    gmsh::vectorpair prism;
    occ::extrude({profile}, opening.extrusion[0], opening.extrusion[1], opening.extrusion[2],
                 prism);
    return *std::find_if(prism.begin(), prism.end(), [](const Entity& e) { return e.first == 3; });
  }

  /// One fragment operation cuts everything by everything, and tells what came from what.
  void cut() {
    require_opencascade();
    struct Role {
      std::vector<Index> regions{};
      const Opening* hollow = nullptr;
      Index fracture = no_index;
      Box box{};
    };
    gmsh::vectorpair inputs;
    std::vector<Role> roles;
    const auto add = [&](const Entity& entity, const Role& role) {
      inputs.push_back(entity);
      roles.push_back(role);
      if (role.fracture == no_index)
        roles.back().box = bounds_of(entity);
    };
    // Volumes go before their faces, or Gmsh keeps the uncut faces beside the cut ones.
    for (auto at = members_.rbegin(); at != members_.rend(); ++at)
      add(at->first, {at->second});
    for (const Opening& opening : job_.domain.openings) {
      const Entity solid = add_opening(opening);
      occ::synchronize();
      add(solid, {{}, &opening});
      for (const Entity& wall : boundary_of({solid}))
        add(wall, {{region_named(dim_ - 1, opening.name)}});
    }
    for (Index f = 0; f < count(job_.fractures); ++f)
      if (!job_.fractures[f].points.empty())
        add(add_shape(job_.fractures[f].points, job_.origin), {{}, nullptr, f});

    gmsh::vectorpair all_pieces;
    std::vector<gmsh::vectorpair> pieces;
    occ::fragment(inputs, {}, all_pieces, pieces);
    if (pieces.size() != inputs.size())
      throw Error("The fragment operation failed.");
    occ::synchronize();
    // Gmsh reports stale tags for the faces that nothing has cut.
    for (std::size_t i = 0; i < inputs.size(); ++i)
      if (roles[i].fracture == no_index && inputs[i].first < dim_ &&
          (pieces[i].empty() || pieces[i] == gmsh::vectorpair{inputs[i]}))
        pieces[i] = {entity_with_box(inputs[i].first, roles[i].box)};
    members_.clear();
    for (std::size_t i = 0; i < inputs.size(); ++i)
      for (const Entity& piece : pieces[i]) {
        for (const Index region : roles[i].regions)
          members_[piece].push_back(region);
        if (roles[i].fracture != no_index)
          result_.fractures_of.emplace(piece, roles[i].fracture);
      }

    std::set<Entity> hollows;
    for (std::size_t i = 0; i < inputs.size(); ++i)
      if (roles[i].hollow != nullptr) {
        if (std::none_of(pieces[i].begin(), pieces[i].end(),
                         [&](auto& p) { return members_.count(p) != 0; }))
          throw InputError("The opening '" + roles[i].hollow->name + "' lies outside the domain.");
        for (const Entity& piece : pieces[i])
          if (const auto rock = members_.find(piece);
              roles[i].hollow->is_filled && rock != members_.end())
            rock->second.push_back(region_named(dim_, roles[i].hollow->name));
          else
            hollows.insert(piece);
      }
    for (const Entity& hollow : hollows)
      members_.erase(hollow);
    gmsh::model::removeEntities({hollows.begin(), hollows.end()});
  }

  const GmshJob& job_;
  int dim_;
  GmshGeometry result_;
  std::map<Entity, std::vector<Index>> members_; ///< The regions of each entity.
};

} // namespace

void start_gmsh() {
  gmsh::initialize(0, nullptr, false);
  gmsh::option::setNumber("General.Terminal", 0);
  gmsh::option::setNumber("General.AbortOnError", 0);
  gmsh::option::setNumber("General.Verbosity", 2);
  gmsh::option::setNumber("General.NumThreads", 1); // for the same mesh every time
  gmsh::option::setNumber("Mesh.MeshSizeFromCurvature", 16);
  gmsh::clear();
  gmsh::logger::start();
}

std::string gmsh_errors() {
  std::vector<std::string> log, errors;
  gmsh::logger::get(log);
  for (const std::string& line : log)
    if (line.rfind("Error", 0) == 0 || line.find("remain invalid") != std::string::npos)
      errors.push_back(line);
  return join(errors, "\n");
}

double open_domain_file(const std::filesystem::path& file) {
  std::string type = file.extension().string();
  std::transform(type.begin(), type.end(), type.begin(),
                 [](unsigned char c) { return std::tolower(c); });
  if (type != ".geo" && type != ".step" && type != ".stp" && type != ".brep")
    throw InputError("The domain '" + file.string() + "' must be a .geo, .step or .brep file.");
  if (!std::filesystem::is_regular_file(file))
    throw InputError("Cannot read the domain '" + file.string() + "': there is no such file.");
  if (type == ".geo") {
    const ReadOnly while_the_script_runs;
    gmsh::merge(file.string());
  } else {
    gmsh::vectorpair shapes;
    gmsh::option::setString("Geometry.OCCTargetUnit", "M");
    occ::importShapes(file.string(), shapes);
    occ::synchronize();
  }
  if (const std::string errors = gmsh_errors(); !errors.empty() || gmsh::model::getDimension() < 2)
    throw InputError(concat("Gmsh cannot read the domain '", file.string(), "'. ",
                            errors.empty() ? "It has no surface or volume." : errors));
  gmsh::model::mesh::clear();
  double unit = 1;
  gmsh::option::getNumber("Mesh.ScalingFactor", unit);
  if (!(unit > 0 && std::isnormal(unit)))
    throw InputError(file.string() + ": Mesh.ScalingFactor must be positive.");
  return unit;
}

std::pair<Point, Point> bounds_of(const Entity& entity) {
  Point from, to;
  gmsh::model::getBoundingBox(entity.first, entity.second, from[0], from[1], from[2], to[0], to[1],
                              to[2]);
  return {from, to};
}

GmshGeometry build_geometry(const GmshJob& job) {
  return GeometryBuilder(job).build();
}

} // namespace fissura::detail
