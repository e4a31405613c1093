#pragma once

#include <fissura/base/parallel.h>

#include <array>

namespace fissura {

/// Of a simplex with n corners, at order 1 or 2.
constexpr int n_simplex_nodes(int n, int order) {
  return order == 1 ? n : n * (n + 1) / 2;
}

/// One number for each node of a simplex with n corners. The corners come first. At order 2 the
/// edges (1,0), (2,0), (2,1), (3,0), ... follow.
template <std::size_t n>
struct SimplexNodes {
  std::array<Index, n_simplex_nodes(n, 2)> list{};
  int used = n;

  int size() const { return used; }
  Index operator[](int k) const { return list[k]; }
  const Index* begin() const { return list.data(); }
  const Index* end() const { return list.data() + used; }
};

} // namespace fissura
