tokenwarp_library(cli_system system tokenwarp_base tokenwarp_driver_report)
tokenwarp_library(cli_flags flags tokenwarp_base)
target_link_libraries(tokenwarp_cli_flags PRIVATE absl::strings CLI11::CLI11)
target_compile_definitions(tokenwarp_cli_flags PRIVATE TOKENWARP_VERSION="${PROJECT_VERSION}")
tokenwarp_library(cli_reports reports tokenwarp_behaviour tokenwarp_structure tokenwarp_cli_system tokenwarp_transport)
tokenwarp_library(cli_settings settings tokenwarp_cli_system tokenwarp_driver_job tokenwarp_transport)
target_link_libraries(tokenwarp_cli_settings PRIVATE tomlplusplus::tomlplusplus)
add_subdirectory(exports)
tokenwarp_library(cli_commands commands
  tokenwarp_actors
  tokenwarp_driver_job
  tokenwarp_markov
  tokenwarp_product_form
  tokenwarp_cli_exports
  tokenwarp_cli_flags
  tokenwarp_cli_reports
  tokenwarp_cli_settings
  tokenwarp_formats
  tokenwarp_play)

add_executable(tokenwarp main.cpp)
target_link_libraries(tokenwarp PRIVATE tokenwarp_cli_commands)
set_target_properties(tokenwarp PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
