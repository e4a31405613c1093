#include <fissura/io/results/checkpoint.h> // moved after release 0.1
