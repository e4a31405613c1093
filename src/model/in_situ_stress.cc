#include <fissura/model/in_situ_stress.h>

namespace fissura {

SymTensor<3> InSituStress::tensor(const Site& site, const Vec<3>& up) const {
  const auto compression = [&](const Field& field) {
    const double value = field.scalar(site);
    if (value < 0)
      field.fail(site, concat("is ", value, " Pa"),
                 "Here compression is positive. For a tension, use the rock's initial_stress.");
    return value;
  };
  const double along_up = compression(vertical), most = compression(max_horizontal),
               least = compression(min_horizontal);
  if (least > most * (1 + 1e-9))
    min_horizontal.fail(site, concat("is ", least, " Pa, above max_horizontal, ", most, " Pa,"),
                        "Swap them, and give the azimuth of the larger one.");
  const Vec<3> axis = Point::unit_vector(std::abs(up[0]) < 0.999 ? 0 : 1);
  Vec<3> east = axis - (axis * up) * up;
  east /= east.norm();
  const double angle = azimuth.is_set() ? azimuth.scalar(site) * pi / 180 : 0;
  const Vec<3> bearing =
      std::sin(angle) * east + std::cos(angle) * dealii::cross_product_3d(up, east);
  const auto square = [](const Vec<3>& v) {
    return dealii::symmetrize(dealii::outer_product(v, v));
  };
  return -(least * dealii::unit_symmetric_tensor<3>() + (most - least) * square(bearing) +
           (along_up - least) * square(up));
}

} // namespace fissura
