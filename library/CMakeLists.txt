# libtokenwarp.so. It holds the rooms that it needs, and shows none of them or of their dependencies.
file(GLOB sources CONFIGURE_DEPENDS *.cpp *.hpp)
file(GLOB headers CONFIGURE_DEPENDS include/tokenwarp/*.hpp)
set(exports ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)

add_library(tokenwarp_shared SHARED ${sources})
add_library(tokenwarp::tokenwarp ALIAS tokenwarp_shared)
tokenwarp_unite(tokenwarp_shared ${sources})
target_sources(tokenwarp_shared PUBLIC FILE_SET HEADERS BASE_DIRS include FILES ${headers})
target_compile_features(tokenwarp_shared PUBLIC cxx_std_20)
target_compile_definitions(tokenwarp_shared PRIVATE TOKENWARP_VERSION="${PROJECT_VERSION}")
target_link_libraries(tokenwarp_shared PRIVATE tokenwarp_driver_job)
target_link_options(tokenwarp_shared PRIVATE LINKER:--version-script=${exports})
set_target_properties(tokenwarp_shared PROPERTIES
  OUTPUT_NAME tokenwarp
  EXPORT_NAME tokenwarp
  VERSION ${PROJECT_VERSION}
  SOVERSION 1
  LINK_DEPENDS ${exports})

if(NOT TOKENWARP_INSTALL)
  return()
endif()

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/tokenwarp)
install(TARGETS tokenwarp_shared EXPORT tokenwarp
  LIBRARY COMPONENT library
  FILE_SET HEADERS COMPONENT library
  INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT tokenwarp NAMESPACE tokenwarp:: FILE tokenwarp-targets.cmake
  DESTINATION ${package_folder} COMPONENT library)
write_basic_package_version_file(tokenwarp-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES tokenwarp-config.cmake ${CMAKE_CURRENT_BINARY_DIR}/tokenwarp-config-version.cmake
  DESTINATION ${package_folder} COMPONENT library)
