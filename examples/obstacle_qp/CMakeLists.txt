cmake_minimum_required(VERSION 3.25)
project(obstacle_qp LANGUAGES CXX)

if(NOT TARGET Fissura::fissura)
  find_package(Fissura REQUIRED)
endif()
add_executable(obstacle_qp obstacle_qp.cc)
target_link_libraries(obstacle_qp PRIVATE Fissura::fissura)
