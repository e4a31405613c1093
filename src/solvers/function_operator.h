#pragma once

#include <fissura/base/tpetra.h>

namespace fissura::detail {

/// A function `multiply(in, out)` as a square operator.
class FunctionOperator : public Operator {
public:
  FunctionOperator(RCP<const Map> map, std::function<void(const Vector&, Vector&)> multiply)
      : map_(std::move(map)), multiply_(std::move(multiply)) {}

  RCP<const Map> getDomainMap() const override { return map_; }
  RCP<const Map> getRangeMap() const override { return map_; }

  /// For one column, unscaled, as Krylov methods call it.
  void apply(const MultiVector& in, MultiVector& out, Teuchos::ETransp /*mode*/, double /*alpha*/,
             double /*beta*/) const override {
    multiply_(*in.getVector(0), *out.getVectorNonConst(0));
  }

private:
  RCP<const Map> map_;
  std::function<void(const Vector&, Vector&)> multiply_;
};

} // namespace fissura::detail
