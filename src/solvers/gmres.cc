#include "gmres.h"

#include "plain_gmres.h"

namespace fissura::detail {

KrylovResult Gmres::solve(const std::function<void(const Vector&, Vector&)>& multiply,
                          const Operator& preconditioner, const Vector& b, Vector& x,
                          const std::function<double(double)>& target, int max_iterations) {
  constexpr int most_in_a_pass = 100;
  const RCP<const Map> map = b.getMap();
  const Index n = local_size(b);
  Vector image(map, false);
  preconditioner.apply(b, image);
  const double estimate = largest_entry(image), load = b.norm2();
  x.putScalar(0);
  if (!(estimate > target(estimate)))
    return {std::isfinite(estimate), 0, estimate, estimate};

  image.scale(1 / load);
  bool has_image = true;
  const auto preconditioned = [&](std::vector<double>& direction) {
    if (!std::exchange(has_image, false))
      preconditioner.apply(view_as_vector(map, direction.data()), image);
    images_.insert(images_.end(), entries(image), entries(image) + n);
    std::vector<double> product(n);
    Vector view = view_as_vector(map, product.data());
    multiply(image, view);
    return product;
  };
  const double allowed = target(estimate) / estimate * load;
  std::vector<double> rest(entries(b), entries(b) + n), change;
  KrylovResult pass{false, 0, load, load};
  int iterations = 0;
  while (true) {
    images_.clear();
    pass = plain_gmres(preconditioned, rest, change, allowed / pass.last_error,
                       std::min(most_in_a_pass, max_iterations - iterations), basis_,
                       communicator_of(*map), &images_);
    iterations += pass.iterations;
    x.update(1, view_as_vector(map, change.data()), 1);
    if (pass.converged || iterations >= max_iterations || !std::isfinite(pass.last_error))
      break;
    Vector view = view_as_vector(map, rest.data());
    multiply(x, view);
    view.update(1, b, -1);
  }
  const double size = largest_entry(x);
  return {pass.converged && std::isfinite(size), iterations, size, pass.last_error / load * size};
}

} // namespace fissura::detail
