#include <fissura/solvers/linear_solver.h> // moved after release 0.1
