#pragma once

#include <fissura/discretization/flow/raviart_thomas.h>
#include <fissura/discretization/flow/wells/bore.h>
#include <fissura/discretization/spaces/quadrature.h>

namespace fissura::detail {

/// A cell of a small steady problem around a well, with up to four sides.
struct PatchCell {
  int n_sides;
  std::array<GlobalIndex, 4> traces;
  std::array<std::array<double, 4>, 4> conductance;
  std::array<double, 4> heads; ///< For a side on the patch's rim; NaN where that is closed.
  std::array<bool, 4> meets_fracture;
  double source;
};

struct PatchHead {
  double mean;     ///< On the sides of a cell.
  bool is_reached; ///< From the source, without crossing a fracture.
};

/// Collective. Solves the cells of all ranks as one patch, and returns the heads of this rank's.
std::vector<PatchHead> solve_patch(const std::vector<PatchCell>& cells, MPI_Comm comm);

/// The exact steady flow from a bore: the head is −ln r, in the metric of the conductivity.
///
/// A cell's head stands for that at some distance r0 from the well, which depends on the shapes of
/// the cell and its neighbours. Solving this very flow on the cells around the well measures r0.
template <int dim>
class RadialFlow {
public:
  /// Through rock whose conductivity `k` is 1 across the bore.
  RadialFlow(const Bore& bore, const SymTensor<dim>& k) : k_(k), origin_(bore.start) {
    metric_ = Frame().to_world(dealii::invert(k));
    if (const Vec<3> tilt = metric_ * bore.axis; dim == 3)
      metric_ -= dealii::symmetrize(dealii::outer_product(tilt, tilt)) / (tilt * bore.axis);
    find_wall_head(bore.offsets);
  }

  /// Through a plane of unit transmissivity, which the bore's axis meets at `crossing`.
  RadialFlow(const Bore& bore, const Vec<3>& crossing, const Vec<3>& normal)
      : k_(dealii::unit_symmetric_tensor<dim>()), origin_(crossing),
        metric_(dealii::unit_symmetric_tensor<3>() -
                dealii::symmetrize(dealii::outer_product(normal, normal))) {
    auto rim = bore.offsets;
    for (Vec<3>& offset : rim)
      offset -= offset * normal / (bore.axis * normal) * bore.axis;
    find_wall_head(rim);
  }

  double wall_head() const { return wall_head_; }
  /// Both in the metric: that of the bore, and that of the ring from which the flow comes.
  double wall_radius() const { return std::exp(-wall_head_); }
  double source_radius() const { return std::exp(-source_head_); }

  /// What the metric multiplies a length along a unit `axis` by.
  double stretch_along(const Vec<3>& axis) const {
    const Vec<dim> way = Frame().to_mesh<dim>(axis);
    return dim == 3 ? std::sqrt(way * (dealii::invert(k_) * way)) : 1;
  }

  /// 1 for isotropic rock; else about half the root of the ratio of its conductivities.
  double anisotropy() const {
    return std::sqrt(dealii::trace(k_) * dealii::trace(dealii::invert(k_))) / dim;
  }

  /// Lets the flow come from a ring of equal head, which changes nothing outside it. Returns that
  /// ring as a bore.
  Bore come_from_ring(Bore bore, double radius) {
    source_head_ = -std::log(radius);
    const Vec<3> first = bore.offsets[0] / std::sqrt(square(bore.offsets[0]));
    Vec<3> second = bore.offsets[Bore::n_lines / 4];
    second -= (second * (metric_ * first)) * first;
    second /= std::sqrt(square(second));
    for (int k = 0; k < Bore::n_lines; ++k) {
      const double angle = 2 * pi * k / Bore::n_lines;
      bore.offsets[k] = radius * (std::cos(angle) * first + std::sin(angle) * second);
      bore.radius = std::max(bore.radius, bore.offsets[k].norm());
    }
    return bore;
  }

  double distance(const Vec<dim>& x) const { return std::sqrt(square(in_space(x) - origin_)); }

  /// The widest that a cell is across the bore.
  template <std::size_t n>
  double width_of(const std::array<Vec<dim>, n>& corners) const {
    double largest = 0;
    for (const Vec<dim>& corner : corners)
      for (const Vec<dim>& other : corners)
        largest = std::max(largest, square(in_space<dim>(corner - other)));
    return std::sqrt(largest);
  }

  /// `share` is the length of bore in a rock cell, or the share of its rim in a fracture cell.
  template <std::size_t n>
  PatchCell patch_cell(const std::array<Vec<dim>, n>& corners,
                       const std::array<GlobalIndex, n>& traces, double share) const {
    const MixedElement<n> element(corners, k_);
    const Simplex<dim, n> shape(corners);
    PatchCell cell{n, {}, {}, {}, {}, 2 * pi * share};
    for (std::size_t i = 0; i < n; ++i) {
      cell.traces[i] = traces[i];
      std::copy_n(element.conductance[i].begin(), n, cell.conductance[i].begin());
      bool is_closed = true;
      for (const auto& at : symmetric_rule<n - 1, 4>()) {
        const Vec<3> arm = in_space(at.position(without(corners, i))) - origin_;
        const Vec<dim> flux = k_ * Frame().to_mesh<dim>(Vec<3>(metric_ * arm));
        is_closed &= std::abs(flux * shape.side_normal(i)) <= 0.02 * flux.norm();
        cell.heads[i] += at.weight * std::min(source_head_, -std::log(square(arm)) / 2);
      }
      if (is_closed)
        cell.heads[i] = std::nan("");
    }
    return cell;
  }

private:
  double square(const Vec<3>& arm) const { return std::max(0.0, arm * (metric_ * arm)); }

  void find_wall_head(const std::array<Vec<3>, Bore::n_lines>& rim) {
    for (const Vec<3>& arm : rim)
      wall_head_ -= std::log(square(arm)) / (2 * Bore::n_lines);
    source_head_ = wall_head_;
  }

  SymTensor<dim> k_;
  Vec<3> origin_;
  SymTensor<3> metric_;
  double wall_head_ = 0, source_head_ = 0;
};

} // namespace fissura::detail
