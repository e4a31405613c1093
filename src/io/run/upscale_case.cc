#include <fissura/io/run/upscale_case.h>

#include "../json.h"
#include "../output_file.h"
#include "../results/folder_owner.h"
#include "../results/result_files.h"
#include "../results/result_folder.h"
#include "case_setup.h"
#include "loaded_mesh.h"
#include "stop_listener.h"

#include <fissura/base/environment.h>

namespace fissura {
namespace {

constexpr const char* start_of_upscaled = "{\n  \"fissura\": ";

/// Passes on what the solves have to say, but for their steps.
class UpscalingObserver : public Observer {
public:
  UpscalingObserver(Observer* user, std::vector<std::string>& notes) : user_(user), notes_(notes) {}

  void on_message(const std::string& message) override {
    notes_.push_back(message);
    if (user_ != nullptr)
      user_->on_message(message);
  }

  void on_progress(const ProgressReport& report) override {
    if (user_ != nullptr)
      user_->on_progress(report);
  }

private:
  Observer* user_;
  std::vector<std::string>& notes_;
};

template <int dim>
Upscaled upscale_mesh(Case description, detail::LoadedMesh loaded, const RunOptions& options) {
  const auto mesh = detail::mesh_of<dim>(description, std::move(loaded.data), options.comm);
  Model& model = description.model;
  const bool drives_flow =
      !model.wells.empty() || std::any_of(model.boundaries.begin(), model.boundaries.end(),
                                          [](const auto& entry) { return entry.sets_flow(); });
  if (drives_flow)
    model = detail::model_of(description, loaded.notes);
  model = held_for_upscaling(*mesh, model);
  const SolverOptions solver = detail::solver_of(description, *mesh);
  const auto simulation = detail::simulation_of(mesh, model, solver);
  const Schedule schedule = detail::schedule_of(description);

  std::vector<std::string> notes;
  UpscalingObserver observer(options.observer, notes);
  for (const std::string& note : loaded.notes)
    observer.on_message(note);
  detail::StopListener listener(options);
  simulation->add_observer(listener);
  simulation->add_observer(observer);
  simulation->run(schedule);
  Upscaled result = upscale(*simulation, solver, {&listener, &observer});
  for (const std::string& note : result.notes)
    observer.on_message(note);
  result.notes = notes;
  return result;
}

detail::Json json_rows(const Upscaled::Rows& rows) {
  return rows.empty() ? detail::Json() : detail::Json(rows);
}

} // namespace

Upscaled upscale_case(const Case& description, const RunOptions& options) {
  const bool writes = !options.folder.empty();
  const std::filesystem::path file = options.folder / "upscaled.json";
  on_root(options.comm, [&] {
    if (!writes)
      return;
    detail::refuse_unless_replaceable(file, start_of_upscaled, description.inputs());
    if (std::error_code missing; std::filesystem::exists(file, missing))
      detail::refuse_if_of_another_case(options.folder, description.file);
  });
  detail::LoadedMesh loaded(description, options.comm, options.refinements);
  Upscaled result = loaded.dimension == 3
                        ? upscale_mesh<3>(description, std::move(loaded), options)
                        : upscale_mesh<2>(description, std::move(loaded), options);
  on_root(options.comm, [&] {
    if (!writes)
      return;
    std::error_code shows_in_the_write;
    std::filesystem::create_directories(options.folder, shows_in_the_write);
    detail::write_file(file, to_json(result));
    if (detail::entries_named_like_results(options.folder).empty())
      detail::claim_for_case(options.folder, description.file);
  });
  return result;
}

std::string to_json(const Upscaled& upscaled) {
  const detail::Json members{
      {"fissura", version()},
      {"conductivity", json_rows(upscaled.conductivity)},
      {"stiffness", json_rows(upscaled.stiffness)},
      {"biot", json_rows(upscaled.biot)},
      {"storativity", upscaled.storativity ? detail::Json(*upscaled.storativity) : detail::Json()},
      {"conductivity_upper_bound", json_rows(upscaled.conductivity_upper_bound)},
      {"stiffness_upper_bound", json_rows(upscaled.stiffness_upper_bound)},
      {"stress", json_rows(upscaled.stress)},
      {"pressure", upscaled.pressure},
      {"notes", upscaled.notes}};
  return detail::json_text(members, 2) + "\n";
}

} // namespace fissura
