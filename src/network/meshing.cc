#include <fissura/network/meshing.h>

#include "cell_estimate.h"
#include "conformity.h"
#include "mesher_process.h"
#include "portable_random.h"
#include "repair.h"

#include <fissura/base/errors.h>

#include <numeric>

namespace fissura {
namespace {

using detail::GmshOutcome;

void check_geometry(Domain& domain, std::vector<FractureShape>& fractures) {
  const int dim = domain.dimension();
  if (!(domain.upper[0] > domain.lower[0] && domain.upper[1] > domain.lower[1]))
    throw InputError("The domain's box is empty.");
  const auto lay_in_plane = [&](std::vector<Point>& points) {
    for (Point& point : points)
      point[2] = dim == 2 ? domain.lower[2] : point[2];
  };
  for (Index f = 0; f < count(fractures); ++f) {
    lay_in_plane(fractures[f].points);
    fractures[f].check(dim, concat("Fracture ", f + 1));
  }
  for (Opening& opening : domain.openings) {
    lay_in_plane(opening.profile);
    const FractureShape profile{opening.profile};
    profile.check(3, "The profile of the opening '" + opening.name + "'");
    if (dim == 3 && !(std::abs(profile.normal() * opening.extrusion) > 0))
      throw InputError("The opening '" + opening.name + "' needs an extrusion out of its plane.");
  }
}

/// Refuses at once what would take Gmsh hours to fail at.
void check_size(const Domain& domain, const std::vector<FractureShape>& fractures,
                const MeshingOptions& options) {
  const Index most_fractures = domain.dimension() == 2 ? 100'000 : 20'000;
  if (count(fractures) > most_fractures)
    throw InputError(concat("There are ", fractures.size(), " fractures to mesh, for at least ",
                            (domain.dimension() == 2 ? 5 : 30) * fractures.size(),
                            " cells; the limit is ", most_fractures,
                            " fractures. Lower mesh.network.count, or leave out the smallest."));
  detail::CellEstimate estimate(domain, options);
  estimate.add_bulk();
  estimate.add_features(fractures);
  estimate.check();
}

} // namespace

Opening Opening::round(std::string name, const Point& from, const Point& to, double radius,
                       int sides) {
  const Vec<3> axis = to - from;
  const auto tangents =
      detail::tangents_of(axis.norm() > 0 ? axis / axis.norm() : Vec<3>({0, 0, 1}));
  Opening opening{std::move(name), {}, axis};
  for (int k = 0; k < sides; ++k) {
    const auto [c, s] = detail::PortableRandom::cos_sin(2 * pi * k / sides);
    opening.profile.push_back(from + radius * (c * tangents[0] + s * tangents[1]));
  }
  return opening;
}

void measure_domain(Domain& domain) {
  if (domain.file.empty())
    return;
  const GmshOutcome outcome = detail::run_mesher({true, domain});
  if (outcome.status != GmshOutcome::Status::done)
    throw InputError(
        concat("Gmsh cannot read the domain '", domain.file.string(), "': ", outcome.message));
  domain.lower = outcome.mesh.points[0];
  domain.upper = outcome.mesh.points[1];
}

MeshData mesh_network(Domain domain, std::vector<FractureShape> fractures,
                      const MeshingOptions& options, std::vector<std::string>& notes) {
  measure_domain(domain);
  check_geometry(domain, fractures);
  const double diagonal = domain.lower.distance(domain.upper);
  MeshingOptions settings = options;
  settings.tolerance = options.tolerance.value_or(1e-5 * diagonal);
  if (!settings.cell_size.is_set())
    settings.cell_size = diagonal / 20;
  check_size(domain, fractures, settings);
  Vec<3> origin;
  for (int d = 0; d < 3 && domain.lower.norm() > 100 * diagonal; ++d)
    origin[d] = std::round(domain.lower[d]);

  std::string failure;
  for (int attempt = 0; attempt < settings.max_attempts; ++attempt) {
    std::vector<std::string> changes;
    std::vector<FractureShape> repaired = fractures;
    detail::repair_fractures(repaired, domain.lower, domain.upper, domain.file.empty(),
                             *settings.tolerance, changes);
    const detail::GmshJob job{domain, repaired, settings, origin, attempt};
    GmshOutcome outcome = detail::run_mesher({false, domain, repaired, settings, origin, attempt});
    if (outcome.status == GmshOutcome::Status::done)
      detail::finish_mesh(outcome, job, changes);
    if (outcome.status == GmshOutcome::Status::done) {
      notes.insert(notes.end(), changes.begin(), changes.end());
      notes.push_back(detail::describe_quality(outcome.mesh));
      return std::move(outcome.mesh);
    }

    failure = outcome.message;
    if (attempt + 1 == settings.max_attempts || (fractures.empty() && attempt == 2))
      break;
    if (fractures.empty())
      continue; // Gmsh's own seed changes too
    auto& suspects = outcome.suspects;
    std::sort(suspects.begin(), suspects.end());
    suspects.erase(std::unique(suspects.begin(), suspects.end()), suspects.end());
    std::vector<std::string> names;
    names.reserve(suspects.size());
    for (const Index f : suspects)
      names.push_back(concat(f + 1));
    if (suspects.empty()) {
      suspects.resize(fractures.size());
      std::iota(suspects.begin(), suspects.end(), 0);
    }
    const double distance = 10 * *settings.tolerance * (1 + attempt);
    for (const Index f : suspects)
      detail::perturb(fractures[f], distance, static_cast<std::uint64_t>(attempt) << 32 | f);
    notes.push_back(concat("Gmsh failed (", failure, "), so ",
                           names.empty() ? "all fractures" : "fracture(s) " + join(names),
                           " were moved by up to ", distance, " m."));
  }
  throw Error("Gmsh could not mesh the domain: " + failure +
              ". Try a smaller cell size, a larger 'tolerance', or plane walls for curved ones.");
}

} // namespace fissura
