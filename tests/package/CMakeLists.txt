# The sanitizers would show nothing new here.
if(NOT CMAKE_BUILD_TYPE STREQUAL "Release")
  return()
endif()

foreach(name completion grammar manual schema version)
  # Debian's own interpreter: another one on the PATH would not see Debian's packages.
  add_test(NAME package-${name} COMMAND /usr/bin/python3 -B -m unittest --verbose ${name}_test
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(package-${name} PROPERTIES TIMEOUT 1200 ENVIRONMENT PROGRAM=$<TARGET_FILE:tokenwarp>)
endforeach()
