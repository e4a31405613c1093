cmake_minimum_required(VERSION 3.25)
project(custom_law LANGUAGES CXX)

if(NOT TARGET Fissura::fissura)
  find_package(Fissura REQUIRED)
endif()
add_executable(custom_law custom_law.cc)
target_link_libraries(custom_law PRIVATE Fissura::fissura)
target_compile_definitions(custom_law PRIVATE SHEAR_CASE="${CMAKE_CURRENT_SOURCE_DIR}/shear.yaml")
