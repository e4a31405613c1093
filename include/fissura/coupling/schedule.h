#include <fissura/simulation/schedule.h> // moved after release 0.1
