if(NOT TARGET Fissura::fissura)
  include("${CMAKE_CURRENT_LIST_DIR}/PublicDependencies.cmake")
  include("${CMAKE_CURRENT_LIST_DIR}/FissuraTargets.cmake")
endif()
