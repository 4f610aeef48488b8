# The Python extension, and the install component `wheel`: what a wheel holds besides the .py files.

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter)
execute_process(OUTPUT_VARIABLE free_threaded_suffix COMMAND ${Python_EXECUTABLE} -c
    "from sysconfig import get_config_var as v; print(end=v('Py_GIL_DISABLED') and v('EXT_SUFFIX') or '')")

# One module serves every Python with a GIL, through the stable ABI, which a free-threaded one
# lacks. On Windows that ABI is a library of its own, which CMake finds from 3.26.
file(GLOB extension_sources CONFIGURE_DEPENDS extension/*.c)
if(WIN32)
  list(APPEND CMAKE_FIND_LIBRARY_SUFFIXES .lib)
endif()
if(WIN32 AND NOT free_threaded_suffix)
  find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.SABIModule NumPy)
  Python_add_library(nearpair_python MODULE USE_SABI 3.11 ${extension_sources})
  set(suffix .pyd)
else()
  find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module NumPy)
  Python_add_library(nearpair_python MODULE ${extension_sources})
  if(free_threaded_suffix)
    target_compile_definitions(nearpair_python PRIVATE Py_GIL_DISABLED=1) # Windows's headers omit it
    set(suffix ${free_threaded_suffix})
  else()
    target_compile_definitions(nearpair_python PRIVATE Py_LIMITED_API=0x030B0000)
    set(suffix .abi3.so)
  endif()
endif()
set_target_properties(nearpair_python PROPERTIES OUTPUT_NAME _core SUFFIX ${suffix})
target_compile_definitions(nearpair_python PRIVATE PY_SSIZE_T_CLEAN)
target_include_directories(nearpair_python SYSTEM PRIVATE ${Python_NumPy_INCLUDE_DIRS})
target_link_libraries(nearpair_python PRIVATE nearpair_tables)

if(WIN32)
  # Python 3.11's headers detect 64 bits only in Microsoft's compiler.
  target_compile_definitions(nearpair_python PRIVATE MS_WIN64=)
elseif(NOT APPLE)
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
