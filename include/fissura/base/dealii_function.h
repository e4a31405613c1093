#pragma once

#include <fissura/base/errors.h>
#include <fissura/base/field.h>

#include <deal.II/base/function.h>
#include <deal.II/lac/vector.h>

namespace fissura {

/// A field from any class derived from dealii::Function, with as many components. A `Function<2>`
/// takes the coordinates in the plane of a 2D mesh. The field sets the function's time, unless it
/// is told that the function does not depend on it, which spares evaluating it in each step.
template <class SomeFunction>
Field field_from(std::shared_ptr<SomeFunction> function, bool depends_on_time = true) {
  constexpr int dim = SomeFunction::dimension;
  if (function->n_components > Field::Components().values.size())
    throw InputError("A field has at most 9 components.");
  const auto evaluate = [function, depends_on_time](const Site& site) {
    if (dim == 2 && !site.frame.is_plane)
      throw InputError("A dealii::Function<2> needs a 2D mesh.");
    if (depends_on_time)
      function->set_time(site.time);
    dealii::Vector<double> values(function->n_components);
    function->vector_value(dealii::Point<dim>(dim == 3 ? Frame().to_mesh<dim>(site.x)
                                                       : site.frame.to_mesh<dim>(site.x)),
                           values);
    Field::Components result{static_cast<int>(values.size()), {}};
    std::copy(values.begin(), values.end(), result.values.begin());
    return result;
  };
  return Field::of_site(evaluate, depends_on_time);
}

} // namespace fissura
