tokenwarp_test(compatibility tokenwarp_actors nlohmann_json::nlohmann_json)
target_sources(compatibility_test PRIVATE ../cli/program.cpp)
target_compile_definitions(compatibility_test PRIVATE TOKENWARP_PROGRAM="$<TARGET_FILE:tokenwarp>")
add_dependencies(compatibility_test tokenwarp)
