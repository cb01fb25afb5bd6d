cmake_minimum_required(VERSION 3.25)
project(tokenwarp VERSION 1.0.0 LANGUAGES CXX)

include(cmake/settings.cmake)
include(cmake/dependencies.cmake)
include(cmake/rooms.cmake)

add_subdirectory(model)
add_subdirectory(runtime)
add_subdirectory(actors)
add_subdirectory(driver)
add_subdirectory(library)

# A project that embeds this one compiles the program only if it asks for the target `tokenwarp`.
set(on_demand "")
if(NOT PROJECT_IS_TOP_LEVEL AND NOT TOKENWARP_INSTALL)
  set(on_demand EXCLUDE_FROM_ALL)
endif()
add_subdirectory(analysis ${on_demand})
add_subdirectory(cli ${on_demand})

if(PROJECT_IS_TOP_LEVEL OR TOKENWARP_TESTS)
  add_subdirectory(bench)
endif()

if(TOKENWARP_INSTALL)
  include(cmake/install.cmake)
  if(PROJECT_IS_TOP_LEVEL)
    include(cmake/package.cmake)
  endif()
endif()

if(TOKENWARP_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
