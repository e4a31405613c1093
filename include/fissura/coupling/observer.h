#include <fissura/simulation/observer.h> // moved after release 0.1
