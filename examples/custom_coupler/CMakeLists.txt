cmake_minimum_required(VERSION 3.25)
project(custom_coupler LANGUAGES CXX)

if(NOT TARGET Fissura::fissura)
  find_package(Fissura REQUIRED)
endif()
add_executable(custom_coupler custom_coupler.cc)
target_link_libraries(custom_coupler PRIVATE Fissura::fissura)
