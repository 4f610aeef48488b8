# The Python extension, and the install component `wheel`: what a wheel holds besides the .py files.

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)

file(GLOB extension_sources CONFIGURE_DEPENDS extension/*.c)
Python_add_library(nearpair_python MODULE ${extension_sources})
set_target_properties(nearpair_python PROPERTIES OUTPUT_NAME _core SUFFIX .abi3.so)
target_compile_definitions(nearpair_python PRIVATE Py_LIMITED_API=0x030B0000)
target_link_libraries(nearpair_python PRIVATE nearpair_static)
if(NOT APPLE)
  # Keeps this copy of the library apart from any other in the process.
  target_link_options(nearpair_python PRIVATE LINKER:--exclude-libs,ALL)
endif()

add_custom_target(nearpair_wheel)
add_dependencies(nearpair_wheel nearpair_python)
install(TARGETS nearpair_python LIBRARY DESTINATION nearpair COMPONENT wheel EXCLUDE_FROM_ALL)

if(SKBUILD AND TARGET nearpair_cli)
  add_dependencies(nearpair_wheel nearpair_cli)
  install(TARGETS nearpair_cli RUNTIME DESTINATION ${SKBUILD_SCRIPTS_DIR} COMPONENT wheel)
  install(FILES ${PROJECT_BINARY_DIR}/cli/nearpair.1 DESTINATION ${SKBUILD_DATA_DIR}/share/man/man1
      COMPONENT wheel)
endif()
