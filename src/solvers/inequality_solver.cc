#include <fissura/solvers/inequality_solver.h>

namespace fissura {

Vector constraint_compliance(const Matrix& a, const Matrix& b) {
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
  return compliance;
}

} // namespace fissura
