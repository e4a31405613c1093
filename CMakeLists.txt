cmake_minimum_required(VERSION 3.25)
project(Fissura VERSION 0.3.0 LANGUAGES C CXX
        DESCRIPTION "Coupled flow and mechanics in fractured rock")

option(FISSURA_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(FISSURA_BUILD_EXAMPLES "Build the command line and the examples" ${PROJECT_IS_TOP_LEVEL})
option(FISSURA_BUILD_PYTHON "Build the Python module" ${PROJECT_IS_TOP_LEVEL})
option(FISSURA_WITH_GMSH "Mesh fracture networks with Gmsh, which is under the GPL" ON)
option(FISSURA_WARNINGS_AS_ERRORS "Treat warnings in Fissura's own code as errors" OFF)
set(FISSURA_DEAL_II_BUILD "" CACHE STRING
    "Release or Debug: the build of deal.II to link. By default Release, if there is one")
set(FISSURA_SOURCES_PER_UNIT 29 CACHE STRING
    "How many source files are compiled as one; 1 rebuilds the least after an edit")
set(FISSURA_REFERENCE_DATA "$ENV{FISSURA_REFERENCE_DATA}" CACHE PATH
    "Folder of third-party reference results; checks that need it are skipped without it")

include(cmake/BuildSettings.cmake)
include(cmake/Dependencies.cmake)

add_subdirectory(src)
if(FISSURA_BUILD_EXAMPLES OR FISSURA_BUILD_TESTS)
  add_subdirectory(examples)
endif()
if(FISSURA_BUILD_PYTHON)
  add_subdirectory(python)
endif()
include(cmake/Install.cmake)
if(PROJECT_IS_TOP_LEVEL)
  include(cmake/Package.cmake)
endif()
if(FISSURA_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
