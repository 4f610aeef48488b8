# Read by find_package(nearpair). nearpair::nearpair is the shared library.

include(CMakeFindDependencyMacro)
if(NOT WIN32)
  find_dependency(Threads)
endif()
include(${CMAKE_CURRENT_LIST_DIR}/nearpair-targets.cmake)

if(NOT TARGET nearpair::nearpair)
  add_library(nearpair::nearpair INTERFACE IMPORTED)
  set_target_properties(nearpair::nearpair PROPERTIES INTERFACE_LINK_LIBRARIES nearpair::shared)
endif()
