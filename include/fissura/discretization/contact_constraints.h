#include <fissura/discretization/mechanics/contact_constraints.h> // moved after release 0.1
