# Defines tokenwarp::tokenwarp, which needs no other package.
include(${CMAKE_CURRENT_LIST_DIR}/tokenwarp-targets.cmake)
