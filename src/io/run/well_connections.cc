#include "well_connections.h"

#include <fissura/discretization/flow/wells/perforation.h>
#include <fissura/mesh/fracture_clusters.h>
#include <fissura/mesh/whole_fractures.h>

namespace fissura::detail {

template <int dim>
std::string describe_wells(const DiscreteModel<dim>& problem) {
  const Mesh<dim>& mesh = problem.mesh;
  const std::vector<Well>& wells = problem.model.wells;
  if (wells.empty())
    return "";
  const WholeFractures wholes(mesh);
  std::vector<char> stands;
  for (const auto& p : problem.materials.fractures)
    stands.push_back(p.is_excavated ? 0 : 1);
  const Components clusters =
      fracture_clusters(mesh, DistributedSpace(mesh.fracture_layout, 1, mesh.comm), stands);

  std::string text = "Wells:\n";
  std::vector<std::vector<Index>> reached(wells.size()); // clusters, ascending
  for (Index i = 0; i < count(wells); ++i) {
    std::vector<Index> cut;
    for (const Index cell : fractures_cut_by(problem, i)) {
      cut.push_back(wholes.of[cell]);
      if (wells[i].open_to != Well::OpenTo::rock)
        reached[i].push_back(clusters.of[cell]);
    }
    for (std::vector<Index>* numbers : {&cut, &reached[i]})
      sort_unique(*numbers = gather_to_all(*numbers, mesh.comm));
    std::vector<std::string> names;
    names.reserve(cut.size());
    for (const Index fracture : cut)
      names.push_back(wholes.describe(fracture));
    text +=
        concat("  '", wells[i].name, "' cuts ",
               cut.empty() ? "no fracture"
                           : concat(cut.size(),
                                    cut.size() == 1 ? " fracture: " : " fractures: ", join(names)),
               !cut.empty() && reached[i].empty() ? "; it is open to the rock only" : "", ".\n");
  }
  for (Index i = 0; i < count(wells) && wells.size() > 1; ++i) {
    std::vector<std::string> others;
    for (Index j = 0; j < count(wells); ++j)
      if (j != i && std::find_first_of(reached[i].begin(), reached[i].end(), reached[j].begin(),
                                       reached[j].end()) != reached[i].end())
        others.push_back("'" + wells[j].name + "'");
    text +=
        concat("  '", wells[i].name, "' is ",
               others.empty() ? "not connected to any other well" : "connected to " + join(others),
               " through fractures.\n");
  }
  return text;
}

template std::string describe_wells(const DiscreteModel<2>&);
template std::string describe_wells(const DiscreteModel<3>&);

} // namespace fissura::detail
