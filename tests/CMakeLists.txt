if(NOT FISSURA_WITH_GMSH)
  message(STATUS "The tests need Gmsh, so they are left out")
  return()
endif()
find_package(Catch2 QUIET)
if(NOT Catch2_VERSION VERSION_GREATER_EQUAL 2.13)
  message(STATUS "The tests need Catch2 2.13 or 3 (Debian: catch2), so they are left out")
  return()
endif()
fissura_report(Catch2 ${Catch2_VERSION} "${Catch2_DIR}")
# Debian's Python packages are not seen by another python3 that may come first on the path.
function(fissura_has_test_modules result python)
  execute_process(COMMAND "${python}" -c "import meshio, numpy, sympy" RESULT_VARIABLE failed
                  ERROR_QUIET)
  if(failed)
    set(${result} FALSE PARENT_SCOPE)
  endif()
endfunction()
find_program(FISSURA_PYTHON python3 VALIDATOR fissura_has_test_modules)
if(NOT FISSURA_PYTHON)
  message(STATUS "The tests need Python with meshio and SymPy, so they are left out")
  return()
endif()

add_library(fissura_test_main OBJECT main.cc)
target_link_libraries(fissura_test_main PUBLIC Fissura::fissura Catch2::Catch2)

file(GLOB test_sources CONFIGURE_DEPENDS unit/*.cc verification/*.cc)
add_executable(fissura_tests ${test_sources})
target_link_libraries(fissura_tests PRIVATE fissura_test_main fissura_deps::gmsh fissura_deps::eigen3)
target_include_directories(fissura_tests PRIVATE "${CMAKE_CURRENT_SOURCE_DIR}")
target_precompile_headers(fissura_tests PRIVATE catch.h <deal.II/base/point.h>
                          <deal.II/base/symmetric_tensor.h> <deal.II/base/quadrature_lib.h>
                          <Tpetra_CrsMatrix.hpp> <Tpetra_Vector.hpp> <filesystem> <random>)
fissura_merge_sources(fissura_tests)
# PETSc declares names such as Vec globally.
set_source_files_properties(unit/dealii_assembly.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
foreach(target fissura_test_main fissura_tests)
  fissura_set_warnings(${target})
  # The work is done in the library, and optimising Catch2's macros is slow.
  target_compile_options(${target} PRIVATE -O0)
endforeach()

if(CMAKE_CXX_FLAGS MATCHES "fuzzer")
  add_executable(fissura_fuzz fuzz/parsers.cc)
  target_link_libraries(fissura_fuzz PRIVATE Fissura::fissura)
  target_link_options(fissura_fuzz PRIVATE -fsanitize=fuzzer)
endif()

set(test_environment
    OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
    PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe OMPI_MCA_odls_base_sigkill_timeout=0
    OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader
    PYTHONDONTWRITEBYTECODE=1 "PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}:${PROJECT_BINARY_DIR}/python"
    "FISSURA=$<TARGET_FILE:fissura_cli>"
    "FISSURA_BUILD_DIR=${PROJECT_BINARY_DIR}" "FISSURA_REFERENCE_DATA=${FISSURA_REFERENCE_DATA}")

function(fissura_add_test name label)
  add_test(NAME ${name} COMMAND ${ARGN})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${test_environment}" LABELS ${label}
                       TIMEOUT 1200 SKIP_RETURN_CODE 77)
endfunction()

macro(fissura_name_test path)
  get_filename_component(name ${path} NAME_WE)
  get_filename_component(folder ${path} DIRECTORY)
  get_filename_component(label ${folder} NAME)
endmacro()

# Catch2 3 fails by itself if no test matches.
if(Catch2_VERSION VERSION_LESS 3)
  set(must_match --warn NoTests)
endif()

# One test per source file. Those tagged [ranks] also run on three ranks.
foreach(source IN LISTS test_sources)
  fissura_name_test(${source})
  fissura_add_test(${name} ${label} fissura_tests ${must_match} "-#" "[#${name}]~[.]")
endforeach()
fissura_add_test(three_ranks unit ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 3
                 $<TARGET_FILE:fissura_tests> ${must_match} "[ranks]")
set_tests_properties(three_ranks PROPERTIES PROCESSORS 3)
fissura_add_test(memory_of_six_ranks verification ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 6
                 $<TARGET_FILE:fissura_tests> ${must_match} "[peak]")
set_tests_properties(memory_of_six_ranks PROPERTIES PROCESSORS 6)

fissura_add_test(injection_example example injection)

# These use the command line, as a user does.
file(GLOB scripts CONFIGURE_DEPENDS */test_*.py)
if(NOT TARGET fissura_python)
  list(FILTER scripts EXCLUDE REGEX "/python/[^/]*$")
endif()
foreach(script IN LISTS scripts)
  fissura_name_test(${script})
  fissura_add_test(${name} ${label} ${FISSURA_PYTHON} ${script})
endforeach()
foreach(name anderson mesh mpgp network operators patch return_mapping test_books test_log_spellings test_properties
        test_refusals test_schedules test_start test_well_limits)
  set_property(TEST ${name} APPEND PROPERTY LABELS quick)
endforeach()
# Their runs on three ranks would take twenty times as long beside another test.
set_tests_properties(test_error_control test_hard_cases test_jacking PROPERTIES PROCESSORS 3)
# It is the longest, and so starts first.
set_tests_properties(test_permeable_layer PROPERTIES COST 1)
