#include <fissura/discretization/mechanics/loose_blocks.h> // moved after release 0.1
