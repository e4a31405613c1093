#pragma once

#include <fissura/io/results/summary.h>

namespace fissura::detail {

/// The content of accuracy.csv.
std::string accuracy_csv(const std::vector<EstimatedQuantity>& quantities);

/// At most so many, in their order.
std::vector<EstimatedQuantity> least_accurate(const std::vector<EstimatedQuantity>& quantities,
                                              Index most);

/// Such as "2.3 %".
std::string percent_text(double share);

} // namespace fissura::detail
