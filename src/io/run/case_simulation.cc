#include <fissura/io/run/case_simulation.h>

#include "../results/result_tables.h"
#include "case_setup.h"
#include "cell_arrays.h"
#include "loaded_mesh.h"
#include "start_note.h"
#include "stop_listener.h"

namespace fissura {

class CaseSimulation::Implementation {
public:
  virtual ~Implementation() = default;
  virtual void advance_to(double time) = 0;
  virtual void set_case(const Case& changed) = 0;
  virtual void restart(const Case& changed) = 0;
  virtual double time() const = 0;
  virtual double end_time() const = 0;
  virtual int dimension() const = 0;
  virtual const std::vector<std::string>& notes() const = 0;
  virtual std::vector<std::string> field_names(Medium medium) const = 0;
  virtual CellArray field(Medium medium, const std::string& name) = 0;
  virtual std::string table(const std::string& file_name, std::size_t skipped) const = 0;
};

namespace {

/// Throws InputError if the cases differ in a key under one of these sections.
void refuse_changes_in(const std::vector<std::string>& sections, const Case& before,
                       const Case& after, const std::string& reason) {
  for (const auto& [one, other] : {std::pair(&before, &after), std::pair(&after, &before)})
    for (const auto& [key, value] : one->settings)
      if (const auto found = other->settings.find(key);
          found == other->settings.end() || found->second != value)
        for (const std::string& section : sections)
          if ((key + ".").rfind(section + ".", 0) == 0)
            throw InputError(concat("'", key, "' cannot change ", reason));
}

void refuse_other_mesh(const Case& before, const Case& after) {
  const std::string reason = "on the same mesh. Make a new simulation.";
  if (before.mesh.data != after.mesh.data)
    throw InputError("The mesh's arrays cannot change " + reason);
  std::vector<std::string> sections{"mesh"};
  for (Index i = 0; i < count(before.model.fractures); ++i)
    for (const char* key : {".regions", ".where"})
      sections.push_back(concat("fractures.", i, key));
  refuse_changes_in(sections, before, after, reason);
}

/// One simulation of a case, and its tables.
template <int dim>
class RecordedRun : private Observer {
public:
  RecordedRun(std::shared_ptr<const Mesh<dim>> mesh, Case given,
              std::vector<std::string> mesh_notes)
      : description(std::move(given)), notes(std::move(mesh_notes)),
        simulation(detail::simulation_of(mesh, detail::model_of(description, notes),
                                         detail::solver_of(description, *mesh))),
        further(detail::further_fields(simulation->solution(), description.output.extra_fields)),
        tables_(detail::result_tables(simulation->solution(), description.output, further)) {
    simulation->prepare(detail::schedule_of(description));
    if (description.accuracy.control != Accuracy::Control::as_given)
      notes.emplace_back(
          "The error is not estimated, as a simulation keeps its mesh. A run refines it.");
    for (const detail::ResultTable& table : tables_)
      if (!table.header.empty())
        texts[table.file_name] = table.header + "\n";
    simulation->add_observer(*this);
  }

  Case description;
  std::vector<std::string> notes;
  std::unique_ptr<SimulationBase<dim>> simulation;
  std::vector<OutputField> further;
  std::map<std::string, std::string> texts;

private:
  void on_message(const std::string& message) override { notes.push_back(message); }

  void on_iteration(const IterationReport& report) override {
    for (const detail::ResultTable& table : tables_)
      if (!table.header.empty() && table.iteration_rows)
        texts[table.file_name] += table.iteration_rows(report);
  }

  void on_step(const StepReport& report) override {
    if (report.step == 0)
      if (const std::string note =
              detail::start_note(simulation->solution(), description.schedule.end() > 0);
          !note.empty())
        notes.insert(notes.begin(), note);
    const bool is_output_time =
        description.output.is_output_time(report.step, report.time, description.schedule.end());
    for (const detail::ResultTable& table : tables_)
      if (!table.header.empty() && table.step_rows)
        texts[table.file_name] += table.step_rows(report, is_output_time);
  }

  std::vector<detail::ResultTable> tables_;
};

template <int dim>
class CaseSimulationIn : public CaseSimulation::Implementation {
public:
  CaseSimulationIn(const Case& description, detail::LoadedMesh loaded, const RunOptions& options)
      : mesh_(detail::mesh_of<dim>(description, std::move(loaded.data), options.comm)),
        mesh_notes_(std::move(loaded.notes)), listener_(options), observer_(options.observer) {
    begin(description);
  }

  void advance_to(double end) override {
    if (!(end >= time() || same_time(end, time())) || !std::isfinite(end))
      throw InputError(concat("Cannot step from t = ", time(), " s to t = ", end, " s."));
    if (end > 0 && detail::ignores_initial_head(run_->description))
      throw InputError("Without 'time' the case is steady, and does not start from 'initial'. Give "
                       "it time steps.");
    if (detail::is_after(end, time()))
      run_->simulation->run(detail::schedule_of(run_->description).ending_at(end));
    else
      run_->simulation->start();
  }

  void set_case(const Case& changed) override {
    if (!run_->simulation->has_started())
      return restart(changed);
    const Case& before = run_->description;
    const std::string reason = "once the simulation has started. Restart it.";
    refuse_other_mesh(before, changed);
    refuse_changes_in({"physics", "initial", "solver", "output"}, before, changed, reason);
    if (changed.model.outlet_names() != before.model.outlet_names())
      throw InputError("The names of boundaries, wells and excavations cannot change " + reason);
    detail::schedule_of(changed).step_ends();
    std::vector<std::string> known_notes;
    run_->simulation->set_model(detail::model_of(changed, known_notes));
    run_->description = changed;
  }

  void restart(const Case& changed) override {
    refuse_other_mesh(run_->description, changed);
    begin(changed);
  }

  double time() const override { return run_->simulation->time(); }
  double end_time() const override { return run_->description.schedule.end(); }
  int dimension() const override { return dim; }
  const std::vector<std::string>& notes() const override { return run_->notes; }

  std::vector<std::string> field_names(Medium medium) const override {
    return arrays(medium).names();
  }

  CellArray field(Medium medium, const std::string& name) override {
    if (name != "element")
      run_->simulation->start();
    return arrays(medium).gather(name);
  }

  std::string table(const std::string& file_name, std::size_t skipped) const override {
    const auto found = run_->texts.find(file_name);
    std::string text = found == run_->texts.end()
                           ? ""
                           : found->second.substr(std::min(skipped, found->second.size()));
    broadcast(text, mesh_->comm);
    return text;
  }

private:
  void begin(const Case& description) {
    run_ = std::make_unique<RecordedRun<dim>>(mesh_, description, mesh_notes_);
    run_->simulation->add_observer(listener_);
    if (observer_ != nullptr)
      run_->simulation->add_observer(*observer_);
  }

  detail::CellArrays<dim> arrays(Medium medium) const {
    return {run_->simulation->solution(), run_->further, medium};
  }

  std::shared_ptr<const Mesh<dim>> mesh_;
  std::vector<std::string> mesh_notes_;
  detail::StopListener listener_;
  Observer* observer_;
  std::unique_ptr<RecordedRun<dim>> run_;
};

} // namespace

CaseSimulation::CaseSimulation(const Case& description, const RunOptions& options) {
  detail::LoadedMesh loaded(description, options.comm, options.refinements);
  if (loaded.dimension == 3)
    implementation_ =
        std::make_unique<CaseSimulationIn<3>>(description, std::move(loaded), options);
  else
    implementation_ =
        std::make_unique<CaseSimulationIn<2>>(description, std::move(loaded), options);
}

CaseSimulation::~CaseSimulation() = default;

void CaseSimulation::advance_to(double time) {
  implementation_->advance_to(time);
}

void CaseSimulation::set_case(const Case& description) {
  implementation_->set_case(description);
}

void CaseSimulation::restart(const Case& description) {
  implementation_->restart(description);
}

double CaseSimulation::time() const {
  return implementation_->time();
}

double CaseSimulation::end_time() const {
  return implementation_->end_time();
}

int CaseSimulation::dimension() const {
  return implementation_->dimension();
}

const std::vector<std::string>& CaseSimulation::notes() const {
  return implementation_->notes();
}

std::vector<std::string> CaseSimulation::field_names(Medium medium) const {
  return implementation_->field_names(medium);
}

CellArray CaseSimulation::field(Medium medium, const std::string& name) {
  return implementation_->field(medium, name);
}

std::string CaseSimulation::table(const std::string& file_name, std::size_t skipped) const {
  return implementation_->table(file_name, skipped);
}

} // namespace fissura
