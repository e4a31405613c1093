#include <fissura/io/results/progress.h> // moved after release 0.1
