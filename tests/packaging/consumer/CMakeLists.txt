# Another project, which builds the example against each of the library's targets in each language.
cmake_minimum_required(VERSION 3.18)
project(consumer C CXX)

if(NEARPAIR_SOURCE)
  include(FetchContent) # which calls add_subdirectory
  FetchContent_Declare(nearpair SOURCE_DIR ${NEARPAIR_SOURCE})
  FetchContent_MakeAvailable(nearpair)
else()
  find_package(nearpair ${WANTED_VERSION} REQUIRED)
endif()

configure_file(${EXAMPLE} example.c COPYONLY)
configure_file(${EXAMPLE} example.cpp COPYONLY)
foreach(library nearpair shared static)
  foreach(language c cpp)
    set(program ${library}_${language})
    add_executable(${program} ${PROJECT_BINARY_DIR}/example.${language})
    set_target_properties(${program} PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF CXX_STANDARD 11)
    target_compile_options(${program} PRIVATE -Wall -Wextra -pedantic -Werror)
    target_link_libraries(${program} PRIVATE nearpair::${library})
  endforeach()
endforeach()
