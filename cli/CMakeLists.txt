# The command, its manual page and its completion.

include(GNUInstallDirs)

find_sources(command_sources .)
add_executable(nearpair_cli ${command_sources})
set_target_properties(nearpair_cli PROPERTIES OUTPUT_NAME nearpair)
target_include_directories(nearpair_cli PRIVATE .)
target_link_libraries(nearpair_cli PRIVATE nearpair_tables)
if(WIN32) # It starts at wmain, with as much stack as on other systems.
  target_link_options(nearpair_cli PRIVATE -municode LINKER:--stack,8388608)
endif()

# The converter is a script beside the command. A wheel has pip write that script instead.
if(NOT SKBUILD)
  set(package_parent ${PROJECT_SOURCE_DIR}/python/nearpair)
  configure_file(nearpair-convert.in nearpair-convert @ONLY)
  file(GENERATE OUTPUT $<TARGET_FILE_DIR:nearpair_cli>/nearpair-convert
      INPUT ${CMAKE_CURRENT_BINARY_DIR}/nearpair-convert)
endif()

configure_file(nearpair.1 nearpair.1 @ONLY)
if(NEARPAIR_INSTALL)
  install(TARGETS nearpair_cli)
  file(RELATIVE_PATH package_parent ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/nearpair)
  configure_file(nearpair-convert.in installed/nearpair-convert @ONLY)
  install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/installed/nearpair-convert TYPE BIN)
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/python/nearpair/formats
      DESTINATION ${CMAKE_INSTALL_DATADIR}/nearpair PATTERN __pycache__ EXCLUDE)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/nearpair.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES nearpair.bash RENAME nearpair
      DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
endif()
