#include <fissura/discretization/flow/raviart_thomas.h> // moved after release 0.1
