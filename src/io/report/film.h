#pragma once

#include "display_units.h"
#include "scene.h"

#include <fissura/simulation/solution.h>

namespace fissura::detail {

/// The values on a scene's patches, at as many times as the page has room for.
class Film {
public:
  /// One quantity in one medium.
  struct Layer {
    std::string name;
    Medium medium;
    Measure measure;
    int bytes; ///< Per value, 1 or 2.
  };

  /// For each layer in turn: its lowest and highest value as doubles, then by patch the steps from
  /// the first towards the second. The largest number marks an excavated cell.
  struct Shot {
    int step;
    double time;
    bool is_wanted; ///< It is at an output time.
    std::string base64;
  };

  /// Collective. It refers to the scene.
  Film(const Scene& scene, const Model& model, MPI_Comm comm);

  /// Collective.
  template <int dim>
  void shoot(const Solution<dim>& solution, bool is_wanted);

  /// On rank 0. If there is then one too many, drops the one that leaves the smallest gap.
  void add(Shot shot);

  int capacity() const { return capacity_; }
  std::size_t shot_length() const { return shot_length_; }
  const std::vector<Shot>& shots() const { return shots_; } ///< On rank 0.
  Json layers_json() const;
  Json shots_json() const;

private:
  const Scene& scene_;
  std::vector<Layer> layers_;
  std::size_t shot_length_ = 0;
  int capacity_ = 0;
  std::vector<Shot> shots_;
};

} // namespace fissura::detail
