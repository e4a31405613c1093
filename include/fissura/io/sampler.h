#include <fissura/io/results/sampler.h> // moved after release 0.1
