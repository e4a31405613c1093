#include <fissura/simulation/solution.h> // moved after release 0.1
