# `cmake --install` gives a relocatable package for find_package(Fissura).

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)
set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/Fissura")

install(TARGETS fissura EXPORT FissuraTargets INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
if(TARGET fissura_mesher)
  install(TARGETS fissura_mesher DESTINATION "${CMAKE_INSTALL_LIBDIR}/fissura")
endif()
install(DIRECTORY include/fissura TYPE INCLUDE)
install(DIRECTORY examples doc DESTINATION "${CMAKE_INSTALL_DATADIR}/fissura"
        PATTERN "*_results" EXCLUDE PATTERN __pycache__ EXCLUDE PATTERN "build*" EXCLUDE)
install(FILES LICENSE README.md CHANGELOG.md CITATION.cff CONTRIBUTING.md
        DESTINATION "${CMAKE_INSTALL_DATADIR}/fissura")
install(EXPORT FissuraTargets NAMESPACE Fissura:: DESTINATION "${package_dir}")
write_basic_package_version_file(FissuraConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/FissuraConfig.cmake cmake/PublicDependencies.cmake
              "${PROJECT_BINARY_DIR}/FissuraConfigVersion.cmake" DESTINATION "${package_dir}")

if(TARGET fissura_cli)
  set_target_properties(fissura_cli PROPERTIES INSTALL_RPATH "$ORIGIN/../${CMAKE_INSTALL_LIBDIR}")
  install(TARGETS fissura_cli)
endif()
