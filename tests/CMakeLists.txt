find_package(GTest REQUIRED)

# tokenwarp_test(NAME [LINKS...]): the calling folder's sources as the test program NAME_test.
function(tokenwarp_test name)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_executable(${name}_test ${sources})
  tokenwarp_unite(${name}_test ${sources})
  target_link_libraries(${name}_test PRIVATE ${ARGN} GTest::gmock GTest::gtest_main)
  target_compile_definitions(${name}_test PRIVATE TOKENWARP_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  add_test(NAME ${name} COMMAND ${name}_test)
  # The sanitizers make a test up to ten times as slow.
  if(CMAKE_CXX_FLAGS MATCHES "-fsanitize")
    set_tests_properties(${name} PROPERTIES TIMEOUT 3600)
  else()
    set_tests_properties(${name} PROPERTIES TIMEOUT 1200)
  endif()
endfunction()

# The folders mirror the source tree.
file(GLOB lists CONFIGURE_DEPENDS */CMakeLists.txt analysis/*/CMakeLists.txt model/*/CMakeLists.txt runtime/*/CMakeLists.txt)
foreach(list IN LISTS lists)
  cmake_path(GET list PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()
