#include "symmetric_product.h"

#include "block_reader.h"
#include "block_rows.h"

#include <fissura/base/distributed_space.h>

namespace fissura::detail {
namespace {

template <int B>
class LowerBlocks : public SymmetricProduct {
public:
  explicit LowerBlocks(const Matrix& matrix)
      : layout_(column_layout({&matrix}, B)),
        space_(layout_, stride, communicator_of(*matrix.getRowMap())),
        x_(layout_.n_local() * stride), sums_(x_.size()) {
    BlockReader<B, B> reader(matrix, layout_);
    rows_.reserve(layout_.n_owned, reader.n_blocks() / 2 + reader.n_blocks() / 8);
    for (Index node = 0; node < layout_.n_owned; ++node) {
      for (auto [column, values] : reader.row(node)) {
        for (double& value : values)
          value /= column == node ? 2 : 1; // the transpose adds the other half
        if (column <= node || !layout_.owns(column))
          rows_.append(column, values);
      }
      rows_.end_row();
    }
  }

  void apply(const Vector& in, Vector& out, double factor, double out_factor) override {
    const Index n = layout_.n_owned;
    const double* given = entries(in);
    for (Index node = 0; node < n; ++node)
      std::copy_n(given + node * B, B, &x_[node * stride]);
    space_.update_ghosts(x_);
    // The ghosts' sums are not used, as their owners have those couplings too.
    std::fill(sums_.begin() + n * stride, sums_.end(), 0.0);
    rows_.template for_each<1>([x = x_.data(), sums = sums_.data()](Index node, const auto& row) {
      std::array<double, B> own{};
      std::copy_n(x + node * stride, B, own.begin());
      std::array<double, stride> sum{};
      std::copy_n(row.times(x).begin(), B, sum.begin());
      std::copy(sum.begin(), sum.end(), sums + node * stride);
      row.add_transposed(own, sums);
    });
    double* result = entries(out);
    for (Index node = 0; node < n; ++node)
      for (int i = 0; i < B; ++i, ++result)
        *result = factor * sums_[node * stride + i] + (out_factor != 0 ? out_factor * *result : 0);
  }

private:
  static constexpr int stride = padded<double>(B);

  IndexLayout layout_;
  DistributedSpace space_;
  BlockRows<B, B, double> rows_;
  std::vector<double> x_, sums_;
};

} // namespace

std::unique_ptr<SymmetricProduct> make_symmetric_product(const Matrix& matrix, int block) {
  if (block == 2)
    return std::make_unique<LowerBlocks<2>>(matrix);
  if (block == 3)
    return std::make_unique<LowerBlocks<3>>(matrix);
  return std::make_unique<LowerBlocks<1>>(matrix);
}

} // namespace fissura::detail
