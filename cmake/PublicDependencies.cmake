# Finds the libraries that appear in Fissura's headers, and names the Debian package of a missing
# one. The installed package runs this too.

function(fissura_require found what package)
  if(NOT found)
    message(FATAL_ERROR "Fissura needs ${what}. On Debian 12: apt-get install ${package}")
  endif()
endfunction()

# Defines the imported target fissura_deps::<name> from one header and some libraries.
function(fissura_import name package)
  cmake_parse_arguments(ARG "" "HEADER" "HINTS;LIBRARIES" ${ARGN})
  find_path(FISSURA_${name}_INCLUDE_DIR ${ARG_HEADER} HINTS ${ARG_HINTS} PATH_SUFFIXES include ${name})
  fissura_require("${FISSURA_${name}_INCLUDE_DIR}" "${ARG_HEADER}" ${package})
  add_library(fissura_deps::${name} INTERFACE IMPORTED GLOBAL)
  target_include_directories(fissura_deps::${name} INTERFACE "${FISSURA_${name}_INCLUDE_DIR}")
  foreach(library IN LISTS ARG_LIBRARIES)
    find_library(FISSURA_${library}_LIBRARY ${library} HINTS ${ARG_HINTS} PATH_SUFFIXES lib)
    fissura_require("${FISSURA_${library}_LIBRARY}" "the library ${library}" ${package})
    target_link_libraries(fissura_deps::${name} INTERFACE "${FISSURA_${library}_LIBRARY}")
  endforeach()
endfunction()

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI QUIET COMPONENTS CXX)
fissura_require("${MPI_CXX_FOUND}" "MPI" libopenmpi-dev)

# The packages' own CMake files would link, and demand the headers of, some 200 libraries.
fissura_import(dealii libdeal.ii-dev HEADER deal.II/base/point.h LIBRARIES deal.ii tbb
               HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
set(trilinos_libraries muelu-adapters muelu-interface muelu amesos2 belostpetra belos xpetra-sup xpetra tpetraext
    tpetra tpetraclassicnodeapi tpetraclassic kokkoskernels teuchoskokkoscomm teuchoskokkoscompat
    teuchosnumerics teuchoscomm teuchosparameterlist teuchoscore kokkoscontainers kokkoscore)
list(TRANSFORM trilinos_libraries PREPEND trilinos_)
fissura_import(trilinos trilinos-all-dev HEADER MueLu.hpp LIBRARIES ${trilinos_libraries})
