cmake_minimum_required(VERSION 3.25)
project(monolithic LANGUAGES CXX)

if(NOT TARGET Fissura::fissura)
  find_package(Fissura REQUIRED)
endif()
add_executable(monolithic monolithic.cc)
target_link_libraries(monolithic PRIVATE Fissura::fissura)
