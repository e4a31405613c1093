#include <fissura/io/case/case_file.h> // moved after release 0.1
