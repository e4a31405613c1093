#include <fissura/base/assembled_matrix.h> // moved after release 0.1
