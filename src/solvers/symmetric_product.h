#pragma once

#include <fissura/base/tpetra.h>

#include <memory>

namespace fissura::detail {

/// A copy of a symmetric matrix as the blocks of its lower half. A product with it reads a third of
/// what Tpetra's does.
class SymmetricProduct {
public:
  virtual ~SymmetricProduct() = default;

  /// Collective. out = factor · A in + out_factor · out
  virtual void apply(const Vector& in, Vector& out, double factor, double out_factor) = 0;
};

/// Collective. Its rows must be contiguous, with `block` of them per node.
std::unique_ptr<SymmetricProduct> make_symmetric_product(const Matrix& matrix, int block);

} // namespace fissura::detail
