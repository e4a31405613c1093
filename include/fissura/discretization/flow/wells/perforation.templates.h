#pragma once

#include <fissura/discretization/flow/wells/radial_flow.h>

namespace fissura {
namespace detail {

/// Finds the perforations of one well. Its functions are collective.
template <int dim>
class Perforator {
public:
  Perforator(const DiscreteModel<dim>& problem, Index number, std::vector<Perforation<dim>>& found)
      : problem_(problem), mesh_(problem.mesh), number_(number), well_(problem.model.wells[number]),
        path_(path_of<dim>(well_, mesh_.frame)), found_(found),
        // A negative skin acts as a wider bore.
        radius_(well_.radius * std::exp(-std::min(well_.skin, 0.0))),
        skin_(std::max(well_.skin, 0.0)) {}

  void run() {
    const std::size_t n_before = found_.size();
    const bool is_point = path_.size() == 1;
    free_length_ = free_length();
    for (Index i = 0; i < std::max(1, count(path_) - 1); ++i) {
      const Vec<3> from = in_space(path_[i]);
      const Bore bore(from, is_point ? from + Point(0, 0, 1) : in_space(path_[i + 1]), radius_);
      if (dim == 3 || is_point)
        open_rock_radially(bore);
      else
        open_rock_as_slot(bore);
      if (well_.open_to != Well::OpenTo::rock)
        open_fractures(bore, i + 2 >= count(path_));
    }
    if (!any_rank(found_.size() > n_before, mesh_.comm))
      throw InputError(well_.description() +
                       (!any_rank(meets_mesh_, mesh_.comm)
                            ? " lies outside the mesh, so it cuts no cell. Move its path inside."
                        : well_.open_to == Well::OpenTo::fractures
                            ? " cuts no fracture. Move its path, or open it to the rock too."
                            : concat(" cuts only excavated rock at t = ", problem_.time(), " s.")));
  }

private:
  struct Cut {
    Index cell;
    double share;
  };

  /// Of a cell that a bore cuts.
  struct Extent {
    double along, depth, distance, width;
  };

  /// The length over which the flow is radial: the path's, mirrored where it ends on the boundary.
  double free_length() const {
    if (dim == 2)
      return HUGE_VAL;
    double length = 0;
    for (Index i = 1; i < count(path_); ++i)
      length += (path_[i] - path_[i - 1]).norm();
    const auto beyond = [&](const Vec<dim>& end, const Vec<dim>& next) {
      return mesh_.frame.template point<dim>(end + radius_ * (end - next) / (end - next).norm());
    };
    const auto ends =
        locate(mesh_, {beyond(path_[0], path_[1]), beyond(path_.back(), path_[path_.size() - 2])},
               Medium::rock);
    return 2 * length / ((ends[0].found ? 1 : 0) + (ends[1].found ? 1 : 0));
  }

  /// Turns ln(r0 / r) of an endless bore into that of this one: the mean potential of a line at
  /// the distance r, less that at r0.
  double for_free_length(double logarithm) const {
    const auto potential = [](double x) { return std::asinh(x) - x / (1 + std::hypot(1, x)); };
    const double slenderness = free_length_ / radius_;
    return std::isinf(slenderness)
               ? logarithm
               : potential(slenderness) - potential(slenderness * std::exp(-logarithm));
  }

  template <class Cell>
  auto traces_of(const Cell& cell) const {
    std::array<GlobalIndex, std::tuple_size_v<decltype(cell.nodes)>> traces{};
    for (int i = 0; i < count(traces); ++i)
      if constexpr (std::is_same_v<Cell, typename Mesh<dim>::RockCell>)
        traces[i] = mesh_.trace_layout.global(cell.traces[i]);
      else
        traces[i] = mesh_.trace_layout.global(mesh_.edges[cell.edges[i]].trace);
    return traces;
  }

  /// Adds the `cuts`. Their r0 comes from a patch of the cells around for which `share_of(cell)` is
  /// not negative: that is the source of an endless bore there.
  template <class Cell, class Share>
  void calibrate(const Bore& bore, const RadialFlow<dim>& flow, Medium medium,
                 const std::vector<Cell>& cells, const std::vector<Cut>& cuts, Share share_of) {
    constexpr double least_logarithm = 0.01; // cells smaller than the bore have about its head
    constexpr double patch_widths = 2;
    const bool is_rock = medium == Medium::rock;
    const auto extent_of = [&](Index c) {
      const auto corners = mesh_.corners(cells[c].nodes);
      Extent extent{bore.along(in_space(centroid(corners))), 0, HUGE_VAL, flow.width_of(corners)};
      for (const Vec<dim>& corner : corners) {
        extent.depth =
            std::max(extent.depth, std::abs(bore.along(in_space(corner)) - extent.along));
        extent.distance = std::min(extent.distance, flow.distance(corner));
      }
      return extent;
    };
    std::vector<Extent> extents;
    std::map<Index, double> cut_shares;
    double reach = 0;
    for (const Cut& cut : cuts) {
      extents.push_back(extent_of(cut.cell));
      cut_shares[cut.cell] = cut.share;
    }
    extents = gather_records(extents, mesh_.comm);
    broadcast(extents, mesh_.comm);
    for (const Extent& cut : extents)
      reach = std::max(reach, cut.distance + patch_widths * cut.width);

    std::vector<PatchCell> patch;
    std::vector<Index> members;
    for (Index c = 0; c < (is_rock ? mesh_.rock_layout : mesh_.fracture_layout).n_owned; ++c) {
      const Extent own = extent_of(c);
      const auto is_beside = [&](const Extent& cut) {
        return own.distance < cut.distance + patch_widths * cut.width &&
               (!is_rock || std::abs(own.along - cut.along) <= own.depth + cut.depth + cut.width);
      };
      if (own.distance > reach || std::none_of(extents.begin(), extents.end(), is_beside))
        continue;
      if (const double share = share_of(c); share >= 0) {
        patch.push_back(flow.patch_cell(mesh_.corners(cells[c].nodes), traces_of(cells[c]), share));
        members.push_back(c);
      }
    }
    const std::vector<double> heads = solve_patch(patch, mesh_.comm);
    for (Index i = 0; i < count(members); ++i) {
      const auto cut = cut_shares.find(members[i]);
      if (cut == cut_shares.end() || problem_.materials.of(medium, members[i]).is_excavated)
        continue;
      const double logarithm = std::max(least_logarithm, flow.wall_head() - heads[i]);
      Perforation<dim>& added = found_.emplace_back();
      added = {number_,
               medium,
               members[i],
               {},
               2 * pi * cut->second / ((is_rock ? for_free_length(logarithm) : logarithm) + skin_),
               bore.axis};
      std::fill_n(added.weights.begin(), patch[i].n_sides, 1.0 / patch[i].n_sides);
    }
  }

  void open_rock_radially(const Bore& bore) {
    std::vector<Cut> cuts;
    std::array<double, dim * dim> sums{};
    const Deformation undeformed = problem_.undeformed();
    collectively(mesh_.comm, [&] {
      for (Index c = 0; c < mesh_.rock_layout.n_owned; ++c) {
        const auto corners = mesh_.corners(mesh_.rock[c].nodes);
        const double length =
            bore.is_near(corners) ? length_in(bore, corners, {0, bore.length}) : 0;
        if (length <= 1e-9 * std::min(bore.length, longest_edge(corners)))
          continue;
        cuts.push_back({c, length});
        const SymTensor<dim> k = problem_.materials.rock_conductivity(c, undeformed);
        for (int i = 0; i < dim * dim; ++i)
          sums[i] += length * k[i / dim][i % dim] / conductivity_across(k, bore.axis);
      }
    });
    meets_mesh_ |= !cuts.empty();
    reduce_each(sums, MPI_SUM, mesh_.comm);
    if (sums[0] == 0 || well_.open_to == Well::OpenTo::fractures)
      return;
    SymTensor<dim> k;
    for (int i = 0; i < dim * dim; ++i)
      k[i / dim][i % dim] = sums[i];
    const Span endless = dim == 2 ? Span{0, 1} : Span{-HUGE_VAL, HUGE_VAL};
    calibrate(
        bore, {bore, k / conductivity_across(k, bore.axis)}, Medium::rock, mesh_.rock, cuts,
        [&](Index c) { return length_in(bore, mesh_.corners(mesh_.rock[c].nodes), endless); });
  }

  /// Where a well divides the cell's medium, the flow has no singularity. It takes the head at `x`,
  /// behind the resistance that a point within a segment has.
  template <std::size_t n>
  void add_contact(Medium medium, Index c, const Barycentric<dim, n>& cell, const Vec<3>& x,
                   double measure) {
    meets_mesh_ = true;
    if (problem_.materials.of(medium, c).is_excavated ||
        (medium == Medium::rock && well_.open_to == Well::OpenTo::fractures))
      return;
    std::array<double, n> at{};
    for (std::size_t i = 0; i < n; ++i)
      at[i] = std::max(0.0, cell.of(i, x));
    const double sum = n * mean(at);
    const auto nearest = std::min_element(at.begin(), at.end()) - at.begin();
    const double share = at[nearest] / sum;
    const double path = std::max(share * (1 - share), 0.01) / cell.gradients[nearest].norm();
    Perforation<dim>& added = found_.emplace_back();
    added = {number_, medium, c, {}, measure / (path + skin_ * radius_), Point(0, 0, 1)};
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
            add_contact(Medium::rock, c, cell, start + (span.from + span.to) / 2 * bore.axis,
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
            cuts.push_back({c, share});
          continue;
        }
      const Barycentric cell(corners);
      const double height = normal * (bore.start - cell.origin);
      Span within =
          cell.clip(bore.start, bore.axis, {0, bore.length}, dim == 2 ? radius_ : 1e-6 * radius_);
      within.keep(radius_ + height, slope);
      within.keep(radius_ - height, -slope);
      if (within.length() > 0)
        add_contact(Medium::fracture, c, cell,
                    bore.start + (within.from + within.to) / 2 * bore.axis,
                    dim == 2 ? 1 : within.length());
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
      planes = gather_records(planes, mesh_.comm);
      broadcast(planes, mesh_.comm);
      const Plane first =
          *std::min_element(planes.begin(), planes.end(),
                            [](const Plane& a, const Plane& b) { return a.element < b.element; });
      const Vec<3> normal({first.normal[0], first.normal[1], first.normal[2]});
      const Vec<3> crossing = bore.start + first.along * bore.axis;
      const auto is_in_plane = [&](Index c) {
        const Vec<3> arm = in_space(centroid(mesh_.corners(mesh_.fractures[c].nodes))) - crossing;
        return std::abs(in_space(mesh_.fractures[c].normal) * normal) > 0.9 &&
               std::abs(arm * normal) <= 0.3 * arm.norm() + 1e-3 * radius_;
      };
      const auto own = std::partition(cuts.begin(), cuts.end(), [&](const Cut& cut) {
        return !is_in_plane(cut.cell) || std::abs(plane_of(cut.cell).along - first.along) > radius_;
      });
      const std::vector<Cut> taken(own, cuts.end());
      cuts.erase(own, cuts.end());
      calibrate(bore, {bore, crossing, normal}, Medium::fracture, mesh_.fractures, taken,
                [&](Index c) {
                  const auto cut = std::find_if(taken.begin(), taken.end(),
                                                [&](const Cut& other) { return other.cell == c; });
                  return cut != taken.end() ? cut->share : is_in_plane(c) ? 0.0 : -1.0;
                });
    }
  }

  const DiscreteModel<dim>& problem_;
  const Mesh<dim>& mesh_;
  Index number_;
  const Well& well_;
  std::vector<Vec<dim>> path_;
  std::vector<Perforation<dim>>& found_;
  double radius_, skin_, free_length_ = HUGE_VAL;
  bool meets_mesh_ = false; ///< On this rank.
};

} // namespace detail

template <int dim>
std::vector<Perforation<dim>> perforate(const DiscreteModel<dim>& problem) {
  std::vector<Perforation<dim>> found;
  for (Index well = 0; well < count(problem.model.wells); ++well)
    detail::Perforator<dim>(problem, well, found).run();
  return found;
}

} // namespace fissura
