#include <fissura/mesh/partition.h>

#include <fissura/base/errors.h>
#include <fissura/base/host_state.h>

#include <metis.h>
#include <p8est_extended.h>

#include <algorithm>
#include <numeric>

namespace fissura::detail {
namespace {

/// Sorts points into the leaves of a p4est octree, whose order is the Morton curve.
class OctreeSort {
public:
  explicit OctreeSort(const std::vector<Point>& points) : items_(points.size()) {
    Point lower = points[0];
    for (const Point& point : points)
      for (int d = 0; d < 3; ++d)
        lower[d] = std::min(lower[d], point[d]);
    double size = std::numeric_limits<double>::min();
    for (const Point& point : points)
      for (int d = 0; d < 3; ++d)
        size = std::max(size, point[d] - lower[d]);
    for (Index i = 0; i < count(points); ++i) {
      items_[i].index = i;
      for (int d = 0; d < 3; ++d)
        items_[i].x[d] =
            static_cast<p4est_qcoord_t>((points[i][d] - lower[d]) / size * (P8EST_ROOT_LEN - 1));
    }
  }

  std::vector<Index> order() {
    if (p4est_package_id < 0)
      p4est_init(nullptr, SC_LP_SILENT);
    p8est_connectivity_t* cube = p8est_connectivity_new_unitcube();
    p8est_t* forest = p8est_new(MPI_COMM_SELF, cube, sizeof(Range), hold_all, this);
    p8est_refine_ext(forest, 1, P8EST_QMAXLEVEL, is_crowded, nullptr, share_out);
    p8est_destroy(forest);
    p8est_connectivity_destroy(cube);

    std::vector<Index> result(items_.size());
    std::transform(items_.begin(), items_.end(), result.begin(), [](auto& i) { return i.index; });
    return result;
  }

private:
  struct Item {
    std::array<p4est_qcoord_t, 3> x;
    Index index;
  };
  struct Range {
    Item *first, *last;
  };

  static Range& range_of(p8est_quadrant_t* octant) {
    return *static_cast<Range*>(octant->p.user_data);
  }

  static void hold_all(p8est_t* forest, p4est_topidx_t /*tree*/, p8est_quadrant_t* root) {
    auto& items = static_cast<OctreeSort*>(forest->user_pointer)->items_;
    range_of(root) = {items.data(), items.data() + items.size()};
  }

  static int is_crowded(p8est_t* /*forest*/, p4est_topidx_t /*tree*/, p8est_quadrant_t* octant) {
    return range_of(octant).last - range_of(octant).first > 8 ? 1 : 0;
  }

  static void share_out(p8est_t* /*forest*/, p4est_topidx_t /*tree*/, int /*n_parents*/,
                        p8est_quadrant_t** parent, int n_children, p8est_quadrant_t** children) {
    Range rest = range_of(*parent);
    for (int c = 0; c < n_children; ++c) {
      const p8est_quadrant_t& child = *children[c];
      const p4est_qcoord_t mask = -P8EST_QUADRANT_LEN(child.level);
      Item* const end = std::partition(rest.first, rest.last, [&](const Item& item) {
        return (item.x[0] & mask) == child.x && (item.x[1] & mask) == child.y &&
               (item.x[2] & mask) == child.z;
      });
      range_of(children[c]) = {rest.first, end};
      rest.first = end;
    }
  }

  std::vector<Item> items_;
};

std::vector<idx_t> cut_curve(const std::vector<idx_t>& weights, int n_ranks) {
  const GlobalIndex total = std::accumulate(weights.begin(), weights.end(), GlobalIndex{0});
  std::vector<idx_t> ranks(weights.size());
  GlobalIndex before = 0;
  for (Index i = 0; i < count(weights); before += weights[i++])
    ranks[i] = static_cast<idx_t>(before * n_ranks / total);
  return ranks;
}

std::vector<idx_t> cut_graph(const MeshData& data, std::vector<idx_t> weights, idx_t n_ranks) {
  idx_t dim = data.dimension(), n_cells = count(weights), n_points = count(data.points), cut = 0;
  std::vector<idx_t> starts{0}, vertices, ranks(n_cells), point_ranks(n_points);
  for (const auto& cell : data.elements[dim]) {
    vertices.insert(vertices.end(), cell.vertices.begin(), cell.vertices.begin() + dim + 1);
    starts.push_back(count(vertices));
  }
  if (call_metis([&] {
        return METIS_PartMeshDual(&n_cells, &n_points, starts.data(), vertices.data(),
                                  weights.data(), nullptr, &dim, &n_ranks, nullptr, nullptr, &cut,
                                  ranks.data(), point_ranks.data());
      }) != METIS_OK)
    throw Error("METIS could not partition the mesh.");
  return ranks;
}

} // namespace

std::vector<Index> partition_cells(MeshData& data, const std::vector<char>& is_fracture_vertex,
                                   int n_ranks, Partitioner partitioner) {
  const int dim = data.dimension();
  auto& cells = data.elements[dim];
  std::vector<Point> centres;
  centres.reserve(cells.size());
  for (const auto& cell : cells)
    centres.push_back(data.centre(cell, dim));

  std::vector<MeshData::Element> along_curve;
  std::vector<idx_t> weights; // a fracture vertex has three nodes in place of one
  for (const Index i : OctreeSort(centres).order()) {
    along_curve.push_back(cells[i]);
    weights.push_back(2 * (dim + 1));
    for (int k = 0; k <= dim; ++k)
      weights.back() += is_fracture_vertex[cells[i].vertices[k]] != 0 ? 2 : 0;
  }
  cells = along_curve;

  const bool use_metis =
      partitioner == Partitioner::metis && n_ranks > 1 && count(cells) > 20 * n_ranks;
  const auto ranks = use_metis ? cut_graph(data, weights, n_ranks) : cut_curve(weights, n_ranks);
  std::vector<Index> starts(n_ranks + 1);
  for (const idx_t rank : ranks)
    ++starts[rank + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  auto next = starts;
  for (Index i = 0; i < count(cells); ++i)
    cells[next[ranks[i]]++] = along_curve[i];
  return starts;
}

} // namespace fissura::detail
