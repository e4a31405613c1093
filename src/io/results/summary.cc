#include <fissura/io/results/summary.h>

#include "../json.h"
#include "accuracy_table.h"

#include <fissura/base/environment.h>
#include <fissura/base/text.h>

#include <iomanip>

namespace fissura {

std::string Summary::to_json() const {
  const detail::Json members{{"status", status},
                             {"message", message},
                             {"version", version()},
                             {"ranks", ranks},
                             {"dimension", dimension},
                             {"rock_cells", rock_cells},
                             {"fracture_cells", fracture_cells},
                             {"displacement_unknowns", displacement_unknowns},
                             {"flow_unknowns", flow_unknowns},
                             {"time_steps", time_steps},
                             {"time", time},
                             {"coupling_iterations", work.coupling_iterations},
                             {"flow_iterations", work.flow_iterations},
                             {"mechanics_iterations", work.mechanics_iterations},
                             {"hessian_products", work.hessian_products},
                             {"newton_steps", work.newton_steps},
                             {"linear_solves", work.linear_solves},
                             {"wall_seconds", wall_seconds},
                             {"peak_memory_bytes", peak_memory_bytes},
                             {"peak_memory_bytes_of_one_rank", peak_memory_bytes_of_one_rank},
                             {"phase_seconds", phase_seconds},
                             {"notes", notes},
                             {"order", order},
                             {"passes", passes},
                             {"accuracy", accuracy},
                             {"verdict", verdict}};
  return detail::json_text(members, 2) + "\n";
}

std::string Summary::outcome() const {
  constexpr Index most_rows = 16;
  std::string text;
  Index width = 0;
  const std::vector<EstimatedQuantity> shown = detail::least_accurate(quantities, most_rows);
  for (const EstimatedQuantity& row : shown)
    width = std::max(width, count(row.name()));
  for (const EstimatedQuantity& row : shown)
    text += concat("  ", std::left, std::setw(width + 2), row.name(), std::setw(20),
                   concat(std::setprecision(4), row.value, " ", row.unit),
                   std::isnan(row.error)
                       ? ""
                       : concat("± ", std::setprecision(2), row.absolute_error, " (",
                                detail::percent_text(row.error), " of its largest change)"),
                   "\n");
  if (count(quantities) > most_rows)
    text += concat("  and ", count(quantities) - most_rows, " more in accuracy.csv\n");
  return text + verdict + "\n";
}

} // namespace fissura
