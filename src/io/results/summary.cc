#include <fissura/io/results/summary.h>

#include "../escaping.h"

#include <fissura/base/environment.h>
#include <fissura/base/text.h>

namespace fissura {

std::string Summary::to_json() const {
  using detail::json_string;
  std::vector<std::string> members, phases, quoted_notes;
  const auto add = [&](const char* key, const auto& value) {
    members.push_back(concat("  \"", key, "\": ", value));
  };
  for (const auto& [phase, seconds] : phase_seconds)
    phases.push_back(concat("    ", json_string(phase), ": ", seconds));
  std::transform(notes.begin(), notes.end(), std::back_inserter(quoted_notes), json_string);

  add("status", json_string(status));
  add("message", json_string(message));
  add("version", json_string(version()));
  add("ranks", ranks);
  add("dimension", dimension);
  add("rock_cells", rock_cells);
  add("fracture_cells", fracture_cells);
  add("displacement_unknowns", displacement_unknowns);
  add("flow_unknowns", flow_unknowns);
  add("time_steps", time_steps);
  add("time", detail::exact_text(time));
  add("coupling_iterations", work.coupling_iterations);
  add("flow_iterations", work.flow_iterations);
  add("mechanics_iterations", work.mechanics_iterations);
  add("hessian_products", work.hessian_products);
  add("newton_steps", work.newton_steps);
  add("wall_seconds", wall_seconds);
  add("peak_memory_bytes", peak_memory_bytes);
  add("peak_memory_bytes_of_one_rank", peak_memory_bytes_of_one_rank);
  add("phase_seconds", "{\n" + join(phases, ",\n") + "\n  }");
  add("notes", "[" + join(quoted_notes, ",\n    ") + "]");
  return "{\n" + join(members, ",\n") + "\n}\n";
}

} // namespace fissura
