cmake_minimum_required(VERSION 3.25)
project(dealii_mesh LANGUAGES CXX)

if(NOT TARGET Fissura::fissura)
  find_package(Fissura REQUIRED)
endif()
add_executable(dealii_mesh dealii_mesh.cc)
target_link_libraries(dealii_mesh PRIVATE Fissura::fissura)
