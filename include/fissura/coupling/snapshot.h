#include <fissura/simulation/snapshot.h> // moved after release 0.1
