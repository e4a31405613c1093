#include <fissura/discretization/mechanics/rigid_motions.h> // moved after release 0.1
