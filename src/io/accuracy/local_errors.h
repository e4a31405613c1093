#pragma once

#include <fissura/discretization/spaces/linear_fit.h>
#include <fissura/simulation/solution.h>

namespace fissura::detail {

/// How well each owned cell resolves one field at one time.
struct LocalErrors {
  CellValues energy; ///< Of the error.
  CellValues miss;   ///< The error itself, in the field's unit; for the stress, as a displacement.
  double total = 0;  ///< The energy of the field on this rank; 0 if that is only noise.
};

/// Of a head or an added equation's value, less `initial`, which may be empty. It measures how far
/// they are from linear around each cell, and weighs that by what the cell conducts and carries.
template <int dim>
LocalErrors scalar_errors(const Solution<dim>& solution,
                          const std::array<CellPatches<dim>, 2>& patches, const std::string& field,
                          const CellValues& initial);

/// The numbers of a rock cell in corner_stresses().
template <int dim>
inline constexpr int stress_width = (dim + 1) * SymTensor<dim>::n_independent_components;

/// The total stress less the initial, by local rock cell and in Mesh::corner_order().
template <int dim>
std::vector<double> corner_stresses(const Solution<dim>& solution);

/// Of these stresses, by the jumps of their tractions between cells.
template <int dim>
LocalErrors stress_errors(const Solution<dim>& solution, const std::vector<double>& stresses);

/// About the edge of a regular simplex with the cell's measure.
template <int dim>
double size_of_cell(const Mesh<dim>& mesh, Medium medium, Index c) {
  const int own_dim = medium == Medium::rock ? dim : dim - 1;
  const double measure = medium == Medium::rock ? mesh.shape(mesh.rock[c]).measure
                                                : mesh.shape(mesh.fractures[c]).measure;
  return own_dim == 3   ? std::cbrt(8.5 * measure)
         : own_dim == 2 ? std::sqrt(2.3 * measure)
                        : measure;
}

} // namespace fissura::detail
