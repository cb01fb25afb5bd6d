# Installs the program and all that comes with it. The library has its own rules.
include(GNUInstallDirs)

set(generated ${PROJECT_BINARY_DIR}/generated)
file(MAKE_DIRECTORY ${generated})
add_custom_target(installable ALL)
add_dependencies(installable tokenwarp_shared)

# tokenwarp_install_printed(FILE FOLDER ARGUMENTS...): installs what the program prints for the arguments.
function(tokenwarp_install_printed file folder)
  add_custom_command(OUTPUT ${generated}/${file}
    COMMAND tokenwarp ${ARGN} > ${generated}/${file}
    DEPENDS tokenwarp
    VERBATIM)
  target_sources(installable PRIVATE ${generated}/${file})
  install(FILES ${generated}/${file} DESTINATION ${folder} COMPONENT program)
endfunction()

install(TARGETS tokenwarp COMPONENT program)
tokenwarp_install_printed(tokenwarp.1 ${CMAKE_INSTALL_MANDIR}/man1 manual)
tokenwarp_install_printed(tokenwarp.bash ${CMAKE_INSTALL_DATADIR}/bash-completion/completions completion bash)
tokenwarp_install_printed(_tokenwarp ${CMAKE_INSTALL_DATADIR}/zsh/site-functions completion zsh)
tokenwarp_install_printed(tokenwarp.fish ${CMAKE_INSTALL_DATADIR}/fish/vendor_completions.d completion fish)

# These keep the checkout's layout, so that the paths in the help and the links in the docs hold.
set(data_folders examples bench/models config editors schema)
install(FILES README.md LICENSE TYPE DOC COMPONENT program)
install(DIRECTORY docs TYPE DOC COMPONENT program)
cmake_path(RELATIVE_PATH CMAKE_INSTALL_FULL_DATADIR BASE_DIRECTORY ${CMAKE_INSTALL_FULL_DOCDIR} OUTPUT_VARIABLE docs_to_data)
foreach(folder IN LISTS data_folders)
  install(DIRECTORY ${folder}/ DESTINATION ${CMAKE_INSTALL_DATADIR}/tokenwarp/${folder} COMPONENT program
    PATTERN build EXCLUDE)
  string(REGEX MATCH "^[^/]+" top ${folder})
  file(CREATE_LINK ${docs_to_data}/tokenwarp/${top} ${generated}/${top} SYMBOLIC)
  install(FILES ${generated}/${top} TYPE DOC COMPONENT program)
endforeach()
