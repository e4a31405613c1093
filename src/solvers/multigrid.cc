#include <fissura/solvers/multigrid.h>

#include "aggregation.h"
#include "block_rows.h"
#include "stiff_patches.h"

#include <fissura/base/distributed_space.h>
#include <fissura/solvers/direct_solver.h>

#include <cmath>

namespace fissura {

class Multigrid::Level {
public:
  virtual ~Level() = default;
  virtual void refresh(const std::vector<Index>* nodes) = 0;
  virtual void refresh_coarser() {}
  virtual void apply(const double* in, double* out) = 0;
};

namespace {

using detail::BlockReader;
using detail::BlockRows;

/// A level's vectors, by local node: b is given and x is found.
template <class Real>
class LevelBase : public Multigrid::Level {
public:
  LevelBase(const detail::Hierarchy& hierarchy, std::size_t level, int block)
      : layout(detail::column_layout(users_of(hierarchy, level), block)),
        x(layout.n_local() * block), b(x.size()),
        space(layout, block, communicator_of(*hierarchy.matrices[level]->getRowMap())),
        n_unknowns_(layout.n_owned * block) {}

  virtual void cycle() = 0;

  void apply(const double* in, double* out) override {
    // Scaled, so that the small corrections of a converging iteration stay in single range.
    double scale = 1;
    if constexpr (std::is_same_v<Real, float>) {
      scale = std::numeric_limits<double>::min();
      for (Index i = 0; i < n_unknowns_; ++i)
        scale = std::max(scale, std::abs(in[i]));
      scale = max_over_ranks(scale, space.comm());
    }
    std::transform(in, in + n_unknowns_, b.begin(), [f = 1 / scale](double v) { return v * f; });
    cycle();
    std::transform(x.begin(), x.begin() + n_unknowns_, out, [&](Real v) { return v * scale; });
  }

  IndexLayout layout;
  std::vector<Real> x, b;
  DistributedSpace space;

private:
  static std::vector<const Matrix*> users_of(const detail::Hierarchy& hierarchy,
                                             std::size_t level) {
    std::vector<const Matrix*> users{hierarchy.matrices[level].get()};
    if (level > 0)
      users.push_back(hierarchy.prolongations[level - 1].get());
    return users;
  }

  Index n_unknowns_;
};

template <class Real>
class DirectLevel : public LevelBase<Real> {
public:
  DirectLevel(const detail::Hierarchy& hierarchy, std::size_t level, int block)
      : LevelBase<Real>(hierarchy, level, block), matrix_(hierarchy.matrices[level]),
        inverse_(factorize_with_amesos(matrix_)), in_(matrix_->getRowMap()),
        out_(matrix_->getRowMap()) {}

  void refresh(const std::vector<Index>* /*nodes*/) override {
    inverse_ = factorize_with_amesos(matrix_);
  }

  void cycle() override {
    std::copy_n(this->b.begin(), local_size(in_), entries(in_));
    inverse_->solve(in_, out_);
    std::copy_n(entries(out_), local_size(out_), this->x.begin());
  }

private:
  RCP<const Matrix> matrix_;
  std::unique_ptr<DirectSolver> inverse_;
  Vector in_, out_;
};

/// Forward Gauss–Seidel, the coarse correction, then backward Gauss–Seidel. With A = L + D + U the
/// first sweep starts from zero and needs only L, and its residual only U.
template <int B, int CoarseB, class Real>
class SmoothedLevel : public LevelBase<Real> {
public:
  SmoothedLevel(const detail::Hierarchy& hierarchy, std::size_t level)
      : LevelBase<Real>(hierarchy, level, B), n_(this->layout.n_owned),
        reader_(*hierarchy.matrices[level], this->layout), inverse_(n_), shift_(n_) {
    for (Index row = 0; row < n_; ++row) {
      for (const auto& block : reader_.row(row))
        if (block.column != row)
          (block.column < row ? lower_ : upper_).append(block.column);
      lower_.end_row();
      upper_.end_row();
      load(row);
    }

    if (level + 2 == hierarchy.matrices.size())
      coarse_ = std::make_unique<DirectLevel<Real>>(hierarchy, level + 1, CoarseB);
    else
      coarse_ = std::make_unique<SmoothedLevel<CoarseB, CoarseB, Real>>(hierarchy, level + 1);
    BlockReader<B, CoarseB> prolongation(*hierarchy.prolongations[level], coarse_->layout);
    for (Index row = 0; row < n_; ++row) {
      for (const auto& block : prolongation.row(row)) {
        prolongation_.append(block.column);
        prolongation_.set(count(prolongation_.columns) - 1, block.values);
      }
      prolongation_.end_row();
    }
  }

  void refresh(const std::vector<Index>* nodes) override {
    for (Index i = 0; i < (nodes != nullptr ? count(*nodes) : n_); ++i)
      load(nodes != nullptr ? (*nodes)[i] : i);
  }

  void refresh_coarser() override {
    coarse_->refresh(nullptr);
    coarse_->refresh_coarser();
  }

  void cycle() override {
    Real* const unknowns = this->x.data();
    for (Index row = 0; row < n_; ++row) {
      Values sum{};
      lower_.add_product(row, unknowns, sum);
      relax(row, sum);
    }

    this->space.update_ghosts(this->x);
    std::fill(coarse_->b.begin(), coarse_->b.end(), Real{0});
    for (Index row = 0; row < n_; ++row) {
      Values residual = upper_sum(row);
      for (Real& value : residual)
        value = -value;
      prolongation_.add_transposed(row, residual, coarse_->b.data());
    }
    coarse_->space.add_to_owners(coarse_->b);
    coarse_->cycle();
    coarse_->space.update_ghosts(coarse_->x);
    for (Index row = 0; row < n_; ++row) {
      Values sum{};
      prolongation_.add_product(row, coarse_->x.data(), sum);
      for (int i = 0; i < B; ++i)
        unknowns[row * B + i] += sum[i];
    }

    this->space.update_ghosts(this->x);
    for (Index row = n_ - 1; row >= 0; --row) {
      Values sum = upper_sum(row);
      lower_.add_product(row, unknowns, sum);
      relax(row, sum);
    }
  }

private:
  using Values = std::array<Real, B>;

  /// Other ranks' unknowns lag by a sweep. Half their weight, added to the diagonal, keeps the
  /// smoother convergent.
  void load(Index row) {
    std::array<double, B * B> diagonal{};
    Index in_lower = lower_.starts[row], in_upper = upper_.starts[row];
    shift_[row] = {};
    for (const auto& block : reader_.row(row)) {
      if (block.column == row)
        diagonal = block.values;
      else if (block.column < row)
        lower_.set(in_lower++, block.values);
      else
        upper_.set(in_upper++, block.values);
      for (int k = 0; k < B * B && block.column >= n_; ++k)
        shift_[row][k % B] += static_cast<Real>(std::abs(block.values[k]) / 2);
    }
    for (int i = 0; i < B; ++i)
      diagonal[i * B + i] += shift_[row][i];
    const auto inverse = detail::invert_block<B>(diagonal);
    std::copy(inverse.begin(), inverse.end(), inverse_[row].begin());
  }

  /// (U − shift) x
  Values upper_sum(Index row) const {
    Values sum;
    for (int i = 0; i < B; ++i)
      sum[i] = -shift_[row][i] * this->x[row * B + i];
    upper_.add_product(row, this->x.data(), sum);
    return sum;
  }

  void relax(Index row, const Values& off_diagonal) {
    Values result{};
    for (int j = 0; j < B; ++j)
      for (int i = 0; i < B; ++i)
        result[i] += inverse_[row][j * B + i] * (this->b[row * B + j] - off_diagonal[j]);
    std::copy(result.begin(), result.end(), &this->x[row * B]);
  }

  Index n_;
  BlockReader<B, B> reader_;
  BlockRows<B, B, Real> lower_, upper_;
  std::vector<std::array<Real, B * B>> inverse_;
  std::vector<Values> shift_;
  BlockRows<B, CoarseB, Real> prolongation_;
  std::unique_ptr<LevelBase<Real>> coarse_;
};

/// The finest level of a scalar matrix.
class PatchedLevel : public SmoothedLevel<1, 1, double> {
public:
  PatchedLevel(const detail::Hierarchy& hierarchy, std::size_t level)
      : SmoothedLevel(hierarchy, level), patches_(*hierarchy.matrices[level]) {}

  void refresh(const std::vector<Index>* nodes) override {
    SmoothedLevel::refresh(nodes);
    patches_.factorize();
  }

  void apply(const double* in, double* out) override {
    std::copy_n(in, layout.n_owned, b.begin());
    patches_.relax_forward(b.data());
    cycle();
    patches_.relax_backward(in, x.data());
    std::copy_n(x.begin(), layout.n_owned, out);
  }

private:
  detail::StiffPatches patches_;
};

template <int B, class Finest>
std::unique_ptr<Multigrid::Level> make_levels(const detail::Hierarchy& hierarchy) {
  if (hierarchy.prolongations.empty())
    return std::make_unique<DirectLevel<double>>(hierarchy, 0, B);
  return std::make_unique<Finest>(hierarchy, 0);
}

template <class Real>
std::unique_ptr<Multigrid::Level> elastic_levels(const detail::Hierarchy& hierarchy, int dim) {
  return dim == 2 ? make_levels<2, SmoothedLevel<2, 3, Real>>(hierarchy)
                  : make_levels<3, SmoothedLevel<3, 6, Real>>(hierarchy);
}

} // namespace

Multigrid::Multigrid(const RCP<Matrix>& matrix)
    : matrix_(matrix), hierarchy_(std::make_unique<detail::Hierarchy>(matrix, 1, Teuchos::null)),
      finest_(make_levels<1, PatchedLevel>(*hierarchy_)) {}

Multigrid::Multigrid(const RCP<Matrix>& matrix, int dim, const RCP<MultiVector>& rigid_motions,
                     bool in_single_precision)
    : matrix_(matrix), hierarchy_(std::make_unique<detail::Hierarchy>(matrix, dim, rigid_motions)),
      finest_((in_single_precision ? elastic_levels<float> : elastic_levels<double>)(*hierarchy_,
                                                                                     dim)) {}

Multigrid::~Multigrid() = default;

void Multigrid::refresh(const std::vector<Index>* nodes) {
  constexpr double tolerated_drift = 2;
  finest_->refresh(nodes);
  if (nodes == nullptr && hierarchy_->drift() > tolerated_drift)
    catch_up();
}

void Multigrid::catch_up() {

  hierarchy_->update_coarse_matrices();
  finest_->refresh_coarser();
}

void Multigrid::apply(const MultiVector& in, MultiVector& out, Teuchos::ETransp /*symmetric*/,
                      double alpha, double beta) const {
  if (alpha != 1 || beta != 0) {
    MultiVector result(out.getMap(), out.getNumVectors());
    apply(in, result, Teuchos::NO_TRANS, 1, 0);
    return out.update(alpha, result, beta);
  }
  for (int column = 0; column < static_cast<int>(in.getNumVectors()); ++column)
    finest_->apply(entries(in, column), entries(out, column));
}

void HierarchyAge::record(int iterations, double first_error, double last_error) {
  constexpr double digits_to_learn = 6; // fewer give too noisy a rate
  const double digits = std::log10(first_error / last_error);
  if (iterations == 0 || !std::isfinite(digits))
    return;
  if (fresh_digits_ < digits_to_learn) {
    fresh_iterations_ += iterations;
    fresh_digits_ += digits;
  } else {
    const double expected = 1.2 * fresh_iterations_ / fresh_digits_ * digits;
    lost_iterations_ = std::max(0.0, lost_iterations_ + iterations - expected);
  }
}

} // namespace fissura
