# What other projects use: the targets nearpair::nearpair, nearpair::shared and nearpair::static,
# and their installation with the header, a CMake package and a pkg-config file.

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

# The soname changes whenever one of the header's structs does.
set_target_properties(nearpair_shared PROPERTIES
    VERSION ${PROJECT_VERSION} SOVERSION 1 EXPORT_NAME shared)

# A DLL exports what this file lists. Marking the objects instead would make every program that
# links them statically export the names too.
if(WIN32)
  set(header ${PROJECT_SOURCE_DIR}/include/nearpair.h)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${header})
  file(READ ${header} declarations)
  string(REGEX MATCHALL "\nNEARPAIR_API[^(]+" exports "${declarations}")
  list(TRANSFORM exports REPLACE ".*[^a-z0-9_]" "")
  list(JOIN exports "\n" exports)
  file(CONFIGURE OUTPUT nearpair.def CONTENT "EXPORTS\n${exports}\n")
  target_sources(nearpair_shared PRIVATE ${PROJECT_BINARY_DIR}/nearpair.def)
endif()

# An archive ignores visibility, so a program's own names could clash with the library's internal
# ones. The archive for others therefore holds one prelinked object, with those names made local.
set(sealed_objects ${PROJECT_BINARY_DIR}/nearpair.o)
if(APPLE) # Its linker makes hidden names local, and its compiler can join architectures.
  list(TRANSFORM CMAKE_OSX_ARCHITECTURES PREPEND "-arch;" OUTPUT_VARIABLE architectures)
  set(prelink ${CMAKE_C_COMPILER} ${architectures} -nostdlib)
  if(CMAKE_OSX_DEPLOYMENT_TARGET)
    list(APPEND prelink -mmacosx-version-min=${CMAKE_OSX_DEPLOYMENT_TARGET})
  endif()
else()
  set(prelink ${CMAKE_LINKER})
  if(CMAKE_OBJCOPY)
    set(localise COMMAND ${CMAKE_OBJCOPY} --wildcard
        --keep-global-symbol=nearpair_* --keep-global-symbol=__* ${sealed_objects})
  endif()
endif()
if(WIN32 AND NOT CMAKE_C_COMPILER_ID STREQUAL GNU) # LLVM's linker cannot prelink for Windows.
  set(sealed_objects $<TARGET_OBJECTS:nearpair_objects>)
else()
  # The objects' names would not fit on a command line on Windows.
  set(object_list ${PROJECT_BINARY_DIR}/objects-$<CONFIG>.txt)
  file(GENERATE OUTPUT ${object_list}
      CONTENT "\"$<JOIN:$<TARGET_OBJECTS:nearpair_objects>,\"\n\">\"\n")
  add_custom_command(OUTPUT ${sealed_objects}
      COMMAND ${prelink} -r -o ${sealed_objects} @${object_list} ${localise}
      DEPENDS nearpair_objects $<TARGET_OBJECTS:nearpair_objects> VERBATIM)
endif()
set_target_properties(nearpair_objects PROPERTIES INTERPROCEDURAL_OPTIMIZATION OFF)
add_library(nearpair_sealed STATIC ${sealed_objects})
set_target_properties(nearpair_sealed PROPERTIES LINKER_LANGUAGE C OUTPUT_NAME nearpair
    ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/sealed EXPORT_NAME static)
target_include_directories(nearpair_sealed INTERFACE
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(nearpair_sealed PRIVATE ${system_libraries})

add_library(nearpair::shared ALIAS nearpair_shared)
add_library(nearpair::static ALIAS nearpair_sealed)
if(BUILD_SHARED_LIBS)
  add_library(nearpair::nearpair ALIAS nearpair_shared)
else()
  add_library(nearpair::nearpair ALIAS nearpair_sealed)
endif()

option(NEARPAIR_INSTALL "Install the libraries, the header and the command" ${top_level})
if(NOT NEARPAIR_INSTALL)
  return()
endif()

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/nearpair)
install(TARGETS nearpair_shared nearpair_sealed EXPORT nearpair
    INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(FILES include/nearpair.h TYPE INCLUDE)
install(EXPORT nearpair NAMESPACE nearpair:: FILE nearpair-targets.cmake DESTINATION ${package_dir})
write_basic_package_version_file(nearpair-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES cmake/nearpair-config.cmake ${PROJECT_BINARY_DIR}/nearpair-config-version.cmake
    DESTINATION ${package_dir})

# Paths are relative to the .pc file, so that it holds for `cmake --install --prefix` too.
file(RELATIVE_PATH include_from_lib ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/nearpair.pc.in nearpair.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/nearpair.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
