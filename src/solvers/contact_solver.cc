#include <fissura/solvers/contact_solver.h>

namespace fissura::detail {

Vector constraint_compliance(const Matrix& a, const Matrix& b, int rows_per_point) {
  Vector diagonal(a.getRowMap()), at_columns(b.getColMap()), compliance(b.getRowMap());
  a.getLocalDiagCopy(diagonal);
  at_columns.doImport(diagonal, Tpetra::Import<Index, GlobalIndex>(a.getRowMap(), b.getColMap()),
                      Tpetra::INSERT);
  const auto local = b.getLocalMatrix();
  const double* d = entries(at_columns);
  double* result = entries(compliance);
  for (Index i = 0; i < local.numRows(); ++i)
    for (auto k = local.graph.row_map(i); k < local.graph.row_map(i + 1); ++k)
      result[i] += local.values(k) * local.values(k) / d[local.graph.entries(k)];
  for (Index i = 0; i < local.numRows() && rows_per_point == 3; i += 3)
    result[i + 1] = result[i + 2] = std::max(result[i + 1], result[i + 2]);
  return compliance;
}

double displacement_scale(const Vector& x, const Vector& multipliers, const Vector& compliance) {
  Vector shifts(multipliers.getMap());
  shifts.elementWiseMultiply(1, compliance, multipliers, 0);
  return std::max(x.normInf(), shifts.normInf());
}

} // namespace fissura::detail
