#pragma once

// Everything for setting up and running a simulation. The spaces, matrices and solvers are in
// operators.h, MPGP in solvers/mpgp.h, deal.II meshes in io/formats/triangulation.h, CSV networks
// in io/formats/fracture_file.h, and Anderson's method in coupling/anderson.h.

#include <fissura/base/environment.h>
#include <fissura/base/errors.h>
#include <fissura/base/formula.h>
#include <fissura/base/time_table.h>
#include <fissura/io/formats/mesh_file.h>
#include <fissura/io/results/checkpoint.h>
#include <fissura/io/results/fracture_summary.h>
#include <fissura/io/results/progress.h>
#include <fissura/io/results/result_writer.h>
#include <fissura/io/results/sampler.h>
#include <fissura/io/run.h>
#include <fissura/io/run/case_simulation.h>
#include <fissura/io/run/convergence_study.h>
#include <fissura/io/run/safety_case.h>
#include <fissura/io/run/upscale_case.h>
#include <fissura/mesh/box.h>
#include <fissura/model/sliding.h>
#include <fissura/simulation/simulation.h>
