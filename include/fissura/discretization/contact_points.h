#include <fissura/discretization/mechanics/contact_points.h> // moved after release 0.1
