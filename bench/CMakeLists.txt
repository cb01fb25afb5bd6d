# The baseline is what anyone would get from `g++ -O2`, so it takes none of the project's options.
set_directory_properties(PROPERTIES COMPILE_OPTIONS -O2)
add_executable(bare_loop bare_loop.cpp)
set_target_properties(bare_loop PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
