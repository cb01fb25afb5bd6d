# Generated code is a library of its own, and a system header, so that no warning or linter looks at it.
set(generated ${CMAKE_CURRENT_BINARY_DIR}/generated)
file(MAKE_DIRECTORY ${generated})
add_custom_command(
  OUTPUT ${generated}/wire.pb.cc ${generated}/wire.pb.h
  COMMAND protobuf::protoc --cpp_out=${generated} -I ${CMAKE_CURRENT_SOURCE_DIR} wire.proto
  DEPENDS wire.proto)
add_library(tokenwarp_wire STATIC ${generated}/wire.pb.cc)
target_compile_options(tokenwarp_wire PRIVATE -w)
target_include_directories(tokenwarp_wire SYSTEM PUBLIC ${generated})
target_link_libraries(tokenwarp_wire PUBLIC protobuf::libprotobuf-lite)

tokenwarp_library(transport ${CMAKE_CURRENT_SOURCE_DIR} tokenwarp_engines)
target_link_libraries(tokenwarp_transport PRIVATE tokenwarp_wire PkgConfig::zmq)
