#include "gmsh_run.h"

#include <fissura/base/errors.h>

#include "cell_sizes.h"
#include "gmsh_nodes.h"
#include "scaled_job.h"

#include <charconv>

namespace fissura::detail {
namespace {

/// The fractures at the entities and nodes that Gmsh blames, in its calls or its messages.
std::vector<Index> find_suspects(const GmshJob& job, const GmshGeometry& geometry,
                                 const std::string& messages) {
  gmsh::vectorpair entities;
  gmsh::model::mesh::getLastEntityError(entities);
  for (const auto& [dim, word] : {std::pair<int, std::string>(2, "urface "), {1, "urve "}})
    for (auto at = messages.find(word); at != std::string::npos; at = messages.find(word, at + 1))
      if (int tag = 0;
          std::from_chars(&messages[at + word.size()], &messages[messages.size()], tag).ec ==
          std::errc())
        entities.emplace_back(dim, tag);

  std::set<Index> suspects;
  const auto blame = [&](const Entity& entity) {
    const auto [first, last] = geometry.fractures_of.equal_range(entity);
    for (auto at = first; at != last; ++at)
      suspects.insert(at->second);
  };
  for (const Entity& entity : entities)
    blame(entity);
  // A blamed wall or curve is at fault through the fractures that meet it.
  for (const Entity& entity : suspects.empty() ? entities : gmsh::vectorpair()) {
    std::vector<int> above, below, unused;
    gmsh::model::getAdjacencies(entity.first, entity.second, above, below);
    for (const int tag : above)
      blame({entity.first + 1, tag});
    for (const int tag : below) {
      gmsh::model::getAdjacencies(entity.first - 1, tag, above, unused);
      for (const int neighbour : above)
        blame({entity.first, neighbour});
    }
  }

  std::vector<std::size_t> tags;
  gmsh::model::mesh::getLastNodeError(tags);
  const GmshNodes nodes(job.origin);
  for (const std::size_t tag : tags)
    for (Index f = 0; f < count(job.fractures) && tag < nodes.index_of.size(); ++f)
      if (const auto& shape = job.fractures[f];
          !shape.points.empty() && nodes.index_of[tag] != no_index &&
          distance_to(shape, shape.normal(), nodes.points[nodes.index_of[tag]]) <
              *job.options.tolerance)
        suspects.insert(f);
  return {suspects.begin(), suspects.end()};
}

MeshData collect_mesh(const GmshJob& job, const GmshGeometry& geometry) {
  GmshNodes nodes(job.origin);
  MeshData mesh;
  mesh.regions = geometry.regions;
  const auto add = [&](const Entity& entity, const Tag& tag) {
    const auto elements = nodes.elements_of(entity, tag);
    auto& all = mesh.elements[entity.first];
    all.insert(all.end(), elements.begin(), elements.end());
  };
  for (const auto& [entity, label] : geometry.labels)
    add(entity, {label, no_index, 0});
  for (const auto& [entity, fracture] : geometry.fractures_of)
    add(entity, {no_index, fracture, 0});
  mesh.points = std::move(nodes.points);
  return mesh;
}

void generate(const GmshJob& job, const GmshGeometry& geometry) {
  CellSizes graded(job, geometry);
  std::string size_error; // an exception must not pass through Gmsh
  const double diagonal = job.domain.lower.distance(job.domain.upper);
  // From Gmsh 4.9 on, the size that it would choose comes last.
  gmsh::model::mesh::setSizeCallback([&](int, int, double x, double y, double z, auto...) {
    const Site site{Point(x, y, z) + job.origin};
    try {
      const double given = job.options.cell_size.scalar(site);
      if (!(given > 1e-7 * diagonal))
        job.options.cell_size.fail(site, concat("is ", given),
                                   "A cell size must be positive, and "
                                   "not tiny against the domain.");
      return size_error.empty() ? std::min(given, graded(site.x)) : diagonal;
    } catch (const InputError& error) {
      size_error = error.what();
      return diagonal;
    }
  });
  for (int dim = 2; dim <= job.domain.dimension() && gmsh_errors().empty(); ++dim)
    gmsh::model::mesh::generate(dim);
  if (!size_error.empty())
    throw InputError(size_error);
}

template <class Work>
GmshOutcome guarded(Work work) {
  GmshOutcome outcome;
  try {
    start_gmsh();
    work(outcome);
  } catch (const InputError& error) {
    outcome = {GmshOutcome::Status::bad_input, error.what(), {}, {}};
  } catch (...) { // Gmsh throws strings, and OpenCASCADE its own types
    outcome = {GmshOutcome::Status::failed, gmsh_errors(), {}, {}};
  }
  return outcome;
}

} // namespace

GmshOutcome run_gmsh(const GmshJob& in_metres) {
  return guarded([&](GmshOutcome& outcome) {
    const double unit = in_metres.domain.file.empty() ? 1 : open_domain_file(in_metres.domain.file);
    const ScaledJob scaled(in_metres, unit);
    const GmshJob& job = scaled.job;
    const GmshGeometry geometry = build_geometry(job);
    gmsh::option::setNumber("Mesh.RandomSeed", 1 + job.attempt);
    // Gmsh jitters nodes by this share of the domain, which can flatten cells that are far smaller.
    if (job.domain.dimension() == 2 && job.attempt % 2 == 1)
      gmsh::option::setNumber("Mesh.RandomFactor", 1e-12);
    if (gmsh_errors().empty())
      generate(job, geometry);
    outcome.message = gmsh_errors();
    if (outcome.message.empty()) {
      outcome.mesh = collect_mesh(job, geometry);
      for (Point& point : outcome.mesh.points)
        point *= unit;
    } else {
      outcome.status = GmshOutcome::Status::failed;
      outcome.suspects = find_suspects(job, geometry, outcome.message);
    }
  });
}

GmshOutcome bounding_box_of(const std::filesystem::path& file) {
  return guarded([&](GmshOutcome& outcome) {
    const double unit = open_domain_file(file);
    const auto [lower, upper] = bounds_of({-1, -1});
    outcome.mesh.points = {unit * lower, unit * upper};
    if (gmsh::model::getDimension() == 3)
      return;
    if (upper[2] - lower[2] > 1e-5 * lower.distance(upper))
      throw InputError(file.string() + " has no volume. A 2D domain must lie in the xy plane.");
    outcome.mesh.points[0][2] = outcome.mesh.points[1][2] = unit * (lower[2] + upper[2]) / 2;
  });
}

} // namespace fissura::detail
