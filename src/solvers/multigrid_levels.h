#pragma once

#include "aggregation.h"
#include "block_reader.h"
#include "block_rows.h"
#include "patch_relaxation.h"
#include "sliver_patches.h"
#include "sweep_order.h"

#include <fissura/base/distributed_space.h>
#include <fissura/solvers/direct_solver.h>

#include <cmath>

namespace fissura::detail {

class Multigrid::Level {
public:
  virtual ~Level() = default;
  virtual void refresh(const std::vector<Index>* nodes) = 0;
  virtual void refresh_coarser() {}
  virtual void apply(const double* in, double* out) = 0;
};

/// A level's vectors, padded, and in the order of its sweep: b is given and x is found.
template <class Real>
class LevelBase : public Multigrid::Level {
public:
  LevelBase(const Hierarchy& hierarchy, std::size_t level, int block)
      : layout(column_layout(users_of(hierarchy, level), block)),
        x(layout.n_local() * padded<Real>(block)), b(x.size()),
        space(layout, padded<Real>(block),
              communicator_of(*hierarchy.matrices[level]->getRowMap())),
        places(layout.n_local()), block_(block) {
    std::iota(places.begin(), places.end(), 0);
    if (hierarchy.is_direct(level))
      return;
    const auto order =
        sweep_order(*hierarchy.matrices[level], hierarchy.prolongation_to(level), block);
    for (Index k = 0; k < count(order); ++k)
      places[order[k]] = k;
    space.reorder(places);
  }

  virtual void cycle() = 0;

  void apply(const double* in, double* out) override {
    // Scaled, so that the small corrections of a converging iteration stay in single range.
    double scale = 1;
    if constexpr (std::is_same_v<Real, float>) {
      scale = std::numeric_limits<double>::min();
      for (Index i = 0; i < layout.n_owned * block_; ++i)
        scale = std::max(scale, std::abs(in[i]));
      scale = max_over_ranks(scale, space.comm());
    }
    for_each_unknown([&, factor = 1 / scale](Index i, Index place) { b[place] = in[i] * factor; });
    cycle();
    for_each_unknown([&](Index i, Index place) { out[i] = x[place] * scale; });
  }

  /// Calls visit(unknown, its place in x and b) for the owned ones.
  template <class Visitor>
  void for_each_unknown(Visitor visit) const {
    const int stride = padded<Real>(block_);
    for (Index node = 0; node < layout.n_owned; ++node)
      for (int i = 0; i < block_; ++i)
        visit(node * block_ + i, places[node] * stride + i);
  }

  IndexLayout layout;
  std::vector<Real> x, b;
  DistributedSpace space;
  std::vector<Index> places; ///< By local node.

private:
  static std::vector<const Matrix*> users_of(const Hierarchy& hierarchy, std::size_t level) {
    std::vector<const Matrix*> users{hierarchy.matrices[level].get()};
    if (level > 0)
      users.push_back(hierarchy.prolongations[level - 1].get());
    return users;
  }

  int block_;
};

template <class Real>
class DirectLevel : public LevelBase<Real> {
public:
  DirectLevel(const Hierarchy& hierarchy, std::size_t level, int block)
      : LevelBase<Real>(hierarchy, level, block), matrix_(hierarchy.matrices[level]),
        inverse_(level == 0 ? factorize(matrix_, block, Symmetry::positive_definite,
                                        block == 1 ? Use::preconditioner : Use::solver)
                            : factorize_with_amesos(matrix_)),
        in_(matrix_->getRowMap()), out_(matrix_->getRowMap()) {}

  void refresh(const std::vector<Index>* /*nodes*/) override { inverse_->refactorize(); }

  void cycle() override {
    double* load = entries(in_);
    this->for_each_unknown([&](Index i, Index place) { load[i] = this->b[place]; });
    inverse_->solve(in_, out_);
    const double* solved = entries(std::as_const(out_));
    this->for_each_unknown([&](Index i, Index place) { this->x[place] = solved[i]; });
  }

private:
  RCP<const Matrix> matrix_;
  std::unique_ptr<DirectSolver> inverse_;
  Vector in_, out_;
};

/// Forward Gauss–Seidel, the coarse correction, then backward Gauss–Seidel. Of A = L + D + Lᵀ each
/// sweep reads only L, once: a row that it has solved hands its part of Lᵀx to the rows before.
template <int B, int CoarseB, class Real, int CoarserB = CoarseB>
class SmoothedLevel : public LevelBase<Real> {
public:
  SmoothedLevel(const Hierarchy& hierarchy, std::size_t level)
      : LevelBase<Real>(hierarchy, level, B), n_(this->layout.n_owned),
        reader_(*hierarchy.matrices[level], this->layout), inverse_(n_), rest_(n_ * stride) {
    std::vector<Index> order(n_);
    for (Index node = 0; node < n_; ++node)
      order[this->places[node]] = node;
    read_matrix(order);
    if (hierarchy.prolongation_to(level) == nullptr)
      return;
    if (hierarchy.is_direct(level + 1))
      coarse_ = std::make_unique<DirectLevel<Real>>(hierarchy, level + 1, CoarseB);
    else
      coarse_ = std::make_unique<SmoothedLevel<CoarseB, CoarserB, Real>>(hierarchy, level + 1);
    read_prolongation(*hierarchy.prolongation_to(level), order);
  }

  void refresh(const std::vector<Index>* nodes) override {
    for (Index i = 0; i < (nodes != nullptr ? count(*nodes) : n_); ++i) {
      const Index node = nodes != nullptr ? (*nodes)[i] : i;
      load(this->places[node], reader_.row(node));
    }
  }

  void refresh_coarser() override {
    if (!coarse_)
      return;
    coarse_->refresh(nullptr);
    coarse_->refresh_coarser();
  }

  void cycle() override {
    sweep<1>();
    subtract_border();
    if (coarse_) {
      restrict_rest();
      coarse_->cycle();
      add_coarse_solution();
    } else {
      std::fill(rest_.begin(), rest_.end(), 0);
    }
    subtract_border();
    sweep<-1>();
  }

private:
  static constexpr int stride = padded<Real>(B);
  using Values = std::array<Real, B>;
  /// A scalar level keeps its couplings and transfers in single precision. The diagonal takes up
  /// the rounding of the first, and that of the second enters a mode's energy only squared.
  using Weight = std::conditional_t<B == 1, float, Real>;

  void read_matrix(const std::vector<Index>& order) {
    lower_.reserve(n_, reader_.n_blocks() / 2);
    for (Index k = 0; k < n_; ++k) {
      const auto& row = reader_.row(order[k]);
      for (const auto& block : row)
        if (const Index place = this->places[block.column]; place < k || place >= n_)
          (place < k ? lower_ : border_).append(place);
      lower_.end_row();
      if (count(border_.columns) > border_.starts.back()) {
        border_.append(k);
        border_.end_row();
        border_places_.push_back(k);
      }
      load(k, row);
    }
  }

  void read_prolongation(const Matrix& matrix, const std::vector<Index>& order) {
    BlockReader<B, CoarseB> reader(matrix, coarse_->layout);
    prolongation_.reserve(n_, reader.n_blocks());
    for (const Index node : order) {
      for (const auto& block : reader.row(node))
        prolongation_.append(coarse_->places[block.column], block.values);
      prolongation_.end_row();
    }
  }

  /// Other ranks' unknowns lag by a sweep. Half their weight, added to the diagonal, keeps the
  /// smoother convergent. The row of the border takes that shift off again.
  void load(Index k, const std::vector<typename BlockReader<B, B>::Block>& row) {
    std::array<double, B * B> diagonal{}, minus_shift{};
    Index in_lower = lower_.starts[k], in_border = no_index;
    double rounding = 0;
    for (const auto& block : row) {
      if (this->places[block.column] == k) {
        diagonal = block.values;
        continue;
      }
      if (B == 1)
        rounding += block.values[0] - static_cast<Weight>(block.values[0]);
      if (this->places[block.column] < k)
        lower_.set(in_lower++, block.values);
      if (block.column < n_)
        continue;
      if (in_border == no_index)
        in_border =
            border_.starts[std::lower_bound(border_places_.begin(), border_places_.end(), k) -
                           border_places_.begin()];
      border_.set(in_border++, block.values);
      for (int i = 0; i < B * B; ++i)
        minus_shift[i / B * (B + 1)] -= std::abs(block.values[i]) / 2;
    }
    if (in_border != no_index)
      border_.set(in_border, minus_shift);
    for (int i = 0; i < B * B; i += B + 1)
      diagonal[i] += rounding - static_cast<Weight>(minus_shift[i]);
    const auto inverse = invert_block<B>(diagonal);
    std::copy(inverse.begin(), inverse.end(), inverse_[k].begin());
  }

  /// The forward one starts from zero, and leaves its residual in rest_.
  template <int direction>
  void sweep() {
    lower_.template for_each<direction>(
        [x = this->x.data(), b = this->b.data(), rest = rest_.data(),
         inverses = inverse_.data()](std::ptrdiff_t k, const auto& row) {
          const auto first = k * stride;
          if constexpr (B == 1 && direction < 0) { // the neighbours before are not yet in the cache
            prefetch(x + k, -2 * sweep_piece * sizeof(Real));
            prefetch(rest + k, -2 * sweep_piece * sizeof(Real));
          }
          Values excess = row.times(x), minus_x{};
          for (int i = 0; i < B; ++i)
            excess[i] -= direction > 0 ? b[first + i] : b[first + i] + rest[first + i];
          std::array<Real, stride> solved{};
          for (int i = 0; i < B; ++i) {
            minus_x[i] = inverses[k][i * B] * excess[0];
            for (int j = 1; j < B; ++j)
              minus_x[i] += inverses[k][i * B + j] * excess[j];
            solved[i] = -minus_x[i];
          }
          for (int i = 0; i < stride; ++i)
            x[first + i] = solved[i];
          for (int i = 0; i < stride && direction > 0; ++i)
            rest[first + i] = 0;
          row.add_transposed(minus_x, rest);
        });
  }

  void subtract_border() {
    this->space.update_ghosts(this->x);
    for (Index row = 0; row < count(border_places_); ++row) {
      const Values sum = border_[row].times(this->x.data());
      for (int i = 0; i < B; ++i)
        rest_[border_places_[row] * stride + i] -= sum[i];
    }
  }

  /// It leaves rest_ zero.
  void restrict_rest() {
    std::fill(coarse_->b.begin(), coarse_->b.end(), 0);
    prolongation_.template for_each<-1>(
        [rest = rest_.data(), coarse = coarse_->b.data()](std::ptrdiff_t k, const auto& row) {
          Values residual{};
          for (int i = 0; i < B; ++i)
            residual[i] = std::exchange(rest[k * stride + i], 0);
          row.add_transposed(residual, coarse);
        });
    coarse_->space.add_to_owners(coarse_->b);
  }

  void add_coarse_solution() {
    coarse_->space.update_ghosts(coarse_->x);
    prolongation_.template for_each<1>(
        [x = this->x.data(), coarse = coarse_->x.data()](std::ptrdiff_t k, const auto& row) {
          const Values sum = row.times(coarse);
          for (int i = 0; i < B; ++i)
            x[k * stride + i] += sum[i];
        });
  }

  Index n_;
  BlockReader<B, B> reader_;
  // By place:
  BlockRows<B, B, Real, Weight> lower_;
  std::vector<std::array<Real, B * B>> inverse_;
  BlockRows<B, CoarseB, Real, Weight> prolongation_;
  std::vector<Real> rest_; ///< −Lᵀx, less the border's product.

  BlockRows<B, B, Real, Weight> border_;    ///< The couplings to ghosts, and last the shift.
  std::vector<Index> border_places_;        ///< Of its rows.
  std::unique_ptr<LevelBase<Real>> coarse_; ///< Null at the end of a hierarchy.
};

/// The finest level of a scalar matrix.
class PatchedLevel : public SmoothedLevel<1, 1, double> {
public:
  PatchedLevel(const Hierarchy& hierarchy, std::size_t level)
      : SmoothedLevel(hierarchy, level),
        patches_(*hierarchy.matrices[level], sliver_patches(*hierarchy.matrices[level])) {}

  void refresh(const std::vector<Index>* nodes) override {
    SmoothedLevel::refresh(nodes);
    patches_.factorize();
  }

  void apply(const double* in, double* out) override {
    for (Index i = 0; i < layout.n_owned; ++i) {
      prefetch(b.data() + i, sweep_piece * sizeof(double));
      b[places[i]] = in[i];
    }
    patches_.relax_forward([&](Index row) -> double& { return b[places[row]]; });
    cycle();
    for (Index i = 0; i < layout.n_owned; ++i) {
      prefetch(x.data() + i, sweep_piece * sizeof(double));
      out[i] = x[places[i]];
    }
    patches_.relax_backward(in, out);
  }

private:
  PatchRelaxation patches_;
};

} // namespace fissura::detail
