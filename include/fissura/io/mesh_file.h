#include <fissura/io/formats/mesh_file.h> // moved after release 0.1
