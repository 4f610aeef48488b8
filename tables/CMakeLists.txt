# Reads tables, and works out what their columns mean. It uses the library's threads.

include(CheckCXXSourceCompiles)
set(CMAKE_CXX_STANDARD 17)
check_cxx_source_compiles("#include <charconv>
    int main() { char t[9]{}; double v = 0; std::from_chars(t, t + 9, v);
                 std::to_chars(t, t + 9, v, std::chars_format::fixed); }" HAVE_CHARCONV)
if(NOT HAVE_CHARCONV)
  message(FATAL_ERROR "nearpair reads numbers with C++17's <charconv>, which this compiler lacks: "
                      "see docs/platforms.md. The library alone builds with -DNEARPAIR_CLI=OFF.")
endif()

find_sources(table_sources base bytes columns converter formats points space system text)
add_library(nearpair_tables STATIC ${table_sources} foreign.c kept_rows.c read.c base/decimal.cpp)
set_target_properties(nearpair_tables PROPERTIES CXX_VISIBILITY_PRESET hidden)
target_include_directories(nearpair_tables PUBLIC ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(nearpair_tables PUBLIC nearpair_static ${system_libraries})

# The command then starts sooner, and a wheel does not need a recent libstdc++.
if(NOT NEARPAIR_SANITIZE AND (NOT APPLE OR CMAKE_CXX_COMPILER_ID STREQUAL GNU))
  target_link_options(nearpair_tables INTERFACE -static-libstdc++ -static-libgcc)
endif()

if(NOT WIN32)
  find_package(Iconv REQUIRED)
  target_link_libraries(nearpair_tables PRIVATE Iconv::Iconv)
endif()

find_package(ZLIB QUIET)
if(ZLIB_FOUND)
  target_compile_definitions(nearpair_tables PRIVATE HAVE_ZLIB)
  target_link_libraries(nearpair_tables PRIVATE ZLIB::ZLIB)
else()
  message(WARNING "zlib was not found, so gzipped files will not be read.")
endif()

if(NEARPAIR_FUZZ)
  add_subdirectory(fuzz)
endif()
