#include "accuracy_check.h"

#include <fissura/base/field_events.h>
#include <fissura/mesh/bounding_box.h>
#include <fissura/mesh/fracture_clusters.h>

#include <iomanip>

namespace fissura::detail {
namespace {

constexpr double least_error_to_note = 0.05;

std::string roughly(double value) {
  return concat(parse_number(concat(std::setprecision(2), value)).value_or(value));
}

template <int dim>
class AccuracyCheck {
public:
  AccuracyCheck(const DiscreteModel<dim>& problem, const Case& description,
                const Schedule& schedule)
      : problem_(problem), mesh_(problem.mesh), case_(description), ends_(schedule.step_ends()),
        has_fixed_steps_(!schedule.tolerance), box_(bounding_box(mesh_)),
        face_of_trace_(mesh_.trace_layout.n_local(), no_index) {
    for (Index f = 0; f < count(mesh_.boundary); ++f)
      face_of_trace_[mesh_.boundary[f].trace] = f;
    if (problem.model.has_mechanics())
      check_cracks();
    check_holes();
    if (problem.model.has_flow() && !ends_.empty())
      check_fronts();
    if (has_fixed_steps_)
      check_pulses();
  }

  std::vector<std::string> notes;

private:
  template <class... Parts>
  void note(const Parts&... parts) {
    notes.push_back(concat("Accuracy: ", parts...));
  }

  /// Cell sizes have keys only if Gmsh has made the mesh.
  std::string remedy(const std::string& keys) const {
    return !case_.mesh.file.empty()    ? "refine the mesh there"
           : !case_.mesh.cells.empty() ? "raise mesh.cells"
                                       : "lower " + keys;
  }

  /// Of Sneddon's volume, as measured on cracks whose tips have cells of this share of the radius.
  double crack_error(double tip_share) const {
    if (mesh_.order == 2)
      return dim == 3 ? 0.38 * std::pow(tip_share, 0.85) : 0.15 * tip_share;
    return dim == 3 ? 0.55 * std::pow(tip_share, 0.35)
                    : 0.45 * tip_share + 0.25 * std::pow(case_.mesh.meshing.grading, 2);
  }

  void check_cracks() {
    const Components clusters =
        fracture_clusters(mesh_, DistributedSpace(mesh_.fracture_layout, 1, mesh_.comm),
                          std::vector<char>(mesh_.fractures.size(), 1));
    enum { area, rim, tip_size, n_sums };
    std::vector<double> sums(clusters.size * n_sums);
    for (Index c = 0; c < mesh_.fracture_layout.n_owned; ++c) {
      const auto shape = mesh_.shape(mesh_.fractures[c]);
      double* sum = &sums[clusters.of[c] * n_sums];
      sum[area] += shape.measure;
      for (int k = 0; k < dim; ++k)
        if (const auto& edge = mesh_.edges[mesh_.fractures[c].edges[k]];
            edge.n_cells == 1 && edge.boundary_faces[0] == no_index) {
          sum[rim] += shape.side_measure(k);
          sum[tip_size] +=
              shape.side_measure(k) * (dim == 2 ? shape.measure : shape.side_measure(k));
        }
    }
    reduce_each(sums, MPI_SUM, mesh_.comm);
    double total = 0, mean_share = 0;
    for (const double* sum = sums.data(); sum != sums.data() + sums.size(); sum += n_sums)
      if (sum[rim] > 0) { // the radius is (dim − 1) area / rim
        total += sum[area];
        mean_share += sum[tip_size] / (dim - 1);
      }
    if (total == 0)
      return;
    mean_share /= total;
    if (const double error = std::min(0.9, crack_error(mean_share)); error > least_error_to_note)
      note("the cells at the tips of fractures measure 1/", roughly(1 / mean_share),
           " of their radius. Where fractures open or slip against the rock, they do so by about ",
           roughly(100 * error), " % too little. To cure it, ",
           mesh_.order == 1 ? "set solver.mechanics.order: 2, or " : "",
           remedy("mesh.tip_cell_size and mesh.grading"), ".");
  }

  /// Calls visit(cell, side, area, height) for each side of the owned rock cells that is a wall or
  /// an outer face.
  template <class Visitor>
  void for_each_rim_side(Visitor visit) const {
    for (Index c = 0; c < mesh_.rock_layout.n_owned; ++c)
      for (int i = 0; i <= dim; ++i)
        if (const auto& cell = mesh_.rock[c];
            cell.fractures[i] != no_index || face_of_trace_[cell.traces[i]] != no_index) {
          const auto shape = mesh_.shape(cell);
          visit(c, i, shape.side_measure(i), 1 / shape.gradients[i].norm());
        }
  }

  /// A region of outer faces that looks towards its own centre is the wall of a hole.
  void check_holes() {
    enum { area, height, reach, drained, moment, facing = moment + dim, n_sums = facing + dim };
    std::vector<double> sums(mesh_.regions.labels.size() * n_sums);
    for_each_rim_side([&](Index c, int side, double measure, double cell_height) {
      const Index f = face_of_trace_[mesh_.rock[c].traces[side]];
      if (f == no_index || mesh_.boundary[f].tag.label == no_index)
        return;
      const auto& face = mesh_.boundary[f];
      const Vec<dim> x = centroid(mesh_.corners(face.nodes)) - box_[0];
      double* sum = &sums[face.tag.label * n_sums];
      sum[area] += measure;
      sum[height] += measure * cell_height;
      sum[reach] += measure * (x * face.normal);
      sum[drained] += problem_.model.has_flow() && problem_.boundaries.faces[f].flow ? 1 : 0;
      for (int d = 0; d < dim; ++d) {
        sum[moment + d] += measure * x[d];
        sum[facing + d] += measure * face.normal[d];
      }
    });
    reduce_each(sums, MPI_SUM, mesh_.comm);
    for (Index label = 0; label < count(mesh_.regions.labels); ++label) {
      const double* sum = &sums[label * n_sums];
      Vec<dim> centre, normal;
      for (int d = 0; d < dim; ++d) {
        centre[d] = sum[moment + d] / sum[area];
        normal[d] = sum[facing + d] / sum[area];
      }
      // For an arc of a circle, the first factor is r times the second.
      const double bend = 1 - normal.norm_square();
      const double radius = (centre * normal - sum[reach] / sum[area]) / bend;
      if (!(bend > 0.1 && radius > 0))
        continue;
      const double size = sum[height] / sum[area], ring = size / (dim * radius);
      const double excess = ring - std::log1p(ring); // of the first cells' resistance, over Thiem's
      const double flow_error =
          excess / (excess + std::log1p((box_[1] - box_[0]).norm() / (3 * radius)));
      const double stress_error = 1 - std::pow(1 + size / ((dim + 1) * radius), -2);
      const bool misses_flow = sum[drained] > 0 && flow_error > least_error_to_note;
      if (misses_flow || (problem_.model.has_mechanics() && size > radius / 2))
        note("the hole ", mesh_.regions.names_of(label), " has a radius of ", roughly(radius),
             " m, and the cells round it are ", roughly(size), " m deep. ",
             misses_flow ? "Its flow" : "The change of stress at its wall", " is too low by about ",
             roughly(100 * (misses_flow ? flow_error : stress_error)), " %. To cure it, ",
             remedy("its cell_size, in mesh.openings or mesh.refine, and mesh.grading"), ".");
    }
  }

  /// Along the normal of a side.
  double diffusivity(Index c, int side, const Deformation& undeformed) const {
    const auto& p = problem_.materials.rock[c];
    const Vec<dim> normal = mesh_.shape(mesh_.rock[c]).side_normal(side);
    const double strain =
        problem_.model.has_mechanics()
            ? problem_.model.specific_weight() * p.biot * p.biot / (p.lambda + 2 * p.mu)
            : 0;
    return normal * (problem_.materials.rock_conductivity(c, undeformed) * normal) /
           (p.storativity + strain);
  }

  void check_fronts() {
    // Geometric means over the walls and the faces with a head.
    enum { area, log_height, log_diffusivity, n_sums };
    std::array<double, n_sums> sums{};
    const Deformation undeformed = problem_.undeformed();
    collectively(mesh_.comm, [&] {
      for_each_rim_side([&](Index c, int side, double measure, double height) {
        if (mesh_.rock[c].fractures[side] == no_index) {
          const auto& source =
              problem_.boundaries.faces[face_of_trace_[mesh_.rock[c].traces[side]]].flow;
          if (!source || problem_.model.boundaries[source.entry].outflow.is_set())
            return;
        }
        if (const double value = diffusivity(c, side, undeformed); std::isfinite(value))
          sums = {sums[area] + measure, sums[log_height] + measure * std::log(height),
                  sums[log_diffusivity] + measure * std::log(value)};
      });
    });
    reduce_each(sums, MPI_SUM, mesh_.comm);
    if (sums[area] == 0)
      return;
    const double height = std::exp(sums[log_height] / sums[area]);
    const double front = std::sqrt(std::exp(sums[log_diffusivity] / sums[area]) * ends_.back());
    if (front < height / 2) {
      const double ratio = height / (dim * (dim + 1) * front);
      const Storage storage = case_.solver.flow.storage;
      note(
          "by the end, pressure diffuses about ", roughly(front),
          " m into the rock from walls and drained faces, whose cells are ", roughly(height),
          " m deep. ",
          storage == Storage::automatic
              ? concat("The flow through the walls allows for that, but a cell's head is its mean, "
                       "which shows about ",
                       roughly(100 * std::min(1.0, dim * front / height)),
                       " % of the change at the wall. To see the front itself, ",
                       remedy("mesh.fracture_cell_size or use mesh.refine"), ".")
              : concat("The flow through them may be off by a factor of ",
                       roughly(std::hypot(1.1, ratio)),
                       ". To cure it, set solver.flow.storage: auto."));
    }
    // Implicit Euler misses √t by 1/8n after n steps.
    if (const double error = 1.0 / (8 * count(ends_));
        has_fixed_steps_ && error > least_error_to_note && front < (box_[1] - box_[0]).norm() / 2)
      note("after only ", ends_.size(), " step(s), what diffuses into the rock is off by about ",
           roughly(100 * error), " %. To cure it, shorten time.steps or set time.tolerance.");
  }

  void check_pulses() {
    for (const Field* field : problem_.model.fields_in_time()) {
      const std::vector<double> events =
          events_of(*field, mesh_.site_at((box_[0] + box_[1]) / 2, {}, 0), ends_);
      const auto pulse = std::adjacent_find(events.begin(), events.end(), [&](double a, double b) {
        const double next_end = *std::upper_bound(ends_.begin(), ends_.end(), a * (1 + 1e-12));
        return b < next_end * (1 - 1e-12);
      });
      if (pulse != events.end())
        note(field->origin().empty() ? "a field" : field->origin(), " switches or peaks at ",
             *pulse, " s and again at ", *(pulse + 1),
             " s, within one step, which does not resolve that. To cure it, shorten time.steps or "
             "set "
             "time.tolerance.");
    }
  }

  const DiscreteModel<dim>& problem_;
  const Mesh<dim>& mesh_;
  const Case& case_;
  std::vector<double> ends_;
  bool has_fixed_steps_;
  std::array<Vec<dim>, 2> box_;
  std::vector<Index> face_of_trace_;
};

} // namespace

template <int dim>
std::vector<std::string> accuracy_notes(const DiscreteModel<dim>& problem, const Case& description,
                                        const Schedule& schedule) {
  return AccuracyCheck<dim>(problem, description, schedule).notes;
}

template std::vector<std::string> accuracy_notes(const DiscreteModel<2>&, const Case&,
                                                 const Schedule&);
template std::vector<std::string> accuracy_notes(const DiscreteModel<3>&, const Case&,
                                                 const Schedule&);

} // namespace fissura::detail
