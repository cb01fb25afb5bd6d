find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(absl REQUIRED)
find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(Protobuf REQUIRED)
find_package(pugixml REQUIRED)
pkg_check_modules(xxhash REQUIRED IMPORTED_TARGET libxxhash)
pkg_check_modules(zmq REQUIRED IMPORTED_TARGET libzmq)

# Neither ships a CMake or pkg-config file.
find_library(CAF_CORE_LIBRARY caf_core REQUIRED)
find_library(METIS_LIBRARY metis REQUIRED)
