#include <fissura/mesh/bisection.h>

#include <unordered_map>

namespace fissura {
namespace {

/// One round, in which each marked edge is cut once. Every element cuts its own from the longest to
/// the shortest, so two that share a face divide it alike.
class CutRound {
public:
  explicit CutRound(MeshData& mesh) : mesh_(mesh), is_touched_(mesh.points.size()) {}

  /// Returns whether it had not been marked.
  bool mark_longest(const MeshData::Element& element, int dim) {
    const auto [i, j] = longest(element, dim, any_edge);
    return mark(element.vertices[i], element.vertices[j], 0.5);
  }

  bool mark(Index a, Index b, double share) {
    if (!midpoints_.try_emplace(key_of(a, b), count(mesh_.points)).second)
      return false;
    mesh_.points.push_back(mesh_.points[a] + share * (mesh_.points[b] - mesh_.points[a]));
    is_touched_[a] = is_touched_[b] = 1;
    return true;
  }

  /// A cell that is cut at all is cut across its longest edge first, which keeps its angles. In 3D
  /// one that is nearly as long will do, or the cuts would spread through most of the mesh.
  void close() {
    const int dim = mesh_.dimension();
    for (bool has_grown = true; std::exchange(has_grown, false);)
      for (const MeshData::Element& cell : mesh_.elements[dim])
        if (const auto marked = longest_marked(cell, dim);
            marked[0] != no_index &&
            length_of(cell, marked) <
                (dim == 2 ? 1 : 0.7) * length_of(cell, longest(cell, dim, any_edge)))
          has_grown |= mark_longest(cell, dim);
  }

  void cut(int dim, std::vector<std::uint8_t>& halvings) {
    const std::vector<std::uint8_t> of_parents = std::exchange(halvings, {});
    const auto parents = std::exchange(mesh_.elements[dim], {});
    std::vector<std::pair<MeshData::Element, int>> pieces;
    for (Index e = 0; e < count(parents); ++e)
      for (pieces = {{parents[e], of_parents[e]}}; !pieces.empty();) {
        const auto [piece, left] = pieces.back();
        pieces.pop_back();
        const std::array<int, 2> ends = longest_marked(piece, dim);
        if (ends[0] == no_index) {
          mesh_.elements[dim].push_back(piece);
          halvings.push_back(std::max(left, 0));
          continue;
        }
        for (const int end : ends)
          pieces.emplace_back(piece, left - 1).first.vertices[end] =
              midpoints_.at(key_of(piece.vertices[ends[0]], piece.vertices[ends[1]]));
      }
  }

private:
  static GlobalIndex key_of(Index a, Index b) {
    return GlobalIndex{std::min(a, b)} << 32 | std::max(a, b);
  }

  static bool any_edge(Index /*a*/, Index /*b*/) { return true; }

  double length_of(const MeshData::Element& element, const std::array<int, 2>& ends) const {
    return mesh_.points[element.vertices[ends[0]]].distance(
        mesh_.points[element.vertices[ends[1]]]);
  }

  /// The corners at its ends, or no_index.
  template <class Predicate>
  std::array<int, 2> longest(const MeshData::Element& element, int dim, Predicate counts) const {
    std::array<int, 2> ends{no_index, no_index};
    std::pair<double, GlobalIndex> best{-1, 0};
    for (int i = 1; i <= dim; ++i)
      for (int j = 0; j < i; ++j)
        if (const Index a = element.vertices[i], b = element.vertices[j]; counts(a, b))
          if (const std::pair rank{mesh_.points[a].distance_square(mesh_.points[b]), key_of(a, b)};
              rank > best) {
            best = rank;
            ends = {i, j};
          }
    return ends;
  }

  std::array<int, 2> longest_marked(const MeshData::Element& element, int dim) const {
    return longest(element, dim, [&](Index a, Index b) {
      return std::max(a, b) < count(is_touched_) && is_touched_[a] != 0 && is_touched_[b] != 0 &&
             midpoints_.count(key_of(a, b)) != 0;
    });
  }

  MeshData& mesh_;
  std::vector<char> is_touched_; ///< By old point.
  std::unordered_map<GlobalIndex, Index> midpoints_;
};

/// Gives each element a row of its own, which starts with its number.
void keep_given_numbers(MeshData& mesh) {
  if (mesh.values.has_given_numbers())
    return;
  std::vector<Index> rows;
  ElementValues values{{{ElementValues::given_numbers_name, 1, {}}}};
  for (auto& elements : mesh.elements)
    for (MeshData::Element& element : elements) {
      rows.push_back(std::exchange(element.tag.row, count(rows)));
      values.columns[0].values.push_back(static_cast<double>(element.tag.number));
    }
  for (const ElementValues::Column& column : mesh.values.columns) {
    values.columns.push_back({column.name, column.components, {}});
    column.append_rows(rows, values.columns.back().values);
  }
  mesh.values = std::move(values);
  mesh.n_rows = count(rows);
}

void number_anew(MeshData& mesh) {
  GlobalIndex number = 0;
  for (auto& elements : mesh.elements)
    for (MeshData::Element& element : elements)
      element.tag.number = ++number;
}

} // namespace

void bisect(MeshData& mesh, Halvings halvings) {
  keep_given_numbers(mesh);
  for (int dim = 0; dim < 4; ++dim)
    halvings[dim].resize(mesh.elements[dim].size());
  for (bool has_marks = true; std::exchange(has_marks, false);) {
    CutRound cuts(mesh);
    for (int dim = 1; dim < 4; ++dim)
      for (Index e = 0; e < count(halvings[dim]); ++e)
        if (halvings[dim][e] > 0)
          has_marks |= cuts.mark_longest(mesh.elements[dim][e], dim);
    if (!has_marks)
      break;
    cuts.close();
    for (int dim = 1; dim < 4; ++dim)
      cuts.cut(dim, halvings[dim]);
  }
  number_anew(mesh);
}

void cut_edges(MeshData& mesh, const EdgeCuts& cuts) {
  keep_given_numbers(mesh);
  CutRound round(mesh);
  for (const auto& [a, b, share] : cuts)
    if (share < 0)
      mesh.points[a] -= share * (mesh.points[b] - mesh.points[a]);
    else
      round.mark(a, b, share);
  for (int dim = 1; dim < 4; ++dim) {
    std::vector<std::uint8_t> halvings(mesh.elements[dim].size());
    round.cut(dim, halvings);
  }
  number_anew(mesh);
}

} // namespace fissura
