#pragma once

#include <fissura/discretization/flow/wells/calibration.h>
#include <fissura/discretization/flow/wells/open_sections.h>

namespace fissura {
namespace detail {

/// Finds the perforations of one well, or of one of its sections. Its functions are collective.
template <int dim>
class Perforator {
public:
  /// The `well` has the path of that part. It adds to the last two arguments.
  Perforator(const DiscreteModel<dim>& problem, Index number, const Well& well,
             std::vector<Perforation<dim>>& found, std::vector<Calibration<dim>>& calibrations)
      : problem_(problem), mesh_(problem.mesh), number_(number), well_(well), found_(found),
        calibrations_(calibrations),
        // A negative skin acts as a wider bore.
        radius_(well_.radius * std::exp(-std::min(well_.skin, 0.0))),
        skin_(std::max(well_.skin, 0.0)) {
    const std::vector<Vec<dim>> path = path_of<dim>(well_, mesh_.frame);
    is_slot_ = dim == 2 && path.size() > 1;
    for (Index i = 0; i < std::max(1, count(path) - 1); ++i)
      pieces_.emplace_back(
          in_space(path[i]),
          path.size() == 1 ? in_space(path[0]) + Point(0, 0, 1) : in_space(path[i + 1]), radius_);
  }

  void run() {
    const std::size_t n_before = found_.size();
    if (is_slot_)
      for (const Bore& bore : pieces_)
        open_rock_as_slot(bore);
    else
      open_rock();
    if (well_.open_to != Well::OpenTo::rock)
      open_fractures();
    for (std::size_t i = n_before; i < found_.size() && (dim == 3 || is_slot_); ++i)
      found_[i].distance = distance_of((found_[i].ends[0] + found_[i].ends[1]) / 2);
    if (any_rank(found_.size() > n_before, mesh_.comm))
      return;
    const bool is_dug_away = any_rank(has_lost_cells_, mesh_.comm);
    if (!is_dug_away || problem_.time() == 0)
      throw InputError(well_.description() +
                       (is_dug_away ? " cuts only rock that is excavated from the start."
                        : any_rank(meets_mesh_, mesh_.comm)
                            ? " cuts no fracture. Move its path, or open it to the rock too."
                            : " lies outside the mesh, so it cuts no cell. Move its path inside."));
  }

  void open_fractures() {
    for (const Bore& bore : pieces_)
      open_fractures(bore, &bore == &pieces_.back());
  }

private:
  static constexpr double least_logarithm = 0.01; ///< Cells smaller than the bore have its head.

  /// Turns ln(r0 / r) of an endless bore into that of one which is so many radii long: the mean
  /// potential of a line at the distance r, less that at r0.
  static double for_slenderness(double logarithm, double slenderness) {
    const auto potential = [](double x) { return std::asinh(x) - x / (1 + std::hypot(1, x)); };
    return std::isinf(slenderness)
               ? logarithm
               : potential(slenderness) - potential(slenderness * std::exp(-logarithm));
  }

  /// Along the path, of its point that is nearest to `x`.
  double distance_of(const Vec<3>& x) const {
    std::pair nearest(HUGE_VAL, 0.0);
    double start = 0;
    for (const Bore& bore : pieces_) {
      const double along = std::clamp(bore.along(x), 0.0, bore.length);
      nearest = std::min(nearest, {(bore.at(along) - x).norm(), start + along});
      start += bore.length;
    }
    return nearest.second;
  }

  bool is_gone(Medium medium, Index cell) {
    const bool is_excavated = problem_.materials.of(medium, cell).is_excavated;
    has_lost_cells_ |= is_excavated;
    return is_excavated;
  }

  /// `free_length_of(cut)` is the length over which the flow is radial there.
  template <class Length>
  void add_cuts(Calibration<dim> measured, const std::vector<Cut>& cuts, Length free_length_of) {
    const Bore& bore = measured.bore;
    const RadialFlow<dim>& flow = measured.flow;
    const Medium medium = measured.medium;
    const int n_sides = medium == Medium::rock ? dim + 1 : dim;
    measured.first = count(found_);
    for (const Cut& cut : cuts) {
      if (is_gone(medium, cut.cell))
        continue;
      const double logarithm = for_slenderness(
          std::max(least_logarithm, flow.wall_head() - measured.heads.at(cut.cell).mean),
          free_length_of(cut) * flow.stretch_along(bore.axis) / flow.wall_radius());
      found_.push_back({number_,
                        medium,
                        cut.cell,
                        {},
                        2 * pi * cut.share / (logarithm + skin_),
                        bore.axis,
                        cut.share,
                        {bore.at(cut.span.from), bore.at(cut.span.to)}});
      std::fill_n(found_.back().weights.begin(), n_sides, 1.0 / n_sides);
    }
    measured.end = count(found_);
    if (problem_.model.wells.size() > 1)
      calibrations_.push_back(std::move(measured));
  }

  std::vector<Cut> rock_cuts(const Bore& bore) const {
    std::vector<Cut> cuts;
    for (Index c = 0; c < mesh_.rock_layout.n_owned; ++c)
      if (const auto corners = mesh_.corners(mesh_.rock[c].nodes); bore.is_near(corners))
        if (const Cut cut = cut_of(bore, c, corners, {0, bore.length});
            cut.share > 1e-9 * std::min(bore.length, longest_edge(corners)))
          cuts.push_back(cut);
    return cuts;
  }

  /// What the cut cells of all ranks conduct.
  struct CutRock {
    SymTensor<dim> directions; ///< The mean conductivity, scaled to 1 across the bore.
    double length, transmissivity;
  };

  CutRock rock_of(const std::vector<Cut>& cuts, const Vec<3>& axis) const {
    enum { length = dim * dim, transmissivity, n_sums };
    std::array<double, n_sums> sums{};
    collectively(mesh_.comm, [&] {
      for (const Cut& cut : cuts) {
        const SymTensor<dim> k = problem_.materials.rock_conductivity(cut.cell, undeformed_);
        for (int i = 0; i < dim * dim; ++i)
          sums[i] += cut.share * k[i / dim][i % dim] / conductivity_across(k, axis);
        sums[length] += cut.share;
        sums[transmissivity] += cut.share * conductivity_across(k, axis);
      }
    });
    reduce_each(sums, MPI_SUM, mesh_.comm);
    SymTensor<dim> k;
    for (int i = 0; i < dim * dim; ++i)
      k[i / dim][i % dim] = sums[i];
    return {sums[length] > 0 ? k / conductivity_across(k, axis) : k, sums[length],
            sums[transmissivity]};
  }

  void open_rock() {
    std::vector<std::vector<Cut>> cuts;
    for (const Bore& bore : pieces_)
      meets_mesh_ |= !cuts.emplace_back(rock_cuts(bore)).empty();
    if (well_.open_to == Well::OpenTo::fractures)
      return;
    const OpenSections sections(problem_, pieces_, cuts);
    for (Index i = 0; i < count(pieces_); ++i)
      open_rock_radially(i, sections, std::move(cuts[i]));
  }

  /// Whether another well's path comes within this distance, in the metric of the flow.
  bool has_neighbour(const RadialFlow<dim>& flow, double reach) const {
    constexpr int n_points = 32;
    for (const Well& other : problem_.model.wells) {
      const std::vector<Vec<dim>> path = path_of<dim>(other, mesh_.frame);
      for (Index i = 0; i < count(path) && &other != &problem_.model.wells[number_]; ++i)
        for (int k = 0; k < n_points; ++k)
          if (flow.distance(path[i] + (path[std::max(i - 1, 0)] - path[i]) * k / n_points) < reach)
            return true;
    }
    return false;
  }

  /// In strongly anisotropic rock the element is so soft that a line source lifts its cell above
  /// the bore's own head. The flow then enters on a ring that is just wide enough to prevent it,
  /// and that lies in the same rock.
  void open_rock_radially(Index piece, const OpenSections& sections, std::vector<Cut> cuts) {
    constexpr double most_excess = 0.03, most_change = 0.1;
    const Bore& bore = pieces_[piece];
    const CutRock rock = rock_of(cuts, bore.axis);
    if (rock.length == 0)
      return;
    const Span endless = dim == 2 ? Span{0, 1} : Span{-HUGE_VAL, HUGE_VAL};
    RadialFlow<dim> flow(bore, rock.directions);
    double width = 0;
    for (const Cut& cut : cuts)
      width = std::max(width, flow.width_of(mesh_.corners(mesh_.rock[cut.cell].nodes)));
    width = max_over_ranks(width, mesh_.comm);
    // What a neighbour adds is as uneven, and must be small beside the well's own resistance.
    const double margin = has_neighbour(flow, 3 * width) ? std::min(2.5, flow.anisotropy() - 1) : 0;
    PatchHeads heads;
    for (Bore source = bore;;) {
      heads = solve_around(mesh_, mesh_.rock, bore, flow, cuts, [&](Index c) {
        return cut_of(source, c, mesh_.corners(mesh_.rock[c].nodes), endless).share;
      });
      double excess = 0;
      for (const Cut& cut : cuts)
        excess += cut.share * std::max(0.0, heads.at(cut.cell).mean + margin - flow.wall_head());
      if (flow.anisotropy() < 1.1 || sum_over_ranks(excess, mesh_.comm) < most_excess * rock.length)
        break;
      RadialFlow<dim> wider = flow;
      source = wider.come_from_ring(bore, std::max(2 * flow.source_radius(), width / 32));
      std::vector<Cut> on_ring = rock_cuts(source);
      if (std::abs(rock_of(on_ring, bore.axis).transmissivity / rock.transmissivity - 1) >
          most_change)
        break;
      flow = wider;
      cuts = std::move(on_ring);
    }
    add_cuts({number_, Medium::rock, bore, flow, sections.mirrored_part(piece), std::move(heads)},
             cuts, [&](const Cut& cut) { return sections.free_length(piece, cut.span.middle()); });
  }

  /// Where a well divides the cell's medium, the flow has no singularity. It takes the head at `x`,
  /// behind the resistance that a point within a segment has.
  template <std::size_t n>
  void add_contact(Medium medium, Index c, const Barycentric<dim, n>& cell, const Vec<3>& x,
                   double measure, const Vec<3>& axis = Point(0, 0, 1)) {
    meets_mesh_ = true;
    if ((medium == Medium::rock && well_.open_to == Well::OpenTo::fractures) || is_gone(medium, c))
      return;
    std::array<double, n> at{};
    for (std::size_t i = 0; i < n; ++i)
      at[i] = std::max(0.0, cell.of(i, x));
    const double sum = n * mean(at);
    const auto nearest = std::min_element(at.begin(), at.end()) - at.begin();
    const double share = at[nearest] / sum;
    const double path = std::max(share * (1 - share), 0.01) / cell.gradients[nearest].norm();
    Perforation<dim>& added = found_.emplace_back();
    added = {number_, medium, c, {}, measure / (path + skin_ * radius_), axis, 0, {x, x}};
    for (std::size_t i = 0; i < n; ++i)
      added.weights[i] = 1 - (n - 1) * at[i] / sum;
  }

  void open_rock_as_slot(const Bore& bore) {
    const Vec<3> side = radius_ * dealii::cross_product_3d(bore.axis, Point(0, 0, 1));
    for (Index c = 0; c < mesh_.rock_layout.n_owned; ++c)
      if (const auto corners = mesh_.corners(mesh_.rock[c].nodes); bore.is_near(corners)) {
        const Barycentric cell(corners);
        for (const Vec<3>& start : {bore.start + side, bore.start - side})
          if (const Span span = cell.clip(start, bore.axis, {0, bore.length}); span.length() > 0)
            add_contact(Medium::rock, c, cell, start + span.middle() * bore.axis,
                        span.length() / 2);
      }
  }

  /// A joint of the path belongs to the piece after it.
  void open_fractures(const Bore& bore, bool is_last) {
    const double slack = 1e-9 * bore.length;
    const Span span{-slack, bore.length + (is_last ? slack : -slack)};
    std::vector<Cut> cuts;
    for (Index c = 0; c < mesh_.fracture_layout.n_owned; ++c) {
      const auto corners = mesh_.corners(mesh_.fractures[c].nodes);
      if (!bore.is_near(corners))
        continue;
      const Vec<3> normal = in_space(mesh_.fractures[c].normal);
      const double slope = normal * bore.axis;
      if constexpr (dim == 3)
        if (std::abs(slope) > std::min(0.3, 2 * radius_ / longest_edge(corners))) {
          if (const double share = share_in(bore, corners, span); share > 0)
            cuts.push_back({c, share, {}});
          continue;
        }
      const Barycentric cell(corners);
      const double height = normal * (bore.start - cell.origin);
      Span within =
          cell.clip(bore.start, bore.axis, {0, bore.length}, dim == 2 ? radius_ : 1e-6 * radius_);
      within.keep(radius_ + height, slope);
      within.keep(radius_ - height, -slope);
      if (within.length() > 0)
        add_contact(Medium::fracture, c, cell, bore.at(within.middle()),
                    dim == 2 ? 1 : within.length(), bore.axis);
    }
    if constexpr (dim == 3)
      open_crossings(bore, std::move(cuts));
  }

  /// Takes the cuts in one plane after the other.
  void open_crossings(const Bore& bore, std::vector<Cut> cuts) {
    struct Plane {
      GlobalIndex element;
      std::array<double, 3> normal;
      double along;
    };
    const auto plane_of = [&](Index c) {
      const auto& cell = mesh_.fractures[c];
      const Vec<3> n = in_space(cell.normal);
      return Plane{cell.tag.number,
                   {n[0], n[1], n[2]},
                   (in_space(mesh_.nodes[cell.nodes[0]].position) - bore.start) * n /
                       (bore.axis * n)};
    };
    while (any_rank(!cuts.empty(), mesh_.comm)) {
      std::vector<Plane> planes;
      planes.reserve(cuts.size());
      for (const Cut& cut : cuts)
        planes.push_back(plane_of(cut.cell));
      planes = gather_to_all(planes, mesh_.comm);
      const Plane first =
          *std::min_element(planes.begin(), planes.end(),
                            [](const Plane& a, const Plane& b) { return a.element < b.element; });
      const Vec<3> normal({first.normal[0], first.normal[1], first.normal[2]});
      const Vec<3> crossing = bore.at(first.along);
      const auto is_in_plane = [&](Index c) {
        const Vec<3> arm = in_space(centroid(mesh_.corners(mesh_.fractures[c].nodes))) - crossing;
        return std::abs(in_space(mesh_.fractures[c].normal) * normal) > 0.9 &&
               std::abs(arm * normal) <= 0.3 * arm.norm() + 1e-3 * radius_;
      };
      const auto own = std::partition(cuts.begin(), cuts.end(), [&](const Cut& cut) {
        return !is_in_plane(cut.cell) || std::abs(plane_of(cut.cell).along - first.along) > radius_;
      });
      std::vector<Cut> taken(own, cuts.end());
      cuts.erase(own, cuts.end());
      for (Cut& cut : taken)
        cut.span = {first.along, first.along};
      const RadialFlow<dim> flow(bore, crossing, normal);
      PatchHeads heads = solve_around(mesh_, mesh_.fractures, bore, flow, taken, [&](Index c) {
        const auto cut = std::find_if(taken.begin(), taken.end(),
                                      [&](const Cut& other) { return other.cell == c; });
        return cut != taken.end() ? cut->share : is_in_plane(c) ? 0.0 : -1.0;
      });
      add_cuts({number_,
                Medium::fracture,
                bore,
                flow,
                {-OpenSections::far, OpenSections::far},
                std::move(heads)},
               taken, [](const Cut&) { return HUGE_VAL; });
    }
  }

  const DiscreteModel<dim>& problem_;
  const Mesh<dim>& mesh_;
  Index number_;
  const Well& well_;
  std::vector<Perforation<dim>>& found_;
  std::vector<Calibration<dim>>& calibrations_;
  double radius_, skin_;
  const Deformation undeformed_ = problem_.undeformed();
  std::vector<Bore> pieces_;
  bool is_slot_ = false;
  bool meets_mesh_ = false, has_lost_cells_ = false; ///< On this rank.
};

/// Calls visit(part, section, distance) with the open parts of a well, and where each starts.
template <class Visitor>
void for_each_open_part(const Model& model, Index well, Visitor visit) {
  const Well& whole = model.wells[well];
  if (whole.stages.empty())
    return visit(whole, no_index, 0.0);
  const std::vector<WellSection> sections = sections_of(model.wells);
  for (Index s = 0; s < count(sections); ++s)
    if (sections[s].well == well) {
      Well part = whole.part(sections[s].from, sections[s].to);
      part.name += concat("', in its stage '", whole.stages[sections[s].stage].name);
      visit(part, s, sections[s].from);
    }
}

} // namespace detail

template <int dim>
Perforations<dim> perforate(const DiscreteModel<dim>& problem) {
  Perforations<dim> found;
  std::vector<detail::Calibration<dim>> calibrations;
  for (Index well = 0; well < count(problem.model.wells); ++well)
    detail::for_each_open_part(
        problem.model, well, [&](const Well& part, Index section, double start) {
          if (dim == 2 && part.pipe)
            throw InputError(part.description() +
                             " has a pipe, which needs a 3D model: in 2D a rate is per metre.");
          const std::size_t first = found.own.size();
          detail::Perforator<dim>(problem, well, part, found.own, calibrations).run();
          for (std::size_t i = first; i < found.own.size(); ++i) {
            found.own[i].section = section;
            found.own[i].distance += start;
          }
        });
  if (problem.model.wells.size() > 1)
    found.mutual_resistances = detail::mutual_resistances(problem.mesh, calibrations, found.own);
  return found;
}

template <int dim>
std::vector<Index> fractures_cut_by(const DiscreteModel<dim>& problem, Index well) {
  std::vector<Perforation<dim>> found;
  std::vector<detail::Calibration<dim>> calibrations;
  detail::for_each_open_part(problem.model, well, [&](const Well& part, Index, double) {
    detail::Perforator<dim>(problem, well, part, found, calibrations).open_fractures();
  });
  std::vector<Index> cells;
  cells.reserve(found.size());
  for (const Perforation<dim>& open : found)
    cells.push_back(open.cell);
  return cells;
}

} // namespace fissura
