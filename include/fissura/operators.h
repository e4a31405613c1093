#pragma once

// The spaces and operators, and the solvers that work on their matrices. Unlike fissura.h, this
// includes Tpetra.

#include <fissura/discretization/biot_coupling.h>
#include <fissura/discretization/flow/hybrid_darcy.h>
#include <fissura/discretization/flow/mixed_darcy.h>
#include <fissura/discretization/mechanics/boundary_forces.h>
#include <fissura/discretization/mechanics/contact_operator.h>
#include <fissura/discretization/spaces/p1_space.h>
#include <fissura/discretization/spaces/p2_space.h>
#include <fissura/discretization/transport/transport.h>
#include <fissura/solvers/augmented_lagrangian.h>
#include <fissura/solvers/dual_qp.h>
