#include <fissura/mesh/regions.h>

#include <fissura/base/sort_unique.h>
#include <fissura/base/text.h>

#include <algorithm>

namespace fissura {
namespace {

void catch_up(RegionTable& table) {
  RegionTable::Lookup& known = table.lookup;
  // A small table, as programs write by hand, may also have been changed in place.
  if (table.regions.size() + table.labels.size() < 100 || known.n_regions > count(table.regions) ||
      known.n_labels > count(table.labels))
    known = {};
  for (; known.n_regions < count(table.regions); ++known.n_regions) {
    const Region& region = table.regions[known.n_regions];
    known.regions.try_emplace({region.dim, region.id}, known.n_regions);
    known.highest_id = std::max(known.highest_id, region.id);
  }
  for (; known.n_labels < count(table.labels); ++known.n_labels)
    known.labels.try_emplace(table.labels[known.n_labels], known.n_labels);
}

} // namespace

Index RegionTable::region(int dim, int id) {
  catch_up(*this);
  if (const auto found = lookup.regions.find({dim, id}); found != lookup.regions.end())
    return found->second;
  regions.push_back({dim, id, ""});
  return count(regions) - 1;
}

Index RegionTable::label(std::vector<Index> members) {
  detail::sort_unique(members);
  catch_up(*this);
  if (const auto found = lookup.labels.find(members); found != lookup.labels.end())
    return found->second;
  labels.push_back(std::move(members));
  return count(labels) - 1;
}

Index RegionTable::add(int dim, const std::string& name) {
  catch_up(*this);
  regions.push_back({dim, lookup.highest_id + 1, name});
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
