# tokenwarp_library(NAME FOLDER [LINKS...]): the sources under FOLDER as the library tokenwarp_NAME.
# LINKS are all that it may depend on.
function(tokenwarp_library name folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp ${folder}/*.hpp)
  add_library(tokenwarp_${name} STATIC ${sources})
  set_target_properties(tokenwarp_${name} PROPERTIES LINKER_LANGUAGE CXX)
  target_include_directories(tokenwarp_${name} PUBLIC ${PROJECT_SOURCE_DIR})
  target_link_libraries(tokenwarp_${name} PUBLIC ${ARGN})
endfunction()
