#pragma once

#include "curves.h"
#include "indicator.h"
#include "local_errors.h"
#include "stations.h"

namespace fissura::detail {

/// Gathers over a run where the mesh is too coarse. All functions are collective.
template <int dim>
class IndicatorRecorder : public Observer {
public:
  /// It refers to the solution's simulation. `step_ends` are those of the whole run.
  IndicatorRecorder(const Solution<dim>& solution, const OutputOptions& output,
                    const std::vector<double>& step_ends);

  void on_step(const StepReport& report) override;

  /// The `curves` tell how far each probe has moved.
  std::vector<Indicator> indicators(const QuantityCurves& curves) const;

  /// For a checkpoint, on rank 0.
  Json memory() const;
  void resume(const Json& memory);

private:
  /// By local cell: the worst so far.
  struct Track {
    CellValues initial;
    CellValues first_energy, energy; ///< Of the state at the start, and of its change.
    CellValues miss;
    double first_total = 0, total = 0; ///< The field's own energies.
    double error = 0;                  ///< The largest sum of `energy` at one time.
  };

  LocalErrors errors_of(const std::string& field, Track& track, bool is_start) const;
  void find_rest_heads(bool is_steady);
  void watch_wells();
  Indicator energy_indicator(const std::string& field, const Track& track) const;
  Indicator station_indicator(const std::string& field, const Track& track,
                              const QuantityCurves& curves) const;
  Indicator front_indicator() const;
  Indicator gathered(Indicator indicator, const CellValues& parts) const;
  Index n_owned(Medium medium) const;
  GlobalIndex number_of(Medium medium, Index cell) const;
  /// Calls visit(name, numbers by local cell, medium, width) for each array of `self`.
  template <class Self, class Visitor>
  static void for_each_array(Self& self, Visitor visit);

  Solution<dim> solution_;
  std::vector<Station> stations_;
  std::vector<double> times_; ///< At which it looks; ascending.
  std::array<CellPatches<dim>, 2> patches_;
  CellValues zeros_;
  std::map<std::string, Track> tracks_;
  CellValues unresolved_;          ///< By cell that a well is open to.
  std::vector<double> rest_heads_; ///< By well: what its head would be without pumping.
};

extern template class IndicatorRecorder<2>;
extern template class IndicatorRecorder<3>;

} // namespace fissura::detail
