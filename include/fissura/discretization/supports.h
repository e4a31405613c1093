#include <fissura/discretization/mechanics/dirichlet_conditions.h> // moved after release 0.1
