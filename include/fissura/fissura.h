#pragma once

// Everything for setting up and running a simulation. MPGP is in solvers/mpgp.h, deal.II meshes in
// io/triangulation.h, CSV networks in io/fracture_file.h, and Anderson's method in
// coupling/anderson.h.

#include <fissura/base/environment.h>
#include <fissura/base/errors.h>
#include <fissura/base/formula.h>
#include <fissura/coupling/simulation.h>
#include <fissura/io/checkpoint.h>
#include <fissura/io/mesh_file.h>
#include <fissura/io/progress.h>
#include <fissura/io/result_writer.h>
#include <fissura/io/run.h>
#include <fissura/io/sampler.h>
#include <fissura/mesh/box.h>
