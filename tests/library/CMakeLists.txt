# These see only what users see: the installed headers, the shared library and the program.
tokenwarp_test(library tokenwarp::tokenwarp nlohmann_json::nlohmann_json Threads::Threads)
target_include_directories(library_test PRIVATE ${PROJECT_SOURCE_DIR})
target_compile_definitions(library_test PRIVATE TOKENWARP_PROGRAM="$<TARGET_FILE:tokenwarp>")
add_dependencies(library_test tokenwarp)

# So that the example gets our warnings and linters.
add_library(embedding_example OBJECT ${PROJECT_SOURCE_DIR}/examples/embedding/shop.cpp)
target_link_libraries(embedding_example PRIVATE tokenwarp::tokenwarp)

# A sanitized library needs a sanitized user, and the fetched copy is built in one way only.
if(NOT CMAKE_BUILD_TYPE STREQUAL "Release")
  return()
endif()

add_test(NAME library-installed COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/installed ${PROJECT_BINARY_DIR})
add_test(NAME library-fetched COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/fetched $<TARGET_FILE:tokenwarp>)
set_tests_properties(library-installed library-fetched PROPERTIES TIMEOUT 2400)
set_tests_properties(library-fetched PROPERTIES RUN_SERIAL ON)
