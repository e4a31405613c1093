#include <fissura/io/results/output_options.h> // moved after release 0.1
