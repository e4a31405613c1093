#define CATCH_CONFIG_RUNNER
#include "catch.h"

#include <fissura/base/environment.h>

int main(int argc, char** argv) {
  const fissura::Environment environment;
  return Catch::Session().run(argc, argv) == 0 ? 0 : 1;
}
