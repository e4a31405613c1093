#include "accuracy_table.h"

#include "../escaping.h"

#include <fissura/base/text.h>

#include <iomanip>

namespace fissura::detail {

std::string accuracy_csv(const std::vector<EstimatedQuantity>& quantities) {
  std::string text = "quantity,value,estimated_error\n";
  for (const EstimatedQuantity& row : quantities)
    text += concat(csv_field(row.name()), ",", exact_text(row.value), ",",
                   std::isnan(row.error) ? "" : concat(std::setprecision(3), row.error), "\n");
  return text;
}

std::vector<EstimatedQuantity> least_accurate(const std::vector<EstimatedQuantity>& quantities,
                                              Index most) {
  std::vector<Index> places(quantities.size());
  std::iota(places.begin(), places.end(), 0);
  const auto error = [&](Index i) {
    return std::isnan(quantities[i].error) ? -1 : quantities[i].error;
  };
  std::stable_sort(places.begin(), places.end(),
                   [&](Index a, Index b) { return error(a) > error(b); });
  places.resize(std::min(count(places), most));
  std::sort(places.begin(), places.end());
  std::vector<EstimatedQuantity> picked;
  picked.reserve(places.size());
  for (const Index i : places)
    picked.push_back(quantities[i]);
  return picked;
}

std::string percent_text(double share) {
  return concat(std::fixed,
                std::setprecision(share < 0.00095  ? 2
                                  : share < 0.0995 ? 1
                                                   : 0),
                100 * share, " %");
}

} // namespace fissura::detail
