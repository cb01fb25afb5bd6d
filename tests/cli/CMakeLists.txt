tokenwarp_test(cli tokenwarp_cli_commands nlohmann_json::nlohmann_json)
target_compile_definitions(cli_test PRIVATE TOKENWARP_PROGRAM="$<TARGET_FILE:tokenwarp>")
add_dependencies(cli_test tokenwarp bare_loop)
# A port that `free_port` has found stays free only if no other test looks for one meanwhile.
set_tests_properties(cli PROPERTIES RESOURCE_LOCK free_ports)
