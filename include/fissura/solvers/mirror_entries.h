#pragma once

#include <fissura/base/distributed_space.h>
#include <fissura/base/tpetra.h>

#include <optional>

namespace fissura::detail {

/// Reads the transpose of a matrix with symmetric sparsity. Its functions are collective.
class MirrorEntries {
public:
  explicit MirrorEntries(const RCP<const Matrix>& matrix);

  /// For each local entry (i, j), the present value of (j, i).
  std::vector<double> values() const;

private:
  RCP<const Matrix> matrix_;
  IndexLayout layout_; ///< Of the entries.
  std::optional<DistributedSpace> space_;
  std::vector<Index> mirrors_;
};

} // namespace fissura::detail
