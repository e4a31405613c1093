#include "film.h"

#include "extremes.h"
#include "page_text.h"
#include "size_budget.h"

namespace fissura::detail {
namespace {

constexpr std::string_view displacement_layer = "displacement_"; // and the mesh's axis, 0 to 2

std::vector<Film::Layer> layers_of(const Model& model, int dimension, bool has_fractures) {
  std::vector<Film::Layer> layers;
  const auto of_fractures = [&](const char* name, Measure measure, int bytes) {
    if (has_fractures)
      layers.push_back({name, Medium::fracture, measure, bytes});
  };
  const auto of_cells = [&](const char* name, Measure measure, int bytes) {
    layers.push_back({name, Medium::rock, measure, bytes});
    of_fractures(name, measure, bytes);
  };
  if (has_pressure(model))
    of_cells("pressure", Measure::pressure, 2);
  if (model.has_flow() && !model.gravity.up.empty())
    of_cells("head", Measure::head, 1);
  for (int d = 0; d < dimension && model.has_mechanics(); ++d)
    layers.push_back({concat(displacement_layer, d), Medium::rock, Measure::length, 1});
  if (model.has_plastic_rock())
    layers.push_back({"plastic strain", Medium::rock, Measure::percent, 1});
  of_fractures("aperture", Measure::length, 2);
  if (model.has_mechanics()) {
    of_fractures("slip", Measure::length, 1);
    of_fractures("state", Measure::plain, 1);
  }
  if (model.has_intact_surfaces())
    of_fractures("broken", Measure::percent, 1);
  if (model.initial_temperature.is_set())
    of_cells("temperature", Measure::temperature, 1);
  if (model.initial_concentration.is_set())
    of_cells("concentration", Measure::plain, 1);
  return layers;
}

/// NaN where the cell is excavated.
template <int dim>
std::vector<double> layer_values(const Solution<dim>& solution, const Film::Layer& layer,
                                 const std::vector<Index>& cells) {
  const Medium medium = layer.medium;
  std::vector<double> values(cells.size());
  const auto fill = [&](const auto& value_of) {
    for (std::size_t i = 0; i < cells.size(); ++i)
      values[i] = solution.is_excavated(medium, cells[i]) ? std::nan("") : value_of(cells[i]);
  };
  const std::string& name = layer.name;
  if (name == "pressure") {
    fill([&](Index c) { return solution.pressure(medium, c); });
  } else if (name == "head") {
    fill([&](Index c) { return solution.piezometric_head(medium, c); });
  } else if (name == "plastic strain") {
    fill([&](Index c) { return solution.plastic_strain(c); });
  } else if (name == "aperture") {
    fill([&](Index c) { return solution.aperture(c); });
  } else if (name == "broken") {
    fill([&](Index c) { return solution.broken(c); });
  } else if (name == "slip") {
    fill([&](Index c) { return solution.slip(c).norm(); });
  } else if (name == "state") {
    fill([&](Index c) { return static_cast<double>(solution.contact_state(c)); });
  } else if (name.rfind(displacement_layer, 0) == 0) {
    fill([&, axis = name.back() - '0'](Index c) {
      double sum = 0;
      for (const Index node : solution.mesh().rock[c].nodes)
        sum += solution.displacement(node)[solution.mesh().frame.axes[axis]];
      return sum / (dim + 1);
    });
  } else {
    fill([&, &added = solution.added_values().at(name)](Index c) { return added.of(medium, c); });
  }
  return values;
}

void append_quantized(std::string& bytes, const std::vector<double>& values,
                      const std::vector<Index>& order, int width) {
  double low = HUGE_VAL, high = -HUGE_VAL;
  for (const double value : values) {
    low = value < low ? value : low;
    high = value > high ? value : high;
  }
  const std::array range{low, high};
  append_bytes(bytes, range.data(), 2);
  const int missing = (1 << (8 * width)) - 1;
  const double scale = high > low ? (missing - 1) / (high - low) : 0;
  bytes.resize(bytes.size() + order.size() * width);
  char* out = bytes.data() + bytes.size() - order.size() * width;
  for (const Index i : order) {
    const double steps = (values[i] - low) * scale + 0.5;
    const int code = steps < missing ? static_cast<int>(steps) : missing;
    *out++ = static_cast<char>(code & 0xFF);
    if (width == 2)
      *out++ = static_cast<char>(code >> 8);
  }
}

} // namespace

Film::Film(const Scene& scene, const Model& model, MPI_Comm comm) : scene_(scene) {
  const std::array n_patches{sum_over_ranks(count(scene.rock.cells), comm),
                             sum_over_ranks(count(scene.fractures.cells), comm)};
  layers_ = layers_of(model, scene.dimension, n_patches[1] > 0);
  const auto length_of = [&](const std::vector<Layer>& layers) {
    std::size_t bytes = 0;
    for (const Layer& layer : layers)
      bytes += 2 * sizeof(double) + layer.bytes * n_patches[layer.medium == Medium::rock ? 0 : 1];
    return (bytes + 2) / 3 * 4;
  };
  std::vector<Layer> finer = layers_;
  for (Layer& layer : finer)
    layer.bytes = 2;
  if (length_of(finer) * budget::frames / 2 <= budget::frame_bytes)
    layers_ = finer;
  shot_length_ = length_of(layers_);
  capacity_ = static_cast<int>(std::min(budget::frames, budget::frame_bytes / shot_length_));
}

template <int dim>
void Film::shoot(const Solution<dim>& solution, bool is_wanted) {
  const MPI_Comm comm = solution.mesh().comm;
  std::string bytes;
  for (const Layer& layer : layers_) {
    const Surface& surface = scene_.of(layer.medium);
    append_quantized(bytes, gather_records(layer_values(solution, layer, surface.cells), comm),
                     surface.order, layer.bytes);
  }
  if (rank_in(comm) == 0)
    add({solution.step(), solution.time(), is_wanted, base64_of(bytes)});
}

template void Film::shoot(const Solution<2>&, bool);
template void Film::shoot(const Solution<3>&, bool);

void Film::add(Shot shot) {
  if (!shots_.empty() && shots_.back().step >= shot.step)
    return;
  shots_.push_back(std::move(shot));
  if (count(shots_) <= capacity_)
    return;
  const auto loss = [&](Index i) {
    return std::pair(shots_[i].is_wanted, shots_[i + 1].step - shots_[i - 1].step);
  };
  Index dropped = 1;
  for (Index i = 2; i + 1 < count(shots_); ++i)
    dropped = loss(i) <= loss(dropped) ? i : dropped;
  shots_.erase(shots_.begin() + dropped);
}

Json Film::layers_json() const {
  Json items = Json::array();
  for (const Layer& layer : layers_)
    items.push_back({{"name", layer.name},
                     {"medium", layer.medium == Medium::rock ? "rock" : "fractures"},
                     {"bytes", layer.bytes},
                     {"units", units_json(layer.measure)}});
  return items;
}

Json Film::shots_json() const {
  Json items = Json::array();
  for (const Shot& shot : shots_)
    items.push_back({{"step", shot.step},
                     {"time", with_digits(shot.time, 12)},
                     {"label", with_unit(Measure::time, shot.time)},
                     {"values", shot.base64}});
  return items;
}

} // namespace fissura::detail
