#pragma once

#include <fissura/discretization/loose_blocks.h> // this path is of release 0.1
