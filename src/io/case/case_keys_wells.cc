#include "case_keys.h"
#include "condition_syntax.h"

namespace fissura::detail {
namespace {

/// A list of points, or one point alone.
Syntax<std::vector<std::vector<double>>> path_syntax() {
  const auto points = list_of(coordinates());
  return {points.shape, [points](std::vector<std::vector<double>>& path, const CaseNode& node) {
            if (!node.children.empty() && node.children[0].kind == CaseNode::Kind::scalar)
              coordinates().read(path.emplace_back(), node);
            else
              points.read(path, node);
          }};
}

Syntax<PerforationHoles> holes_syntax() {
  using T = PerforationHoles;
  return Section<T>()
      .key("count", &T::count, integer(1), required, "In each cluster; in 2D per metre.")
      .key("diameter", &T::diameter, positive_number("m"), required, "Of each hole.")
      .key("discharge_coefficient", &T::discharge_coefficient, positive_number(), "0.8",
           "About 0.6 for fresh holes, and 0.9 for eroded ones.")
      .syntax();
}

/// Their places, or how many are spread evenly. It follows the keys `from` and `to`.
Syntax<Stage> clusters_syntax() {
  const auto places = list_of(number("m"));
  return {places.shape, [places](Stage& stage, const CaseNode& node) {
            if (node.kind != CaseNode::Kind::scalar)
              return places.read(stage.clusters, node);
            constexpr int most_clusters = 100;
            int n = 0;
            if (integer(1).read(n, node); n > most_clusters)
              node.fail(concat("a stage has at most ", most_clusters,
                               " clusters. For one at this distance, write [", n, "]."));
            for (int k = 0; k < n; ++k)
              stage.clusters.push_back(stage.from + (k + 0.5) / n * (stage.to - stage.from));
          }};
}

Syntax<Stage> stage_syntax() {
  using T = Stage;
  return Section<T>()
      .key("name", &T::name, text(), required, "Its name in `well_inflows.csv`.")
      .key("from", &T::from, number("m"), required, "Its start, along the path.")
      .key("to", &T::to, number("m"), required, "Its end.")
      .key("during", &T::during, period_syntax(), "always", "Two times. At others it is shut.")
      .key("perforations", &T::perforations, holes_syntax(), "an open hole",
           "The holes in its casing, whose friction limits the entry.")
      .key("clusters", clusters_syntax(), "one, as long as the stage",
           "Where it is open: a number to spread evenly, or a list of distances along the path.")
      .key("cluster_length", &T::cluster_length, positive_number("m"), "1", "Of each of those.")
      .then([](T& stage, const CaseNode& node) { stage.origin = node.origin(); })
      .syntax();
}

Syntax<Pipe> pipe_syntax() {
  using T = Pipe;
  return Section<T>()
      .key("diameter", &T::diameter, positive_number("m"), "that of the bore", "Inner.")
      .key("roughness", &T::roughness, number("m"), "0.045 mm", "Of its wall.")
      .key("friction_factor", &T::friction_factor, positive_number(), "by the Reynolds number",
           "Darcy's, as for a fluid with a friction reducer.")
      .key("heat_transfer", &T::heat_transfer, positive_number("W/m2/K"), "no resistance",
           "From the fluid to the wall of the bore.")
      .key("rock_temperature", &T::rock_temperature, field("K"), "the initial one",
           "Along the path, also outside the mesh.")
      .syntax();
}

Syntax<Well> well_with_rates_in(const std::string& rate_unit) {
  using T = Well;
  Section<T> section;
  section.key("name", &T::name, text(), required, "Its name in `wells.csv`.")
      .key("path", &T::path, path_syntax(), required,
           "A polyline, all of which is open unless it has stages. In 2D, one point is a well "
           "across the plane.")
      .key("radius", &T::radius, positive_number("m"), required, "Of the bore.")
      .key("skin", &T::skin, number(), "0", "It adds to ln(r / radius) in the loss of head.")
      .key("storage", &T::storage, number("m2"), "0", "The volume that the bore takes per head.")
      .key("open_to", &T::open_to,
           choice<T::OpenTo>({{"all", T::OpenTo::all},
                              {"rock", T::OpenTo::rock},
                              {"fractures", T::OpenTo::fractures}}),
           "all", "What it exchanges fluid with.")
      .key("rate", &T::rate, field(rate_unit), "", "Into the rock; in 2D per metre. 0 shuts it in.")
      .key("max_pressure", &T::max_pressure, field("Pa"), "",
           "It is held where injecting the rate would need more, down to a rate of 0.")
      .key("min_pressure", &T::min_pressure, field("Pa"), "", "The same for a rate that draws.");
  return add_head_keys(
             section,
             "In place of a rate. Like all its pressures, it is at the path's first point.")
      .key("max_rate", &T::max_rate, field(rate_unit), "",
           "It is held, either way, where a given head would need more.")
      .key("temperature", &T::temperature, field("K"), "the initial one", "Of what it injects.")
      .key("concentration", &T::concentration, field("kg/m3"), "the initial one",
           "Of what it injects.")
      .key("during", &T::during, period_syntax(), "always",
           "Two times, as for a boundary. At other times the well is sealed.")
      .key("stages", &T::stages, list_of(stage_syntax()), "", "The parts of it that are open.")
      .key("pipe", &T::pipe, pipe_syntax(), "no losses",
           "Leads from the path's first point to the stages, with friction and a loss of heat.")
      .then([](T& well, const CaseNode& node) { well.origin = node.origin(); })
      .syntax();
}

} // namespace

/// In the plane a rate is per metre, and its unit may say so.
Syntax<Well> well_syntax() {
  const auto in_space = well_with_rates_in("m3/s"), in_plane = well_with_rates_in("m3/s or m2/s");
  return {in_space.shape, [in_space, in_plane](Well& well, const CaseNode& node) {
            std::vector<std::vector<double>> path;
            if (const CaseNode* given = node.find("path"))
              path_syntax().read(path, *given);
            (!path.empty() && path[0].size() == 2 ? in_plane : in_space).read(well, node);
          }};
}

} // namespace fissura::detail
