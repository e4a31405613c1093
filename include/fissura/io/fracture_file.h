#include <fissura/io/formats/fracture_file.h> // moved after release 0.1
