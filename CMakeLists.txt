cmake_minimum_required(VERSION 3.25)
project(tokenwarp VERSION 1.0.0 LANGUAGES CXX)

include(cmake/settings.cmake)
include(cmake/dependencies.cmake)
include(cmake/rooms.cmake)

add_subdirectory(model)
add_subdirectory(runtime)
add_subdirectory(actors)
add_subdirectory(analysis)
add_subdirectory(driver)
add_subdirectory(cli)
add_subdirectory(bench)

if(TOKENWARP_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
