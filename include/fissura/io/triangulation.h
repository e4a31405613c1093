#include <fissura/io/formats/triangulation.h> // moved after release 0.1
