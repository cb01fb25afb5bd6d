tokenwarp_library(fuzz_targets ${CMAKE_CURRENT_SOURCE_DIR}/targets tokenwarp_cluster)
target_link_libraries(tokenwarp_fuzz_targets PRIVATE PkgConfig::xxhash PkgConfig::zstd)
tokenwarp_test(fuzz tokenwarp_fuzz_targets)

if(CMAKE_CXX_FLAGS MATCHES "-fsanitize=fuzzer")
  # Coverage is to count the parsers alone.
  target_compile_options(tokenwarp_fuzz_targets PRIVATE -fno-sanitize=fuzzer-no-link)
  foreach(name language importers wire checkpoints)
    add_executable(${name}_fuzzer libfuzzer/entry.cpp)
    target_compile_definitions(${name}_fuzzer PRIVATE TOKENWARP_FUZZ_TARGET=${name})
    target_link_libraries(${name}_fuzzer PRIVATE tokenwarp_fuzz_targets -fsanitize=fuzzer)
  endforeach()
else()
  # Only compiled, so that it is linted and cannot rot.
  add_library(fuzz_entry OBJECT libfuzzer/entry.cpp)
  target_compile_definitions(fuzz_entry PRIVATE TOKENWARP_FUZZ_TARGET=language)
  target_include_directories(fuzz_entry PRIVATE ${PROJECT_SOURCE_DIR})
endif()
