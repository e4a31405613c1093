cmake_minimum_required(VERSION 3.25)
project(tunnel LANGUAGES CXX)

if(NOT TARGET Fissura::fissura)
  find_package(Fissura REQUIRED)
endif()
add_executable(tunnel tunnel.cc)
target_link_libraries(tunnel PRIVATE Fissura::fissura)
