# Finds the libraries that Fissura stands on, and names the Debian package of a missing one.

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
fissura_import(dealii libdeal.ii-dev HEADER deal.II/base/point.h LIBRARIES deal.ii
               HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
set(trilinos_libraries muelu-adapters muelu-interface muelu amesos2 belostpetra belos xpetra-sup xpetra tpetraext
    tpetra tpetraclassicnodeapi tpetraclassic kokkoskernels teuchoskokkoscomm teuchoskokkoscompat
    teuchosnumerics teuchoscomm teuchosparameterlist teuchoscore kokkoscontainers kokkoscore)
list(TRANSFORM trilinos_libraries PREPEND trilinos_)
fissura_import(trilinos trilinos-all-dev HEADER MueLu.hpp LIBRARIES ${trilinos_libraries})

fissura_import(mumps libmumps-dev HEADER dmumps_c.h LIBRARIES dmumps mumps_common)
fissura_import(metis libmetis-dev HEADER metis.h LIBRARIES metis)
fissura_import(p4est libp4est-dev HEADER p8est.h LIBRARIES p4est sc)
fissura_import(muparser libmuparser-dev HEADER muParser.h LIBRARIES muparser)
fissura_import(yaml libyaml-cpp-dev HEADER yaml-cpp/yaml.h LIBRARIES yaml-cpp)
fissura_import(pugixml libpugixml-dev HEADER pugixml.hpp LIBRARIES pugixml)
fissura_import(zlib zlib1g-dev HEADER zlib.h LIBRARIES z)
fissura_import(boost libboost-serialization-dev HEADER boost/archive/binary_iarchive.hpp
               LIBRARIES boost_serialization)
if(FISSURA_WITH_GMSH)
  fissura_import(gmsh libgmsh-dev HEADER gmsh.h LIBRARIES gmsh)
endif()
