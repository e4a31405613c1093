cmake_minimum_required(VERSION 3.25)
project(ensemble LANGUAGES CXX)

if(NOT TARGET Fissura::fissura)
  find_package(Fissura REQUIRED)
endif()
add_executable(ensemble ensemble.cc)
target_link_libraries(ensemble PRIVATE Fissura::fissura)
