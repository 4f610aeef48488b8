# The command, its manual page and its completion. It sees only the library's public header.

option(NEARPAIR_CHARCONV "Convert numbers with C++17's <charconv> where there is one" ON)
include(GNUInstallDirs)

# Reading is a library of its own, so that the fuzzers can link it.
find_sources(reading_sources system base read)
add_library(nearpair_reading STATIC ${reading_sources})
target_include_directories(nearpair_reading PUBLIC .)
target_link_libraries(nearpair_reading PUBLIC nearpair_static ${system_libraries})

find_package(ZLIB QUIET)
if(ZLIB_FOUND)
  target_compile_definitions(nearpair_reading PRIVATE HAVE_ZLIB)
  target_link_libraries(nearpair_reading PRIVATE ZLIB::ZLIB)
else()
  message(WARNING "zlib was not found, so the command will not read gzipped files.")
endif()

# When cross-compiling, a C++ compiler that nobody named would be the host's.
if(NEARPAIR_CHARCONV AND (CMAKE_CXX_COMPILER OR NOT CMAKE_CROSSCOMPILING))
  include(CheckLanguage)
  check_language(CXX)
endif()
if(NEARPAIR_CHARCONV AND CMAKE_CXX_COMPILER)
  enable_language(CXX)
  set(CMAKE_CXX_STANDARD 17)
  include(CheckCXXSourceCompiles)
  check_cxx_source_compiles("#include <charconv>
      int main() { char t[9]{}; double v = 0; std::from_chars(t, t + 9, v);
                   std::to_chars(t, t + 9, v, std::chars_format::fixed); }" HAVE_CHARCONV)
endif()
if(NEARPAIR_CHARCONV AND HAVE_CHARCONV)
  target_sources(nearpair_reading PRIVATE base/decimal_charconv.cpp)
  set_target_properties(nearpair_reading PROPERTIES CXX_STANDARD 17)
  target_compile_definitions(nearpair_reading PRIVATE HAVE_CHARCONV)
  # The command then starts sooner, and a wheel does not need a recent libstdc++.
  set(CMAKE_REQUIRED_LINK_OPTIONS -static-libstdc++ -Werror)
  check_cxx_source_compiles("int main() {}" HAVE_STATIC_LIBSTDCXX)
  unset(CMAKE_REQUIRED_LINK_OPTIONS)
else()
  message(STATUS "Without C++17's <charconv>, the command reads and writes numbers more slowly.")
endif()

file(GLOB command_sources CONFIGURE_DEPENDS *.c query/*.c write/*.c)
add_executable(nearpair_cli ${command_sources})
set_target_properties(nearpair_cli PROPERTIES OUTPUT_NAME nearpair)
target_link_libraries(nearpair_cli PRIVATE nearpair_reading)
if(WIN32) # It starts at wmain, with as much stack as on other systems.
  target_link_options(nearpair_cli PRIVATE -municode LINKER:--stack,8388608)
endif()
if(NEARPAIR_CHARCONV AND HAVE_STATIC_LIBSTDCXX AND NOT NEARPAIR_SANITIZE)
  target_link_options(nearpair_cli PRIVATE -static-libstdc++)
endif()

# The converter is a script beside the command. A wheel has pip write that script instead.
if(NOT SKBUILD)
  set(package_parent ${PROJECT_SOURCE_DIR}/python)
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
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/python/nearpair_convert
      DESTINATION ${CMAKE_INSTALL_DATADIR}/nearpair PATTERN __pycache__ EXCLUDE)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/nearpair.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES nearpair.bash RENAME nearpair
      DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
endif()

if(NEARPAIR_FUZZ)
  add_subdirectory(fuzz)
endif()
