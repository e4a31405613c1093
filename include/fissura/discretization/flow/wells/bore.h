#pragma once

#include <fissura/discretization/flow/wells/perforation.h>

namespace fissura::detail {

/// A straight piece of a well. Its wall is sampled by lines, each of which stands for an equal
/// share of it. So a bore may be wider than the cells, or run along faces, through vertices or in a
/// plane of symmetry. In 2D, a well across the plane is a bore of unit length along z.
struct Bore {
  static constexpr int n_lines = 48;

  Bore(const Vec<3>& from, const Vec<3>& to, double bore_radius)
      : start(from), length((to - from).norm()), axis((to - from) / length), radius(bore_radius) {
    Vec<3> first =
        dealii::cross_product_3d(axis, Point::unit_vector(std::abs(axis[0]) < 0.6 ? 0 : 1));
    first /= first.norm();
    for (int k = 0; k < n_lines; ++k) {
      const double angle = 2 * pi * (k + 0.5) / n_lines;
      offsets[k] = radius * (std::cos(angle) * first +
                             std::sin(angle) * dealii::cross_product_3d(axis, first));
    }
  }

  Vec<3> at(double distance) const { return start + distance * axis; }
  double along(const Vec<3>& x) const { return (x - start) * axis; }
  Vec<3> across(const Vec<3>& x) const { return x - start - along(x) * axis; }

  /// Whether a cell may come within `margin` of the bore.
  template <int dim, std::size_t n>
  bool is_near(const std::array<Vec<dim>, n>& corners, double margin = 0) const {
    const Vec<3> x = in_space(corners[0]);
    const double reach = radius + margin + longest_edge(corners);
    return along(x) > -reach && along(x) < length + reach &&
           across(x).norm_square() < reach * reach;
  }

  Vec<3> start;
  double length;
  Vec<3> axis;
  double radius;
  std::array<Vec<3>, n_lines> offsets; ///< From the axis to each line.
};

/// The part of a line origin + s · direction that meets some linear conditions.
struct Span {
  double from, to;

  /// Keeps where value + s · slope ≥ 0.
  void keep(double value, double slope) {
    if (slope > 0)
      from = std::max(from, -value / slope);
    else if (slope < 0)
      to = std::min(to, -value / slope);
    else if (value < 0)
      to = -HUGE_VAL;
  }

  bool is_empty() const { return !(from <= to); }
  double length() const { return is_empty() ? 0 : to - from; }
  double middle() const { return (from + to) / 2; }

  void include(const Span& other) {
    if (other.length() > 0)
      *this = {std::min(from, other.from), std::max(to, other.to)};
  }
};

/// A simplex, as the barycentric coordinates of points in space.
template <int dim, std::size_t n>
struct Barycentric {
  explicit Barycentric(const std::array<Vec<dim>, n>& corners) : origin(in_space(corners[0])) {
    const Simplex<dim, n> shape(corners);
    for (std::size_t i = 0; i < n; ++i)
      gradients[i] = in_space(shape.gradients[i]);
  }

  double of(std::size_t corner, const Vec<3>& x) const {
    return (corner == 0 ? 1 : 0) + gradients[corner] * (x - origin);
  }

  /// What lies in it, or up to `margin` beyond its sides.
  Span clip(const Vec<3>& x, const Vec<3>& direction, Span span, double margin = 0) const {
    for (std::size_t i = 0; i < n; ++i)
      span.keep(of(i, x) + margin * gradients[i].norm(), gradients[i] * direction);
    return span;
  }

  Vec<3> origin;
  std::array<Vec<3>, n> gradients;
};

/// Where a bore passes through a cell.
struct Cut {
  Index cell;
  double share; ///< The mean length of its lines in rock, or the share of them in a fracture.
  Span span;    ///< Along its axis.
};

/// Of a rock cell, within a span along the bore's axis.
template <int dim, std::size_t n>
Cut cut_of(const Bore& bore, Index number, const std::array<Vec<dim>, n>& corners,
           const Span& span) {
  const Barycentric cell(corners);
  Cut cut{number, 0, {HUGE_VAL, -HUGE_VAL}};
  for (const Vec<3>& offset : bore.offsets) {
    const Span inside = cell.clip(bore.start + offset, bore.axis, span);
    cut.share += inside.length() / Bore::n_lines;
    cut.span.include(inside);
  }
  return cut;
}

/// The share of the bore's lines that pass through a triangle, within a span along its axis.
inline double share_in(const Bore& bore, const std::array<Vec<3>, 3>& corners, const Span& span) {
  const Barycentric cell(corners);
  const Vec<3> normal = area_vector(corners);
  int n_inside = 0;
  for (const Vec<3>& offset : bore.offsets) {
    const double s = (corners[0] - bore.start - offset) * normal / (bore.axis * normal);
    const Span point{s, s};
    n_inside += s >= span.from && s < span.to &&
                        !cell.clip(bore.start + offset + s * bore.axis, {}, point).is_empty()
                    ? 1
                    : 0;
  }
  return static_cast<double>(n_inside) / Bore::n_lines;
}

} // namespace fissura::detail
