file(GLOB sources CONFIGURE_DEPENDS */*.cc)
add_library(fissura SHARED ${sources})
add_library(Fissura::fissura ALIAS fissura)

target_include_directories(fissura PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_compile_features(fissura PUBLIC cxx_std_17)
# Fused multiply-adds would make a seed's network depend on the processor.
target_compile_options(fissura PRIVATE -fno-semantic-interposition -ffp-contract=off)
# A host project that names no build type would otherwise get solvers that are many times slower.
target_compile_options(fissura PRIVATE "$<$<CONFIG:>:-O2;-DNDEBUG>")
target_link_libraries(fissura
  PUBLIC fissura_deps::dealii fissura_deps::trilinos MPI::MPI_CXX
  PRIVATE fissura_deps::eigen3 fissura_deps::mumps fissura_deps::metis fissura_deps::p4est fissura_deps::muparser
          fissura_deps::yaml fissura_deps::pugixml fissura_deps::zlib fissura_deps::boost)
if(FISSURA_WITH_GMSH)
  target_link_libraries(fissura PRIVATE fissura_deps::gmsh)
  target_compile_definitions(fissura PRIVATE FISSURA_WITH_GMSH)
endif()
target_compile_definitions(fissura PRIVATE FISSURA_VERSION="${PROJECT_VERSION}")
target_precompile_headers(fissura PRIVATE <deal.II/base/point.h> <deal.II/base/symmetric_tensor.h>
                          <Tpetra_CrsMatrix.hpp> <Tpetra_Vector.hpp> <filesystem>)
fissura_set_warnings(fissura)
fissura_merge_sources(fissura)
