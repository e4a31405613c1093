#include <fissura/io/results/summary.h> // moved after release 0.1
