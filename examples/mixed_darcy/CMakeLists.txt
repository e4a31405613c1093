cmake_minimum_required(VERSION 3.25)
project(mixed_darcy LANGUAGES CXX)

if(NOT TARGET Fissura::fissura)
  find_package(Fissura REQUIRED)
endif()
add_executable(mixed_darcy mixed_darcy.cc)
target_link_libraries(mixed_darcy PRIVATE Fissura::fissura)
