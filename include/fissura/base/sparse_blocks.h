#pragma once

#include <fissura/base/tpetra.h>

#include <vector>

// Matrices from lists of entries, and block systems from matrices. All maps must be contiguous, as
// those of the spaces are, and all functions are collective.

namespace fissura {

struct MatrixEntry {
  GlobalIndex row, column;
  double value;
};

/// Any rank may give entries of any row. Those in one place are summed, and zeros are kept.
RCP<Matrix> assemble_matrix(const RCP<const Map>& rows, const RCP<const Map>& columns,
                            std::vector<MatrixEntry> entries);

/// The same for a vector; the entries' columns are ignored.
Vector assemble_vector(const RCP<const Map>& rows, std::vector<MatrixEntry> given);

RCP<Matrix> diagonal_matrix(const Vector& diagonal);

/// Several sets of unknowns, as one.
class BlockSystem {
public:
  /// `factor` times a matrix, or times its transpose, in one place.
  struct Block {
    int row, column;
    double factor;
    RCP<const Matrix> matrix;
    bool is_transposed = false;
  };

  explicit BlockSystem(std::vector<RCP<const Map>> parts);

  const RCP<const Map>& map() const { return map_; }

  /// Blocks in one place are summed. Throws InputError if a block does not fit its place.
  RCP<Matrix> matrix(const std::vector<Block>& blocks) const;

  Vector join(const std::vector<Vector>& parts) const;
  Vector part(const Vector& whole, int number) const;

private:
  GlobalIndex number_of(int part, GlobalIndex in_part) const;

  std::vector<RCP<const Map>> parts_;
  std::vector<std::vector<GlobalIndex>> firsts_; ///< By part and rank, and the total last.
  RCP<const Map> map_;
};

} // namespace fissura
