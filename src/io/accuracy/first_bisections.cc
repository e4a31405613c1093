#include "first_bisections.h"

#include "fine_spots.h"
#include "vertex_moves.h"

#include <fissura/base/errors.h>
#include <fissura/base/field_events.h>
#include <fissura/base/sort_unique.h>

#include <map>

namespace fissura::detail {
namespace {

/// Some of a mesh's elements: those of one dimension with certain labels.
struct MeshPart {
  int dim;
  std::vector<char> has_label{}; ///< Empty for all.

  bool holds(const MeshData::Element& element) const {
    return has_label.empty() ||
           (element.tag.label != no_index && has_label[element.tag.label] != 0);
  }
};

template <class Entries>
MeshPart faces_of(const Entries& entries, const MeshData& mesh) {
  MeshPart faces{mesh.dimension() - 1, std::vector<char>(mesh.regions.labels.size() + 1)};
  for (const Selection& entry : entries)
    if (!entry.regions.empty()) {
      const Selector selector(entry, mesh.regions, {faces.dim});
      for (Index label = 0; label < count(mesh.regions.labels); ++label)
        faces.has_label[label] |= selector.has_label(label) ? 1 : 0;
    }
  return faces;
}

double longest_edge_of(const MeshData& mesh, const MeshData::Element& element, int dim) {
  double longest = 0;
  for (int i = 1; i <= dim; ++i)
    for (int j = 0; j < i; ++j)
      longest = std::max(
          longest, mesh.points[element.vertices[i]].distance(mesh.points[element.vertices[j]]));
  return longest;
}

/// NaN where it has none.
double value_or_nan(const Field& function, const Point& x) {
  try {
    return function.scalar({x});
  } catch (const InputError&) {
    return std::nan("");
  }
}

Vec<3> gradient_of(const Field& function, const Point& x, double size) {
  Vec<3> gradient;
  for (int d = 0; d < 3; ++d) {
    Vec<3> step;
    step[d] = 1e-4 * size;
    gradient[d] =
        (value_or_nan(function, x + step) - value_or_nan(function, x - step)) / (2 * step[d]);
  }
  return gradient;
}

/// Divides a mesh round by round, within a share of the budget.
class FirstBisections {
public:
  FirstBisections(const Accuracy& accuracy, MeshData& mesh)
      : mesh_(mesh), dim_(mesh.dimension()), accuracy_(accuracy) {}

  void around(const std::vector<FineSpot>& spots, const MeshPart& fractures) {
    const double grading = dim_ == 2 ? 0.8 : 1.5;
    for (int round = 0; round < most_rounds && !spots.empty() && has_room(); ++round) {
      Halvings halvings;
      for (const MeshPart& part : {fractures, MeshPart{dim_}})
        mark(part, halvings, [&](const MeshData::Element& element) {
          const double longest = longest_edge_of(mesh_, element, part.dim);
          const Point centre = mesh_.centre(element, part.dim);
          return std::any_of(spots.begin(), spots.end(), [&](const FineSpot& spot) {
            return longest > spot.sizes[dim_ - part.dim] + grading * spot.distance_to(centre);
          });
        });
      if (!halve(std::move(halvings)))
        return;
    }
  }

  /// Until a few cells lie across each of these surfaces. Else the narrow cells at its rim choke
  /// the flow along a long one.
  void across(const MeshPart& surfaces) {
    constexpr double cells_across = 2;   // by their longest edges
    std::map<Index, double> areas, rims; // by label
    std::map<std::array<Index, 3>, int> uses;
    for (const MeshData::Element& element : mesh_.elements[2])
      if (const auto& at = element.vertices; surfaces.holds(element)) {
        const Point& first = mesh_.points[at[0]];
        areas[element.tag.label] +=
            dealii::cross_product_3d(mesh_.points[at[1]] - first, mesh_.points[at[2]] - first)
                .norm() /
            2;
        for (int i = 0; i < 3; ++i)
          ++uses[{element.tag.label, std::min(at[i], at[(i + 1) % 3]),
                  std::max(at[i], at[(i + 1) % 3])}];
      }
    for (const auto& [edge, n] : uses)
      rims[edge[0]] += n == 1 ? mesh_.points[edge[1]].distance(mesh_.points[edge[2]]) : 0;
    for (int round = 0; round < most_rounds && has_room(); ++round) {
      Halvings halvings;
      mark(surfaces, halvings, [&](const MeshData::Element& element) {
        return cells_across * longest_edge_of(mesh_, element, 2) * rims[element.tag.label] >
               2 * areas[element.tag.label];
      });
      if (!halve(std::move(halvings)))
        return;
    }
  }

  /// Until the function is all but linear in the cells on its border, beside its depth in the
  /// smaller of its two zones. A zone that does not show is empty or too thin, and is left alone.
  /// Returns whether its bend has set the size of any cell.
  bool along(const ZoneBorder& border, const MeshPart& part) {
    const MeshData before = mesh_;
    const std::size_t n_rounds = rounds.size();
    const double most_bend =
        border.is_sharp ? accuracy_.tolerance / std::max(part.dim - 1, 1) : 0.25;
    double depth = 0;
    for (int round = 0; round < most_rounds && has_room(); ++round) {
      std::vector<Variation> variations;
      std::array<double, 2> whole{HUGE_VAL, -HUGE_VAL};
      for (const MeshData::Element& element : mesh_.elements[part.dim])
        if (part.holds(element)) {
          const Variation& own =
              variations.emplace_back(variation_in(border.function, element, part.dim));
          whole = {std::fmin(whole[0], own.lowest), std::fmax(whole[1], own.highest)};
        }
      depth = std::min(-whole[0], whole[1]);
      auto next = variations.begin();
      Halvings halvings;
      mark(part, halvings, [&](const MeshData::Element& /*element*/) {
        const auto [lowest, highest, bend] = *next++;
        // At a corner of the zone the bend falls only as the size does.
        return std::max(lowest, -highest) < 2 * bend &&
               bend > std::max(most_bend * depth, 1e-9 * (highest - lowest)) &&
               highest - lowest > (border.is_sharp ? 2.5 * accuracy_.tolerance * depth : 0);
      });
      if (!halve(std::move(halvings)))
        break;
    }
    if (!(depth > 0)) {
      mesh_ = before;
      rounds.resize(n_rounds);
    }
    return rounds.size() > n_rounds;
  }

  bool is_curved(const Field& border, const MeshPart& part) const {
    const auto& elements = mesh_.elements[part.dim];
    return std::any_of(elements.begin(), elements.end(), [&](const MeshData::Element& element) {
      return part.holds(element) && variation_in(border, element, part.dim).bends_at_border();
    });
  }

  /// Until the chords of a border keep well clear of another that runs beside it, as in a lining.
  void beside(const Field& border, const Field& other, const MeshPart& part) {
    const double most_sag = 4 * accuracy_.tolerance; // of the gap
    for (int round = 0; round < most_rounds && has_room(); ++round) {
      Halvings halvings;
      mark(part, halvings, [&](const MeshData::Element& element) {
        const Variation variation = variation_in(border, element, part.dim);
        if (!variation.bends_at_border())
          return false;
        const double size = longest_edge_of(mesh_, element, part.dim);
        Point x = mesh_.centre(element, part.dim);
        Vec<3> slope;
        for (int step = 0; step < 4; ++step) { // Newton's, onto the border
          slope = gradient_of(border, x, size);
          x -= value_or_nan(border, x) / slope.norm_square() * slope;
        }
        const Vec<3> other_slope = gradient_of(other, x, size);
        const double gap = std::abs(value_or_nan(other, x)) / other_slope.norm();
        const double sag = variation.bend / slope.norm();
        // Borders that cross, touch or coincide hold no layer.
        return std::abs(slope * other_slope) > 0.99 * slope.norm() * other_slope.norm() &&
               gap > 1e-3 * size && sag > most_sag * gap;
      });
      if (!halve(std::move(halvings)))
        return;
    }
  }

  /// Before any cut, for each sharp border.
  void count_crossings(const Field& border, const MeshPart& part) {
    std::vector<Index> ends;
    for (const auto& [a, b] : edges_across(border, part))
      ends.insert(ends.end(), {a, b});
    sort_unique(ends);
    n_borders_near_.resize(mesh_.points.size());
    for (const Index vertex : ends)
      ++n_borders_near_[vertex];
  }

  /// Makes the mesh conform to the border, as a material or a condition takes whole elements.
  void cut_at(const Field& border, const MeshPart& part, const MeshPart& fractures,
              bool is_resolved) {
    if (!is_resolved)
      move_onto(border, part, fractures);
    cut_borders_.push_back(&border);
    EdgeCuts cuts;
    for (const auto& [a, b] : edges_across(border, part))
      if (const double share = root_between(border, mesh_.points[a], mesh_.points[b]);
          share > least_share(a, is_resolved) && 1 - share > least_share(b, is_resolved))
        cuts.emplace_back(a, b, share);
    if (!cuts.empty())
      apply_round(rounds.emplace_back(Halvings(), std::move(cuts)), mesh_);
  }

  std::vector<MeshRound> rounds;

private:
  static constexpr int most_rounds = 40;

  struct Variation {
    double lowest, highest;
    double bend; ///< The most that it departs from linear along an edge.

    bool bends_at_border() const {
      return std::max(lowest, -highest) < bend && bend > 1e-9 * (highest - lowest);
    }
  };

  bool has_room() const { return 2 * count(mesh_.elements[dim_]) < accuracy_.max_cells; }

  /// From the negative end to the positive.
  std::vector<std::pair<Index, Index>> edges_across(const Field& border,
                                                    const MeshPart& part) const {
    std::vector<double> values;
    values.reserve(mesh_.points.size());
    for (const Point& point : mesh_.points)
      values.push_back(value_or_nan(border, point));
    std::vector<std::pair<Index, Index>> edges;
    for (const MeshData::Element& element : mesh_.elements[part.dim])
      for (int i = 0; i <= part.dim && part.holds(element); ++i)
        for (int j = 0; j <= part.dim; ++j)
          if (values[element.vertices[i]] < 0 && values[element.vertices[j]] > 0)
            edges.emplace_back(element.vertices[i], element.vertices[j]);
    sort_unique(edges);
    return edges;
  }

  /// Moves the vertices that lie near a border onto it. That spares slivers, which would triple the
  /// solvers' work. Those of fractures, and of earlier borders, stay.
  void move_onto(const Field& border, const MeshPart& part, const MeshPart& fractures) {
    constexpr double most_share = 0.1;
    std::vector<char> stays(mesh_.points.size());
    for (const MeshData::Element& element : mesh_.elements[fractures.dim])
      for (int k = 0; k <= fractures.dim && fractures.holds(element); ++k)
        stays[element.vertices[k]] = 1;
    const VertexMoves moves(mesh_);
    const std::vector<Point> places = mesh_.points;
    EdgeCuts slides;
    for (auto [a, b] : edges_across(border, part)) {
      double share = root_between(border, mesh_.points[a], mesh_.points[b]);
      if (share > 0.5) {
        std::swap(a, b);
        share = 1 - share;
      }
      const Point &from = mesh_.points[a], to = from + share * (mesh_.points[b] - from);
      const auto leaves = [&](const Field* other) {
        const double before = value_or_nan(*other, from), after = value_or_nan(*other, to);
        return std::abs(after - before) > std::abs(before) / 2;
      };
      if (share < 1e-9 || share > most_share || stays[a] != 0 || !moves.allow(a, b, to) ||
          std::any_of(cut_borders_.begin(), cut_borders_.end(), leaves))
        continue;
      slides.emplace_back(a, b, -share);
      mesh_.points[a] = to;
      stays[a] = 1;
    }
    mesh_.points = places;
    if (!slides.empty())
      apply_round(rounds.emplace_back(Halvings(), std::move(slides)), mesh_);
  }

  /// A border that passes so near to a vertex is taken to pass through it. Where the cells resolve
  /// its bend, the shifts cancel, unless another border is near.
  double least_share(Index vertex, bool is_resolved) const {
    const bool is_alone = vertex < count(n_borders_near_) && n_borders_near_[vertex] <= 1;
    return is_resolved && is_alone ? std::min(0.2, 0.7 * std::sqrt(accuracy_.tolerance)) : 1e-4;
  }

  static double root_between(const Field& function, const Point& negative, const Point& positive) {
    double low = 0, high = 1;
    for (int step = 0; step < 45; ++step)
      (value_or_nan(function, negative + (low + high) / 2 * (positive - negative)) < 0 ? low
                                                                                       : high) =
          (low + high) / 2;
    return (low + high) / 2;
  }

  Variation variation_in(const Field& function, const MeshData::Element& element, int dim) const {
    Variation own{HUGE_VAL, -HUGE_VAL, 0};
    const auto sample = [&](const Point& x) {
      const double value = value_or_nan(function, x);
      own = {std::fmin(own.lowest, value), std::fmax(own.highest, value), own.bend};
      return value;
    };
    std::array<double, 4> at_corners{};
    for (int i = 0; i <= dim; ++i) {
      const Point& corner = mesh_.points[element.vertices[i]];
      at_corners[i] = sample(corner);
      for (int j = 0; j < i; ++j) {
        const double between = sample((corner + mesh_.points[element.vertices[j]]) / 2);
        own.bend = std::fmax(own.bend, std::abs(between - (at_corners[i] + at_corners[j]) / 2));
      }
    }
    return own;
  }

  template <class Predicate>
  void mark(const MeshPart& part, Halvings& halvings, Predicate is_coarse) const {
    for (const MeshData::Element& element : mesh_.elements[part.dim])
      halvings[part.dim].push_back(part.holds(element) && is_coarse(element) ? 1 : 0);
  }

  /// Returns whether any was marked.
  bool halve(Halvings halvings) {
    const auto has_marks = [](const auto& marks) {
      return std::count(marks.begin(), marks.end(), 1) > 0;
    };
    if (std::none_of(halvings.begin(), halvings.end(), has_marks))
      return false;
    apply_round(rounds.emplace_back(std::move(halvings), EdgeCuts()), mesh_);
    return true;
  }

  MeshData& mesh_;
  int dim_;
  Accuracy accuracy_;
  std::vector<const Field*> cut_borders_;
  std::vector<int> n_borders_near_; ///< By vertex that no cut has made.
};

/// In materials, initial values and the conditions on outer faces, with the elements that each is
/// for.
std::vector<std::pair<ZoneBorder, MeshPart>> borders_in(const Model& model, const MeshData& mesh,
                                                        const MeshPart& fractures) {
  std::vector<std::pair<ZoneBorder, MeshPart>> all;
  const auto add = [&](const MeshPart& part, std::initializer_list<const Field*> fields) {
    for (const Field* field : fields)
      for (ZoneBorder& border : zone_borders_of(*field))
        all.emplace_back(std::move(border), part);
  };
  const auto add_material = [&](const MeshPart& part, const Material& m) {
    add(part, {&m.where, &m.source, &m.conductivity, &m.permeability, &m.young_modulus});
    for (const auto& value : m.values)
      add(part, {&value.second});
  };
  const MeshPart rock{mesh.dimension()};
  for (const RockMaterial& entry : model.rock) {
    add_material(rock, entry);
    add(rock, {&entry.excavated, &entry.placed});
  }
  for (const FractureMaterial& entry : model.fractures) {
    add_material(fractures, entry);
    add(fractures, {&entry.intact.toughness});
  }
  if (model.has_intact_surfaces()) { // a layer's stress may hold a front
    for (const RockMaterial& entry : model.rock)
      add(rock, {&entry.initial_stress});
    const InSituStress& stress = model.initial_stress;
    add(rock, {&stress.vertical, &stress.max_horizontal, &stress.min_horizontal});
  }
  const GivenHead& head = model.initial;
  add(rock, {&head.pressure_head, &head.pressure, &head.piezometric_head,
             &model.initial_temperature, &model.initial_concentration});
  for (const BoundaryCondition& b : model.boundaries) {
    // Between the edges of fractures, `where` picks a place, and draws no zone.
    if (b.fracture_edges_only)
      continue;
    MeshPart faces;
    try {
      faces = faces_of(std::vector<Selection>{b}, mesh);
    } catch (const InputError&) {
      continue; // it is of excavated walls, or else the simulation refuses it
    }
    for (Index label = 0; label < count(faces.has_label) && b.regions.empty(); ++label)
      faces.has_label[label] = fractures.has_label[label] == 0 ? 1 : 0;
    add(faces, {&b.where, &b.traction, &b.stress, &b.outflow, &b.heat_outflow, &b.temperature,
                &b.concentration, &b.recharge});
  }
  return all;
}

} // namespace

std::vector<MeshRound> bisect_for_first_pass(const Case& description, MeshData& mesh) {
  const MeshPart fractures = faces_of(description.model.fractures, mesh);
  const auto borders = borders_in(description.model, mesh, fractures);
  FirstBisections bisections(description.accuracy, mesh);
  bisections.around(fine_spots(description, mesh), fractures);
  std::vector<Selection> intact;
  for (const FractureMaterial& entry : description.model.fractures)
    if (entry.intact.is_set())
      intact.push_back(entry);
  if (mesh.dimension() == 3 && !intact.empty())
    bisections.across(faces_of(intact, mesh));
  std::vector<char> is_resolved;
  is_resolved.reserve(borders.size());
  for (const auto& [border, part] : borders)
    is_resolved.push_back(bisections.along(border, part) ? 1 : 0);
  for (const auto& [border, part] : borders)
    if (border.is_sharp && bisections.is_curved(border.function, part))
      for (const auto& [other, other_part] : borders)
        if (other.is_sharp && &border != &other && part.dim == other_part.dim)
          bisections.beside(border.function, other.function, part);
  for (const auto& [border, part] : borders)
    if (border.is_sharp)
      bisections.count_crossings(border.function, part);
  for (Index i = 0; i < count(borders); ++i)
    if (const auto& [border, part] = borders[i]; border.is_sharp)
      bisections.cut_at(border.function, part, fractures, is_resolved[i] != 0);
  return std::move(bisections.rounds);
}

} // namespace fissura::detail
