#pragma once

#include <fissura/solvers/exact_block.h>

#include <optional>

namespace fissura::detail {

/// A V-cycle, with the nodes of closed contacts solved in patches before and after it.
///
/// A stiff penalty locks a smoother that moves one node at a time, as the walls can only move
/// together. Patches along the borders between ranks would disturb each other, so those nodes form
/// one ExactBlock.
class ContactPatches {
public:
  /// Collective. `ties` are from PenalizedMatrix::tied_nodes(). It refers to `cycle`.
  ContactPatches(const RCP<const Matrix>& matrix, int block, std::vector<std::vector<Index>> ties,
                 const Operator& cycle);

  const Operator& preconditioner() const;

private:
  std::unique_ptr<Operator> inside_ranks_;
  std::optional<ExactBlock> along_borders_;
};

} // namespace fissura::detail
