#pragma once

#include <fissura/base/field.h>
#include <fissura/mesh/regions.h>

#include <string>
#include <vector>

namespace fissura {

/// A part of the mesh: the elements that lie in one of `regions` and whose centre passes `where`.
/// What is left empty does not restrict.
struct Selection {
  /// Names, numbers or patterns such as "fault_*". A name's leading dot may be left out.
  std::vector<std::string> regions;
  Field where;
  std::string origin; ///< How messages refer to this entry, such as "case.yaml:7: rock.0".
};

namespace detail {

/// A selection resolved against the regions of one mesh. It refers to the selection.
class Selector {
public:
  /// Looks for regions among `dimensions`; a number means the first of them that has it.
  /// Throws InputError if a name matches no region.
  Selector(const Selection& selection, const RegionTable& table,
           const std::vector<int>& dimensions);

  bool has_label(Index label) const {
    return selection_->regions.empty() || (label != no_index && labels_[label] != 0);
  }
  bool passes(const Site& site) const {
    return !selection_->where.is_set() || selection_->where.scalar(site) != 0;
  }
  bool selects(const Tag& tag, const Site& site) const {
    return has_label(tag.label) && passes(site);
  }

private:
  const Selection* selection_;
  std::vector<char> labels_;
};

} // namespace detail
} // namespace fissura
