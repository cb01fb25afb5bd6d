option(TOKENWARP_TESTS "Build the test suite" ${PROJECT_IS_TOP_LEVEL})
option(TOKENWARP_INSTALL "Install the program and the library" ${PROJECT_IS_TOP_LEVEL})
option(TOKENWARP_UNITY "Compile each folder as one file: faster from scratch, slower after an edit" ON)
option(TOKENWARP_WERROR "Treat compiler warnings as errors" OFF)

# In another project, these are that project's choice.
if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
else()
  # But its flags must not change a result.
  add_compile_options(-fno-fast-math)
  add_link_options(-fno-fast-math)
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)

# The program and the shared library are made of the same objects. Hidden names keep their calls direct.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)

# A fused multiply-add rounds differently, and every node must compute the same bits.
add_compile_options(-ffp-contract=off -fno-math-errno -Wall -Wextra -Wshadow)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # When it optimises, GCC 12 raises this wherever an inlined vector is moved with its unused room.
  add_compile_options(-Wno-maybe-uninitialized)
endif()
if(TOKENWARP_WERROR)
  add_compile_options(-Werror)
endif()
