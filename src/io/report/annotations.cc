#include "annotations.h"

#include "page_text.h"
#include "size_budget.h"

namespace fissura::detail {
namespace {

Json point_json(const Coordinates& given, const Frame& frame, int dimension) {
  std::array<double, 3> numbers{};
  for (int d = 0; d < dimension; ++d)
    numbers[d] = with_digits(given[given.size() == 3 ? frame.axes[d] : d], 11);
  return numbers;
}

std::string conditions_in_words(const BoundaryCondition& entry) {
  std::vector<std::string> words;
  for (const auto& [is_set, word] :
       {std::pair(entry.sets_head(), entry.pressure.is_set() ? "pressure" : "head"),
        {entry.outflow.is_set(), "flux"},
        {entry.seepage, "seepage"},
        {entry.recharge.is_set(), "rain"},
        {entry.leakage.is_set(), "leakage"},
        {entry.water_level.is_set(), "standing water"},
        {entry.displacement.is_set(), "displacement"},
        {entry.normal_displacement.is_set(), "normal displacement"},
        {entry.sets_load(), "load"},
        {entry.spring.is_set(), "spring"},
        {entry.temperature.is_set(), "temperature"},
        {entry.heat_outflow.is_set(), "heat flux"},
        {entry.concentration.is_set(), "concentration"},
        {entry.during.has_value(), "for a period"}})
    if (is_set)
      words.emplace_back(word);
  return join(words);
}

/// Of the first few of `n` things.
Json named_list(Index n, const std::function<Json(Index)>& json_of) {
  std::vector<Json> items(std::min(n, budget::names));
  for (Index i = 0; i < count(items); ++i)
    items[i] = json_of(i);
  return items;
}

} // namespace

Json annotations_json(const Case& description, const RegionTable& regions, const Frame& frame,
                      int dimension, const std::array<Vec<3>, 2>& box, const Sections& sections) {
  const Model& model = description.model;
  const auto point = [&](const Vec<3>& x) {
    return point_json({x[0], x[1], x[2]}, frame, dimension);
  };
  const std::vector<std::string> outlets = model.outlet_names();
  const auto boundary = [&](Index i) {
    return Json::array(
        {short_name(outlets[i]), short_name(conditions_in_words(model.boundaries[i]))});
  };
  const auto region = [&](Index label) {
    std::vector<std::string> names;
    for (const Index member : regions.labels[label])
      names.push_back(regions.regions[member].display_name());
    return short_name(join(names));
  };
  const auto well = [&](Index i) {
    constexpr Index most_points = 24;
    const auto& path = model.wells[i].path;
    std::vector<Json> points(std::min(count(path), most_points));
    for (Index k = 0; k < count(points); ++k)
      points[k] = point_json(path[k * (path.size() - 1) / std::max(1, count(points) - 1)], frame,
                             dimension);
    return Json::array({short_name(model.wells[i].name), points});
  };
  const auto probe = [&](Index i) {
    const Probe& given = description.output.probes[i];
    return Json::array({short_name(given.name), point_json(given.at, frame, dimension)});
  };
  return {{"dimension", dimension},
          {"axes", concat("xyz"[frame.axes[0]], "xyz"[frame.axes[1]], "xyz"[frame.axes[2]])},
          {"box", Json::array({point(box[0]), point(box[1])})},
          {"focus", point(sections.point)},
          {"normals",
           named_list(dimension == 3 ? 3 : 0, [&](Index i) { return point(sections.normals[i]); })},
          {"regions", named_list(count(regions.labels), region)},
          {"conditions", named_list(count(model.boundaries), boundary)},
          {"wells", named_list(count(model.wells), well)},
          {"probes", named_list(count(description.output.probes), probe)}};
}

} // namespace fissura::detail
