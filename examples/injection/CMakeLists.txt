cmake_minimum_required(VERSION 3.25)
project(injection LANGUAGES CXX)

if(NOT TARGET Fissura::fissura)
  find_package(Fissura REQUIRED)
endif()
add_executable(injection injection.cc)
target_link_libraries(injection PRIVATE Fissura::fissura)
