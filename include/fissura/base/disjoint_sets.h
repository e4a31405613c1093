#pragma once

#include <fissura/base/parallel.h>

#include <boost/pending/disjoint_sets.hpp>

#include <numeric>
#include <vector>

namespace fissura::detail {

/// Boost's union-find, with a set named by its lowest member, whatever the order of the unions.
class DisjointSets {
public:
  explicit DisjointSets(std::size_t size) : sets_(size), lowest_(size) {
    std::iota(lowest_.begin(), lowest_.end(), 0);
  }

  Index find(Index member) { return lowest_[sets_.find_set<std::size_t>(member)]; }

  void unite(Index a, Index b) {
    const Index lowest = std::min(find(a), find(b));
    sets_.union_set<std::size_t>(a, b);
    lowest_[sets_.find_set<std::size_t>(a)] = lowest;
  }

private:
  boost::disjoint_sets_with_storage<> sets_;
  std::vector<Index> lowest_; ///< By root.
};

} // namespace fissura::detail
