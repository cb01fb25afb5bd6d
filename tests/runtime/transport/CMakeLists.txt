tokenwarp_test(transport tokenwarp_cluster PkgConfig::zmq)

# Built into every program that has sockets, so that node processes have it too, however they are started.
if(CMAKE_CXX_FLAGS MATCHES "-fsanitize=thread")
  target_sources(tokenwarp_transport INTERFACE ${CMAKE_CURRENT_SOURCE_DIR}/sanitizer/tsan_suppressions.cpp)
endif()
