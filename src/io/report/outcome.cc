#include "outcome.h"

#include "../results/accuracy_table.h"
#include "page_text.h"
#include "size_budget.h"

#include <iomanip>

namespace fissura::detail {
namespace {

constexpr std::size_t longest_message_bytes = 4000;
constexpr int most_rows_of_a_kind = 8;

bool has_results(const RunRecord& run) {
  return !run.extremes.empty() && !run.extremes[0].history.x.empty();
}

std::string status_html(const RunRecord& run) {
  const Summary& summary = run.summary;
  const std::string reached = with_unit(Measure::time, summary.time);
  std::string text;
  if (summary.status == "ok")
    text = "<b>The run finished.</b> " +
           (run.is_steady() ? "It found the steady state."
                            : concat("It reached t = ", reached, " in ", summary.time_steps,
                                     summary.time_steps == 1 ? " step." : " steps."));
  else if (summary.status == "running")
    text = "<b>The run has not finished:</b> it is still going, or was killed.";
  else
    text = concat(summary.status == "interrupted" ? "<b>The run was interrupted."
                  : summary.status == "collapsed" ? "<b>The rock collapses."
                                                  : "<b>The run failed (" + summary.status + ").",
                  "</b> ", bounded_markup(summary.message, longest_message_bytes), "\n",
                  has_results(run)
                      ? concat("The results below end at t = ", reached, ", of ",
                               with_unit(Measure::time, run.description.schedule.end()), ".")
                      : "No state was found, so there are no results.");
  return concat("<p class='status ", summary.status, "'>", text, "</p>\n");
}

bool is_warning(const std::string& note) {
  for (const char* start : {"Warning", "Accuracy", "Changed from"})
    if (note.rfind(start, 0) == 0)
      return true;
  return false;
}

std::string note_items(const std::vector<std::string>& notes) {
  std::string html;
  for (std::size_t i = 0; i < notes.size(); ++i) {
    if (html.size() > budget::note_bytes - longest_message_bytes)
      return html + concat("<li>", notes.size() - i, " more are in summary.json.</li>");
    html += "<li>" + bounded_markup(notes[i], longest_message_bytes) + "</li>\n";
  }
  return html;
}

std::string notes_html(const RunRecord& run) {
  std::vector<std::string> warnings, others;
  std::string start;
  for (const std::string& note : run.summary.notes)
    if (note.rfind(start_note_opening, 0) == 0)
      start = "<p id='start'>" + bounded_markup(note, longest_message_bytes) + "</p>\n";
    else
      (is_warning(note) ? warnings : others).push_back(note);
  if (has_results(run) && run.extremes[0].history.x[0] > 0)
    warnings.push_back("The checkpoint kept no earlier fields, so their peaks and pictures start "
                       "at t = " +
                       with_unit(Measure::time, run.extremes[0].history.x[0]) + ".");
  return start +
         (warnings.empty() ? "<p>There are no warnings.</p>\n"
                           : "<ul class='warnings'>" + note_items(warnings) + "</ul>\n") +
         (others.empty() ? ""
                         : concat("<details><summary>Notes (", others.size(), ")</summary><ul>",
                                  note_items(others), "</ul></details>\n"));
}

/// On a plateau, rounding picks the step of the peak, so this is when the plateau begins.
double time_of_reaching(const Curve& curve, double peak, double peak_time) {
  const double margin = 1e-4 * std::abs(peak - curve.y[0]) + 1e-9 * std::abs(peak);
  for (std::size_t i = 0; i < curve.x.size() && curve.x[i] < peak_time; ++i)
    if (std::abs(curve.y[i] - peak) <= margin)
      return curve.x[i];
  return peak_time;
}

class OutcomeTable {
public:
  explicit OutcomeTable(const RunRecord& run) : run_(run) {}

  void add(const Extreme& extreme) {
    const auto& [x, y, z] = extreme.peak_place;
    std::vector<std::string> place;
    for (const double coordinate : {x, y, z})
      place.push_back(std::abs(coordinate) < 1e-9 ? "0" : readable_number(coordinate));
    add_row(extreme.title, extreme.measure, extreme.peak,
            time_of_reaching(extreme.history, extreme.peak, extreme.peak_time),
            extreme.history.y.back(), "(" + join(place) + ")");
  }

  /// With the point `at` as its peak, and not at all if that is -1.
  void add(const std::string& title, Measure measure, const Curve& curve, int at, double sign = 1) {
    if (at >= 0)
      add_row(title, measure, sign * curve.y[at], time_of_reaching(curve, curve.y[at], curve.x[at]),
              sign * curve.y.back(), "");
  }

  std::string html() const {
    return concat("<table id='outcome'>\n<tr><th></th>",
                  run_.is_steady() ? "<th>Value</th><th>Where [m]</th>"
                                   : "<th>Peak</th><th>When</th><th>Where [m]</th><th>Final</th>",
                  "</tr>\n", rows_, "</table>\n");
  }

  double largest_flow = 0; ///< m³/s

private:
  void add_row(const std::string& title, Measure measure, double peak, double time, double last,
               const std::string& place) {
    const int dimension = run_.summary.dimension;
    // Flows share a unit, so that they can be compared, unless it is far too large.
    const DisplayUnit unit =
        display_unit(measure, measure == Measure::flow_rate ? largest_flow : peak, dimension);
    const auto text = [&](double value) {
      return std::abs(value) < 0.05 * unit.size && value != 0 ? with_unit(measure, value, dimension)
                                                              : unit.text(value);
    };
    rows_ += "<tr><th>" + title + "</th><td>" + text(peak) + "</td>";
    rows_ += run_.is_steady()
                 ? "<td class='aside'>" + place + "</td>"
                 : concat("<td class='aside'>", with_unit(Measure::time, time),
                          "</td><td class='aside'>", place, "</td><td>", text(last), "</td>");
    rows_ += "</tr>\n";
  }

  const RunRecord& run_;
  std::string rows_;
};

/// The highest pressure of a well that has injected, and the lowest of one that has produced.
void add_wells(const RunRecord& run, OutcomeTable& table) {
  std::vector<Curve> wells = curves_by_label(run.wells, "pressure");
  keep_largest(wells, most_rows_of_a_kind);
  std::map<std::string, double> injected;
  for (const Curve& volume : curves_by_label(run.wells, "volume"))
    injected[volume.name] = volume.y.back();
  for (const Curve& well : wells) {
    const auto [low, high] = std::minmax_element(well.y.begin(), well.y.end());
    const bool draws_down = injected[well.name] < 0;
    table.add(concat(run.is_steady() ? "Pressure"
                     : draws_down    ? "Lowest pressure"
                                     : "Highest pressure",
                     " in the well <q>", name_markup(well.name), "</q>"),
              Measure::pressure, well,
              static_cast<int>((draws_down ? low : high) - well.y.begin()));
  }
}

void add_supports(const RunRecord& run, OutcomeTable& table) {
  const CsvTable supports(run.folder / "supports.csv", "support");
  for (const auto& [column, title, measure] :
       {std::tuple("max_axial_force", "Largest axial force in", Measure::force),
        {"utilisation", "Utilisation of", Measure::percent}}) {
    std::vector<Curve> curves = curves_by_label(supports, column);
    keep_largest(curves, most_rows_of_a_kind);
    for (const Curve& curve : curves)
      if (curve.largest() > 0)
        table.add(concat(title, " <q>", name_markup(curve.name), "</q>"), measure, curve,
                  curve.peak());
  }
}

void add_flows(const RunRecord& run, OutcomeTable& table) {
  const std::vector<double>& times = run.balance["time"];
  Curve entering{"", times, std::vector<double>(times.size())}, leaving = entering;
  for (const Curve& outflow : curves_by_prefix(run.balance, "outflow_")) {
    const std::vector<double>& inflow = run.balance["inflow_" + outflow.name];
    for (std::size_t row = 0; row < times.size(); ++row) {
      // The tables of release 0.1 have net flows only.
      const double in = inflow.empty() ? std::max(0.0, -outflow.y[row]) : inflow[row];
      entering.y[row] += in;
      leaving.y[row] += std::max(0.0, outflow.y[row] + in);
    }
  }
  table.largest_flow = std::max(entering.largest(), leaving.largest());
  table.add("Total flow into the rock", Measure::flow_rate, entering, entering.peak());
  table.add("Total flow out of the rock", Measure::flow_rate, leaving, leaving.peak());
  if (const Curve sources{"", times, run.balance["sources"]}; sources.largest() > 0)
    table.add("Sources in the rock", Measure::flow_rate, sources, sources.peak());
  std::vector<Curve> outlets = net_outflows(run.balance);
  keep_largest(outlets, most_rows_of_a_kind);
  for (const Curve& outlet : outlets) {
    const bool drains = outlet.y[outlet.peak()] > 0;
    table.add(concat(drains ? "Inflow to <q>" : "Inflow from <q>", name_markup(outlet.name),
                     drains ? "</q> from the rock" : "</q> to the rock"),
              Measure::flow_rate, outlet, outlet.peak(), drains ? 1 : -1);
  }
}

std::string accuracy_html(const Summary& summary) {
  constexpr Index most_rows = 24;
  if (summary.verdict.empty())
    return "";
  std::string rows;
  for (const EstimatedQuantity& row : least_accurate(summary.quantities, most_rows))
    if (!std::isnan(row.error))
      rows += concat("<tr><th>", name_markup(row.subject), " ", row.quantity, "</th><td>",
                     readable_number(row.value), " ", row.unit, "</td><td>",
                     concat("± ", std::setprecision(2), row.absolute_error), "</td><td>",
                     percent_text(row.error), "</td></tr>\n");
  // Any other verdict stands among the warnings.
  const bool is_among_notes =
      std::count(summary.notes.begin(), summary.notes.end(), summary.verdict) > 0;
  return concat(is_among_notes
                    ? ""
                    : "<p id='verdict'>" + bounded_markup(summary.verdict, longest_message_bytes) +
                          "</p>\n",
                rows.empty() ? ""
                             : "<table id='accuracy'>\n<tr><th></th><th>Final</th><th>Estimated "
                               "error</th><th>Of its largest change</th></tr>\n" +
                                   rows + "</table>\n");
}

} // namespace

std::string outcome_html(const RunRecord& run) {
  std::string html = status_html(run) + notes_html(run);
  if (!has_results(run))
    return html;
  OutcomeTable table(run);
  for (const Extreme& extreme : run.extremes)
    table.add(extreme);
  add_wells(run, table);
  add_supports(run, table);
  add_flows(run, table);
  return html + table.html() + accuracy_html(run.summary);
}

} // namespace fissura::detail
