#include <fissura/io/results/result_writer.h> // moved after release 0.1
