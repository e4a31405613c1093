#pragma once

#include <fissura/base/errors.h>
#include <fissura/simulation/simulation.h>

#include <filesystem>

namespace fissura {
namespace detail {

/// A checkpoint belongs to another mesh.
class OtherMesh : public InputError {
public:
  using InputError::InputError;
};

/// What a checkpoint holds for its caller.
struct CheckpointExtras {
  std::vector<double> numbers;
  std::string text;
  std::vector<char> pass{}; ///< What the error control has gathered so far.
};

template <int dim>
void write_checkpoint_with(const SimulationBase<dim>& simulation, const std::filesystem::path& file,
                           const CheckpointExtras& extras);

template <int dim>
CheckpointExtras read_checkpoint_with_extras(SimulationBase<dim>& simulation,
                                             const std::filesystem::path& file);

} // namespace detail

/// Collective. Replaces `file` atomically with an HDF5 file of the simulation's fields, a
/// fingerprint of the mesh and checksums. `extra` is the caller's, and is taken from rank 0.
template <int dim>
void write_checkpoint(const SimulationBase<dim>& simulation, const std::filesystem::path& file,
                      const std::vector<double>& extra = {}) {
  detail::write_checkpoint_with(simulation, file, {extra, ""});
}

/// Collective, on any number of ranks. Returns the `extra` numbers. Throws InputError, and changes
/// nothing, if the file is damaged or belongs to another mesh.
template <int dim>
std::vector<double> read_checkpoint(SimulationBase<dim>& simulation,
                                    const std::filesystem::path& file) {
  return detail::read_checkpoint_with_extras(simulation, file).numbers;
}

} // namespace fissura
