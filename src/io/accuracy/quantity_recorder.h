#pragma once

#include "curves.h"
#include "stations.h"

namespace fissura::detail {

/// Watches the quantities whose error is estimated: probes and lines, wells, outlets, and the
/// fractures' totals. All ranks have the same curves.
template <int dim>
class QuantityRecorder : public Observer {
public:
  /// Collective. It refers to the solution's simulation. Unless it `keeps_all` planned steps, it
  /// looks only at the last.
  QuantityRecorder(const Solution<dim>& solution, const OutputOptions& output, bool keeps_all);

  void on_plan(const std::vector<double>& step_ends) override { step_ends_ = step_ends; }
  void on_step(const StepReport& report) override;

  /// For a checkpoint.
  Json memory() const;
  void resume(const Json& memory);

  QuantityCurves curves;

private:
  /// The range of a field, or the largest length of a vector, as it was at the start and is now.
  struct FieldScale {
    double range, change, noise;
  };

  FieldScale scale_of(const std::string& field, const CellValues& values);
  FieldScale scale_of(const std::string& field, std::array<double, 2> bounds, double resolution);
  QuantityCurve& add(const std::string& subject, const std::string& quantity,
                     const std::string& unit, const std::vector<double>& values);
  void add_state(const std::string& subject, const std::string& quantity, const std::string& unit,
                 const std::vector<double>& values, const FieldScale& field);
  void add_rate(const std::string& subject, const std::string& quantity, const std::string& unit,
                double rate, double least);
  void add_stations();
  void add_ground(const StepReport& report);
  void add_flows(const StepReport& report);
  void add_transport(const StepReport& report);
  void add_fractures();
  void add_spread(const std::string& quantity, const std::string& unit,
                  const std::vector<double>& values, Medium medium);
  void sum_up(const StepReport& report);

  Solution<dim> solution_;
  OutputOptions output_;
  bool keeps_all_;
  std::vector<Station> stations_;
  std::vector<Sampler<dim>> samplers_; ///< By medium.
  std::vector<double> step_ends_;
  std::map<std::string, std::size_t> places_; ///< Among the curves, by name.
  std::map<std::string, FieldScale> fields_;
  std::map<std::string, std::array<double, 2>> first_bounds_; ///< By field.
  std::map<std::string, double> volumes_; ///< By outlet; without a name, all that has moved.
};

extern template class QuantityRecorder<2>;
extern template class QuantityRecorder<3>;

} // namespace fissura::detail
