#include <fissura/solvers/contact_solver.h>

namespace fissura::detail {

Vector stiffness_diagonal(const ContactSystem& system) {
  Vector diagonal(system.stiffness->getRowMap());
  system.stiffness->getLocalDiagCopy(diagonal);
  if (!system.loose_weights.is_null())
    diagonal.update(1, *system.loose_weights, 1);
  return diagonal;
}

Vector constraint_compliance(const ContactSystem& system) {
  const Matrix& b = *system.constraints;
  const Vector diagonal = stiffness_diagonal(system);
  Vector at_columns(b.getColMap()), compliance(b.getRowMap());
  at_columns.doImport(diagonal,
                      Tpetra::Import<Index, TpetraIndex>(diagonal.getMap(), b.getColMap()),
                      Tpetra::INSERT);
  const auto local = b.getLocalMatrixHost();
  const double* d = entries(at_columns);
  double* result = entries(compliance);
  for (Index i = 0; i < local.numRows(); ++i)
    for (auto k = local.graph.row_map(i); k < local.graph.row_map(i + 1); ++k)
      result[i] += local.values(k) * local.values(k) / d[local.graph.entries(k)];
  const int rows = system.rows_per_point;
  for (double* point = result; point < result + local.numRows(); point += rows)
    std::fill_n(point, rows, *std::max_element(point, point + rows));
  return compliance;
}

double largest_shift(const Vector& forces, const Vector& compliance) {
  Vector shifts(forces.getMap(), false);
  shifts.elementWiseMultiply(1, compliance, forces, 0);
  return shifts.normInf();
}

} // namespace fissura::detail
