function(fissura_set_source_options target)
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
  # Fused multiply-adds would make a seed's network depend on the processor.
  target_compile_options(${target} PRIVATE -fno-semantic-interposition -ffp-contract=off)
  # A host project that names no build type would otherwise get solvers that are many times slower.
  target_compile_options(${target} PRIVATE "$<$<CONFIG:>:-O2;-DNDEBUG>")
  fissura_set_warnings(${target})
  fissura_merge_sources(${target})
endfunction()

# What the library shares with its mesher program, which thus starts without loading Trilinos.
file(GLOB shared_sources base/field.cc base/formula.cc base/size_limits.cc base/text.cc
     mesh/fracture_shape.cc mesh/regions.cc mesh/selection.cc network/cell_estimate.cc
     network/mesher_channel.cc)
file(GLOB mesher_sources CONFIGURE_DEPENDS network/mesher/*.cc)

# The rest is optimised by its share in a run's time. What needs no Trilinos is kept apart from it,
# as all those declarations slow the compiler down.
file(GLOB kernel_sources base/assembled_matrix.cc base/distributed_space.cc base/tpetra.cc
     base/value_range.cc coupling/*.cc discretization/biot_coupling.cc discretization/flow.cc
     discretization/flow/linear_heads.cc
     discretization/transport.cc solvers/advection_solver.cc solvers/augmented_lagrangian.cc
     solvers/contact_patches.cc solvers/eigen_solver.cc solvers/exact_block.cc solvers/galerkin.cc
     solvers/dual_qp.cc solvers/multigrid.cc solvers/penalized_matrix.cc
     solvers/symmetric_product.cc)
file(GLOB adapter_sources base/environment.cc base/sparse_blocks.cc discretization/flow/well_*.cc
     discretization/spaces.cc simulation/upscaling/*.cc solvers/aggregation.cc
     solvers/amesos_solver.cc solvers/conjugate_gradients.cc solvers/earlier_solutions.cc
     solvers/gmres.cc solvers/mumps_solver.cc)
file(GLOB_RECURSE setup_sources CONFIGURE_DEPENDS io/*.cc model/*.cc network/*.cc)
file(GLOB_RECURSE control_sources CONFIGURE_DEPENDS *.cc)
list(REMOVE_ITEM control_sources ${shared_sources} ${kernel_sources} ${adapter_sources}
     ${setup_sources})
list(REMOVE_ITEM setup_sources ${shared_sources} ${mesher_sources})

add_library(fissura_kernel_code OBJECT ${kernel_sources})
add_library(fissura_control_code OBJECT ${control_sources})
add_library(fissura_adapter_code OBJECT ${adapter_sources})
add_library(fissura_setup_code OBJECT ${setup_sources})
target_compile_options(fissura_control_code PRIVATE $<$<CONFIG:Release>:-O1>)
foreach(target fissura_adapter_code fissura_setup_code)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-Og>)
endforeach()
target_precompile_headers(fissura_kernel_code PRIVATE
  <deal.II/base/point.h> <deal.II/base/symmetric_tensor.h> <Tpetra_CrsMatrix.hpp>
  <Tpetra_Vector.hpp>)
foreach(target fissura_control_code fissura_adapter_code)
  target_precompile_headers(${target} REUSE_FROM fissura_kernel_code)
  # GCC 14 takes no header that was compiled at another level, and then reads it as text.
  set_target_properties(${target} PROPERTIES PCH_WARN_INVALID OFF)
endforeach()

add_subdirectory(io/report)

add_library(fissura_shared_code OBJECT ${shared_sources})
target_link_libraries(fissura_shared_code
  PUBLIC fissura_deps::deal_ii fissura_deps::trilinos MPI::MPI_CXX fissura_deps::muparser
         Boost::serialization)
fissura_set_source_options(fissura_shared_code)

# The linker keeps the first copy of an inline function, so the best optimised comes first.
add_library(fissura SHARED)
foreach(part kernel shared control adapter setup)
  set_target_properties(fissura_${part}_code PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_sources(fissura PRIVATE $<TARGET_OBJECTS:fissura_${part}_code>)
endforeach()
target_sources(fissura PRIVATE $<TARGET_OBJECTS:fissura_report_page>)
add_library(Fissura::fissura ALIAS fissura)

foreach(target fissura fissura_kernel_code fissura_control_code fissura_adapter_code
        fissura_setup_code)
  target_compile_features(${target} PUBLIC cxx_std_17)
  target_link_libraries(${target}
    PUBLIC fissura_deps::deal_ii fissura_deps::trilinos MPI::MPI_CXX
    PRIVATE fissura_deps::eigen3 fissura_deps::mumps fissura_deps::metis fissura_deps::p4est
            fissura_deps::muparser fissura_deps::yaml fissura_deps::pugixml fissura_deps::zlib
            fissura_deps::icu fissura_deps::json fissura_deps::proj
            Boost::serialization ${CMAKE_DL_LIBS} -pthread)
  target_compile_definitions(${target} PRIVATE FISSURA_VERSION="${PROJECT_VERSION}"
                             $<$<BOOL:${FISSURA_WITH_GMSH}>:FISSURA_WITH_GMSH>)
  fissura_set_source_options(${target})
endforeach()

if(FISSURA_WITH_GMSH)
  add_executable(fissura_mesher ${mesher_sources})
  target_link_libraries(fissura_mesher PRIVATE fissura_shared_code fissura_deps::gmsh
                        ${CMAKE_DL_LIBS})
  set_source_files_properties(network/mesher/read_only.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  target_link_options(fissura_mesher PRIVATE LINKER:--as-needed)
  set_target_properties(fissura_mesher PROPERTIES OUTPUT_NAME mesher
                        RUNTIME_OUTPUT_DIRECTORY "$<TARGET_FILE_DIR:fissura>/fissura")
  fissura_set_source_options(fissura_mesher)
  target_compile_options(fissura_mesher PRIVATE $<$<CONFIG:Release>:-O1>)
  add_dependencies(fissura fissura_mesher)
endif()
