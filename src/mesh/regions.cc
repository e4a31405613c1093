#include <fissura/mesh/regions.h>

#include <fissura/base/text.h>

#include <algorithm>

namespace fissura {

Index RegionTable::region(int dim, int id) {
  for (Index i = 0; i < count(regions); ++i)
    if (regions[i].dim == dim && regions[i].id == id)
      return i;
  regions.push_back({dim, id, ""});
  return count(regions) - 1;
}

Index RegionTable::label(std::vector<Index> members) {
  std::sort(members.begin(), members.end());
  members.erase(std::unique(members.begin(), members.end()), members.end());
  const auto found = std::find(labels.begin(), labels.end(), members);
  if (found != labels.end())
    return static_cast<Index>(found - labels.begin());
  labels.push_back(std::move(members));
  return count(labels) - 1;
}

Index RegionTable::add(int dim, const std::string& name) {
  int id = 1;
  for (const auto& other : regions)
    id = std::max(id, other.id + 1);
  regions.push_back({dim, id, name});
  return label({count(regions) - 1});
}

int RegionTable::id_of(Index label) const {
  return label == no_index || labels[label].empty() ? 0 : regions[labels[label][0]].id;
}

std::string RegionTable::names_of(Index label) const {
  if (label == no_index)
    return "(none)";
  std::vector<std::string> names;
  for (const Index member : labels[label])
    names.push_back("'" + regions[member].display_name() + "'");
  return join(names);
}

} // namespace fissura
