// After the signature, the file is CBOR, and then the CRC-32 of that in decimal digits.

#include "passes.h"

#include "../output_file.h"
#include "../results/accuracy_table.h"
#include "../results/result_files.h"

#include <zlib.h>

#include <iomanip>

namespace fissura::detail {
namespace {

constexpr const char* passes_name = "passes.bin";
constexpr std::string_view passes_signature = "Fissura passes 1\n";
constexpr int checksum_digits = 10;

/// Estimates are themselves uncertain, so passes go on to this share of the tolerance.
constexpr double aimed_share = 0.9;
constexpr int most_passes = 12;

std::string checksum_text(std::string_view bytes) {
  return concat(std::setw(checksum_digits),
                crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

std::pair<std::string, double> worst_of(const std::map<std::string, double>& errors) {
  std::pair<std::string, double> worst{"", 0};
  for (const auto& entry : errors)
    if (entry.second >= worst.second)
      worst = entry;
  return worst;
}

} // namespace

template <class Self, class Visitor>
void Passes::for_each_member(Self& self, Visitor visit) {
  visit("number", self.number);
  visit("order", self.order);
  visit("is_refined", self.is_refined);
  visit("is_last", self.is_last);
  visit("first_mesh", self.first_mesh);
  visit("settings", self.settings);
  visit("rounds", self.rounds);
  visit("obstacle", self.obstacle_);
  visit("curves", self.curves_);
  visit("errors", self.errors_);
  visit("absolute_errors", self.absolute_errors_);
  visit("indicator_errors", self.indicator_errors_);
  visit("limit", self.limit_);
  visit("planned_share", self.planned_share_);
}

std::optional<Passes> Passes::kept_in(const std::filesystem::path& folder) {
  const std::filesystem::path file = folder / passes_name;
  if (std::error_code missing; !std::filesystem::is_regular_file(file, missing))
    return std::nullopt;
  const std::string bytes = start_of_file(file, std::filesystem::file_size(file));
  const std::size_t first = passes_signature.size(), end = bytes.size() - checksum_digits;
  if (bytes.size() < first + checksum_digits || bytes.rfind(passes_signature, 0) != 0 ||
      bytes.substr(end) != checksum_text(std::string_view(bytes).substr(first, end - first)))
    throw InputError(concat("Cannot resume: '", file.string(),
                            "' is damaged. Run without --resume to start again."));
  const Json content = Json::from_cbor(bytes.substr(first, end - first));
  Passes passes;
  for_each_member(passes, [&](const char* name, auto& member) { content.at(name).get_to(member); });
  return passes;
}

void Passes::keep_in(const std::filesystem::path& folder) const {
  Json content;
  for_each_member(*this, [&](const char* name, const auto& member) { content[name] = member; });
  std::string bytes;
  Json::to_cbor(content, bytes);
  OutputFile out(folder / passes_name, OutputFile::Mode::replace);
  out.write(concat(passes_signature, bytes, checksum_text(bytes)));
  out.sync();
  out.close();
}

void Passes::remove_from(const std::filesystem::path& folder) {
  std::filesystem::remove(folder / passes_name);
}

MeshData Passes::mesh_from(MeshData first) const {
  for (const MeshRound& round : rounds)
    apply_round(round, first);
  return first;
}

/// By the indicators that were refined for. A quantity's error may fall more slowly than theirs.
double Passes::share_left(const std::vector<Indicator>& indicators, double tolerance) const {
  double logarithms = std::log(planned_share_), weights = 1;
  for (const Indicator& now : indicators)
    if (const auto before = indicator_errors_.find(now.name);
        before != indicator_errors_.end() &&
        before->second > 2 * Indicator::negligible(tolerance) && now.error > 0 &&
        now.error != before->second) {
      logarithms += 2 * std::log(std::clamp(now.error / before->second, 0.1, 1.0));
      weights += 2;
    }
  return std::clamp(std::exp(logarithms / weights), 0.35, 0.85);
}

std::string Passes::judge(const QuantityCurves& curves, const std::vector<Indicator>& indicators,
                          const MeshData& mesh, const Accuracy& accuracy, bool may_localise) {
  const double last_error = worst_of(errors_).second;
  const double left = share_left(indicators, accuracy.tolerance), factor = left / (1 - left);
  double excess = number == 1 ? HUGE_VAL : 0;
  errors_.clear();
  for (const QuantityCurve& curve : curves.all)
    if (const auto [overall, strict, absolute] = gap_between(curves_, curves, curve);
        !std::isnan(overall)) {
      errors_[curve.name()] = factor * overall;
      absolute_errors_[curve.name()] = factor * absolute;
      excess = std::max({excess, factor * overall / (aimed_share * accuracy.tolerance),
                         factor * strict / accuracy.tolerance});
    }
  const auto [name, error] = worst_of(errors_);
  std::string sentence = errors_.empty()
                             ? ""
                             : concat("Pass ", number, " has an estimated error of up to ",
                                      percent_text(error), ", in ", name, ".");
  curves_ = curves;
  indicator_errors_.clear();
  for (const Indicator& indicator : indicators)
    indicator_errors_[indicator.name] = indicator.error;
  if (excess > 1 && number == most_passes)
    obstacle_ = concat("the results have not settled in ", most_passes,
                       " passes, as happens at a sharp front or a singular point");
  const bool scatters = may_localise && excess > 1 && number > 2 && error > 0.7 * last_error;
  if (scatters)
    obstacle_ = "finer meshes do not lessen it. Rock that softens, or dilates less than its "
                "friction, may form shear bands, which follow the cells";
  is_last = excess <= 1 || number == most_passes || scatters ||
            !plan_next(indicators, mesh, accuracy, excess,
                       mesh.dimension() == 2 && !may_localise ? 3.5 : 2);
  number += is_last ? 0 : 1;
  return sentence;
}

double Passes::judge_limit(double limit, const std::vector<Indicator>& indicators,
                           const MeshData& mesh, const Accuracy& accuracy) {
  // It converges at first order only, and a margin of safety has little to spare.
  constexpr double share_of_tolerance = 0.4, reduction = 2;
  const double before = std::exchange(limit_, limit);
  const double error = before > 0 ? std::abs(limit - before) / limit : std::nan("");
  const bool has_settled = error <= share_of_tolerance * accuracy.tolerance;
  if (!has_settled && number == most_passes)
    obstacle_ = concat("it has not settled in ", most_passes, " passes");
  is_last = has_settled || number == most_passes ||
            !plan_next(indicators, mesh, accuracy, reduction, reduction);
  number += is_last ? 0 : 1;
  return error;
}

bool Passes::plan_next(const std::vector<Indicator>& indicators, const MeshData& mesh,
                       const Accuracy& accuracy, double excess, double usual) {
  constexpr double least_reduction = 1.3;
  const int dim = mesh.dimension();
  for (double reduction = std::isinf(excess) ? usual : std::clamp(excess, usual, 1.5 * usual);
       reduction >= least_reduction; reduction = std::pow(reduction, 0.7)) {
    Halvings halvings = halvings_for(indicators, mesh, reduction, accuracy.tolerance);
    double least_cells = 0;
    for (const int halved : halvings[dim])
      least_cells += std::exp2(halved);
    // Far more cells than that would be wasted if the results have all but settled.
    const bool is_last_try = std::pow(reduction, 0.7) < least_reduction;
    const double most_cells = std::min<double>(
        accuracy.max_cells,
        is_last_try || reduction <= usual ? HUGE_VAL : 3.0 * count(mesh.elements[dim]));
    if (least_cells > most_cells)
      continue;
    MeshData finer = mesh;
    bisect(finer, halvings);
    if (count(finer.elements[dim]) <= most_cells) {
      rounds.emplace_back(std::move(halvings), EdgeCuts());
      planned_share_ = 1 / reduction;
      return true;
    }
  }
  obstacle_ = concat("a finer mesh would have more than ", accuracy.max_cells,
                     " cells. Raise accuracy.max_cells");
  return false;
}

void Passes::step_back(const std::string& reason) {
  rounds.pop_back();
  --number;
  is_last = true;
  obstacle_ =
      "on a finer mesh the run fails. " + reason.substr(0, reason.find_last_not_of('.') + 1);
}

void Passes::give_up(const std::string& reason) {
  is_last = true;
  obstacle_ = reason;
  errors_.clear();
}

void Passes::report(const QuantityCurves& curves, const Accuracy& accuracy,
                    Summary& summary) const {
  summary.quantities.clear();
  for (const QuantityCurve& curve : curves.all) {
    EstimatedQuantity row = as_listed(curve);
    if (errors_.count(curve.name()) != 0) {
      row.error = errors_.at(curve.name());
      row.absolute_error = absolute_errors_.at(curve.name());
    }
    if (curve.is_listed && !std::isnan(row.value))
      summary.quantities.push_back(row);
  }
  const auto [name, error] = worst_of(errors_);
  const std::string tolerance = concat(100 * accuracy.tolerance, " %");
  summary.accuracy = errors_.empty()               ? "not_estimated"
                     : error <= accuracy.tolerance ? "reached"
                                                   : "not_reached";
  if (accuracy.control == Accuracy::Control::as_given && errors_.empty())
    summary.verdict = concat("The error was not estimated, as ", obstacle_, ".");
  else if (errors_.empty())
    summary.verdict = concat("Accuracy: the error was not estimated, as ", obstacle_, ".");
  else if (error <= accuracy.tolerance)
    summary.verdict =
        concat("The tolerance of ", tolerance, " was reached in ", number, " passes, on ",
               summary.rock_cells, " cells. The largest estimated error is ", percent_text(error),
               " of that quantity's largest change.");
  else
    summary.verdict = concat("Accuracy: the tolerance of ", tolerance,
                             " was not reached. The estimated error of ", name, " is ",
                             percent_text(error), ", and ", obstacle_, ".");
}

} // namespace fissura::detail
