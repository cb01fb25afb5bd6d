add_test(NAME network COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/faults $<TARGET_FILE:tokenwarp>)
set_tests_properties(network PROPERTIES TIMEOUT 700 SKIP_RETURN_CODE 77 RUN_SERIAL ON)
