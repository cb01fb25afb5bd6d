cmake_minimum_required(VERSION 3.25)
project(embedding LANGUAGES CXX)

set(TOKENWARP_URL "" CACHE STRING "A git repository to build Tokenwarp from; empty to use the installed one")
set(TOKENWARP_TAG main CACHE STRING "Its branch, tag or commit")

if(TOKENWARP_URL)
  include(FetchContent)
  FetchContent_Declare(tokenwarp GIT_REPOSITORY ${TOKENWARP_URL} GIT_TAG ${TOKENWARP_TAG})
  FetchContent_MakeAvailable(tokenwarp)
else()
  find_package(tokenwarp 1.0 REQUIRED)
endif()

add_executable(shop shop.cpp)
target_link_libraries(shop PRIVATE tokenwarp::tokenwarp)
