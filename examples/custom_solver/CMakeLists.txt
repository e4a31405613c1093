cmake_minimum_required(VERSION 3.25)
project(custom_solver LANGUAGES CXX)

if(NOT TARGET Fissura::fissura)
  find_package(Fissura REQUIRED)
endif()
add_executable(custom_solver custom_solver.cc)
target_link_libraries(custom_solver PRIVATE Fissura::fissura)
