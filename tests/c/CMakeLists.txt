# The C tests, which see only nearpair.h, and the support code that they share with the fuzzer.

find_sources(support support)
add_library(nearpair_test_support STATIC ${support})
target_include_directories(nearpair_test_support PUBLIC .)
target_link_libraries(nearpair_test_support PUBLIC nearpair_checked ${system_libraries})
if(WIN32)
  target_link_libraries(nearpair_test_support PUBLIC pthread)
  target_compile_options(nearpair_test_support PUBLIC
      -include ${CMAKE_CURRENT_SOURCE_DIR}/support/windows/prelude.h)
endif()
# The tests name only the fields that they set.
target_compile_options(nearpair_test_support PUBLIC -Wno-missing-field-initializers)

if(NOT NEARPAIR_TESTS)
  return()
endif()

# Slow builds run fewer random cases, and other ones.
set(environment "")
file(GLOB tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} test_*.c)
list(TRANSFORM tests REPLACE "^test_(.*)\\.c$" "\\1")
list(REMOVE_ITEM tests thread_start cgroups)
if(WIN32)
  list(APPEND tests thread_start job_limits fma)
  set(job_limits_folder windows/)
  set(fma_folder windows/)
  set(memory_cap_arguments --limit-address-space)
  set(thread_start_link_options LINKER:--wrap=__imp__beginthreadex)
elseif(CMAKE_CROSSCOMPILING_EMULATOR)
  set(environment NEARPAIR_TEST_EFFORT=0.12 NEARPAIR_TEST_SEED=8000)
  set(tests small large sparse neighbors few_queries errors interface) # enough to reach every kernel
elseif(NEARPAIR_SANITIZE)
  set(environment NEARPAIR_TEST_EFFORT=0.12 NEARPAIR_TEST_SEED=16000)
  if(NOT NEARPAIR_SANITIZE MATCHES thread)
    list(REMOVE_ITEM tests concurrency)
  endif()
elseif(CMAKE_SYSTEM_NAME STREQUAL Linux)
  set(memory_cap_arguments --limit-address-space)
endif()
if(CMAKE_SYSTEM_NAME STREQUAL Linux AND NOT CMAKE_CROSSCOMPILING_EMULATOR)
  list(APPEND tests thread_start cgroups)
  set(cgroups_link_options LINKER:--wrap=fopen)
  set(thread_start_link_options LINKER:--wrap=pthread_create)
endif()

set(thread_start_sources ${system}/thread_start.c)

foreach(test ${tests})
  add_executable(test_${test} ${${test}_folder}test_${test}.c ${${test}_sources})
  target_link_libraries(test_${test} PRIVATE nearpair_test_support)
  target_link_options(test_${test} PRIVATE ${${test}_link_options})
  add_test(NAME ${test} COMMAND test_${test} ${${test}_arguments})
  set_tests_properties(${test} PROPERTIES TIMEOUT 900 SKIP_RETURN_CODE 77
      ENVIRONMENT "${environment}")
  if(test MATCHES "concurrency|cancel|sparse|index")
    set_tests_properties(${test} PROPERTIES LABELS threads)
  endif()
endforeach()

# The libraries that others link. On other systems, tests/packaging checks them once installed.
if(WIN32)
  set(kinds shared)
  if(CMAKE_C_COMPILER_ID STREQUAL GNU) # only its archive hides the internal names
    list(APPEND kinds static)
  endif()
  foreach(kind ${kinds})
    add_executable(test_${kind}_library windows/test_linking.c)
    target_link_libraries(test_${kind}_library PRIVATE nearpair::${kind})
    add_test(NAME ${kind}_library COMMAND test_${kind}_library)
  endforeach()
endif()
