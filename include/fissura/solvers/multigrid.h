#pragma once

#include <fissura/base/tpetra.h>

namespace fissura {

/// Collective. One V-cycle of MueLu's smoothed aggregation for a scalar diffusion matrix. It keeps
/// a copy of the values, so it stays a valid preconditioner while the matrix is reassembled.
RCP<const Operator> make_diffusion_multigrid(const Matrix& matrix);

} // namespace fissura
