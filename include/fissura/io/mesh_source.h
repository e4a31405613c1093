#include <fissura/io/case/mesh_source.h> // moved after release 0.1
