#include <fissura/simulation/simulation.h> // moved after release 0.1
