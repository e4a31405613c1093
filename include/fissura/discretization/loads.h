#include <fissura/discretization/mechanics/loads.h> // moved after release 0.1
