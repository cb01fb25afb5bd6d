# A sanitized program would show nothing new here, and needs rights that the containers lack.
if(NOT CMAKE_BUILD_TYPE STREQUAL "Release")
  return()
endif()

set(check ${CMAKE_CURRENT_SOURCE_DIR}/check $<TARGET_FILE:tokenwarp>)
add_test(NAME deploy-files COMMAND ${check} chart_test compose_files_test dashboards_test)
add_test(NAME deploy-containers COMMAND ${check} image_test alerts_test compose_test pods_test)
add_test(NAME deploy-install COMMAND ${check} install_test)
set_tests_properties(deploy-files deploy-containers deploy-install PROPERTIES TIMEOUT 2400 SKIP_RETURN_CODE 77 RUN_SERIAL ON)
