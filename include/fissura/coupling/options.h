#include <fissura/simulation/options.h> // moved after release 0.1
