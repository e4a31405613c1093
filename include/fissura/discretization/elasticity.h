#include <fissura/discretization/mechanics/elasticity.h> // moved after release 0.1
