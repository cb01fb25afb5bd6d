tokenwarp_test(transport tokenwarp_cluster PkgConfig::zmq)

# Built into every program that has sockets, so that node processes have it too, however they are started.
if(CMAKE_CXX_FLAGS MATCHES "-fsanitize=thread")
  set(suppressions ${CMAKE_CURRENT_SOURCE_DIR}/sanitizer/tsan_suppressions.cpp)
  target_sources(tokenwarp_transport INTERFACE ${suppressions})
  # The shared library hides its own copy.
  target_sources(library_test PRIVATE ${suppressions})
endif()
