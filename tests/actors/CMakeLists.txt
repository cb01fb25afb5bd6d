tokenwarp_test(actors tokenwarp_actors tokenwarp_test_support)
target_compile_definitions(actors_test PRIVATE TOKENWARP_PROGRAM="$<TARGET_FILE:tokenwarp>")
add_dependencies(actors_test tokenwarp)
