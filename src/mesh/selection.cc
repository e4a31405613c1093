#include <fissura/mesh/selection.h>

#include <fissura/base/errors.h>

#include <fnmatch.h>

#include <algorithm>

namespace fissura::detail {
namespace {

std::vector<Index> regions_called(const std::string& word, const RegionTable& table,
                                  const std::vector<int>& dimensions) {
  const auto fits = [&](const std::string& pattern, const Region& region) {
    return fnmatch(pattern.c_str(), region.name.c_str(), FNM_NOESCAPE) == 0;
  };
  // In order of precedence: the first rule that finds a region decides.
  std::vector<std::function<bool(const Region&)>> rules;
  rules.emplace_back([&](const Region& r) { return r.name == word; });
  for (const int dim : dimensions)
    rules.emplace_back([&, dim](const Region& r) { return r.dim == dim && concat(r.id) == word; });
  rules.emplace_back([&](const Region& r) { return fits(word, r); });
  rules.emplace_back([&](const Region& r) { return fits("." + word, r); });

  std::vector<Index> found;
  for (auto rule = rules.begin(); rule != rules.end() && found.empty(); ++rule)
    for (Index i = 0; i < count(table.regions); ++i) {
      const Region& region = table.regions[i];
      if (std::count(dimensions.begin(), dimensions.end(), region.dim) != 0 && (*rule)(region))
        found.push_back(i);
    }
  return found;
}

std::string unknown_region(const std::string& word, const RegionTable& table,
                           const std::vector<int>& dimensions) {
  constexpr std::size_t most_listed = 40;
  std::vector<std::string> names, listed;
  for (const Region& region : table.regions) {
    if (std::count(dimensions.begin(), dimensions.end(), region.dim) != 0)
      names.push_back(region.display_name());
    if (listed.size() < most_listed)
      listed.push_back(concat("'", region.display_name(), "' (", region.dim, "D)"));
  }
  return concat("the mesh has no ", dimensions[0], "D region '", word, "'.",
                suggestion(word, names), " Its regions: ", join(listed),
                table.regions.size() > most_listed ? ", and more." : ".");
}

} // namespace

Selector::Selector(const Selection& selection, const RegionTable& table,
                   const std::vector<int>& dimensions)
    : selection_(&selection), labels_(table.labels.size()) {
  const std::string origin = selection.origin.empty() ? "A selection" : selection.origin;
  if (selection.where.depends_on_time())
    throw InputError(origin + ": 'where' cannot depend on time. Let the values depend on it.");
  std::vector<char> chosen(table.regions.size());
  for (const auto& word : selection.regions) {
    const auto found = regions_called(word, table, dimensions);
    if (found.empty())
      throw InputError(origin + ": " + unknown_region(word, table, dimensions));
    for (const Index region : found)
      chosen[region] = 1;
  }
  for (Index label = 0; label < count(labels_); ++label)
    for (const Index region : table.labels[label])
      labels_[label] |= chosen[region];
}

} // namespace fissura::detail
