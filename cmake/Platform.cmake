# What differs between operating systems. Each system's sources are in folders of its name.

if(MSVC OR CMAKE_C_SIMULATE_ID STREQUAL MSVC)
  message(FATAL_ERROR "On Windows, nearpair needs MinGW-w64, with GCC or clang. Programs built "
                      "with MSVC can use the DLL that it makes.")
endif()

if(WIN32)
  set(system windows)
  set(other_system posix)
  set(system_libraries "")
  add_compile_definitions(_WIN32_WINNT=0x0a00 WIN32_LEAN_AND_MEAN __USE_MINGW_ANSI_STDIO=1)
  add_link_options(-static) # so that nothing needs the compiler's own DLLs
  set(CMAKE_FIND_LIBRARY_SUFFIXES .a)
  set(ZLIB_USE_STATIC_LIBS ON)
  if(CMAKE_SIZEOF_VOID_P EQUAL 4)
    message(FATAL_ERROR "On Windows, nearpair needs a 64-bit compiler.")
  endif()
  set(math_replacements -Dpow=np_pow -Dfma=np_fma) # see src/base/windows/math.c
else()
  set(system posix)
  set(other_system windows)
  find_package(Threads REQUIRED)
  set(system_libraries Threads::Threads m)
  set(pkg_config_libraries "-pthread -lm")
endif()

if(WIN32 AND CMAKE_C_COMPILER_ID STREQUAL GNU)
  # GCC aligns the stack to only 16 bytes there, yet spills wider vectors with aligned moves.
  set(unaligned_moves -Wa,-muse-unaligned-vector-move)
  include(CheckCCompilerFlag)
  check_c_compiler_flag(${unaligned_moves} HAVE_UNALIGNED_MOVES)
  if(NOT HAVE_UNALIGNED_MOVES)
    message(FATAL_ERROR "With GCC on Windows, nearpair needs binutils 2.38 or later.")
  endif()
  # It also checks formats against Microsoft's old printf, and not MinGW's, which is the one used.
  add_compile_options(${unaligned_moves} -Wno-format)
endif()

# Sets `variable` to the C files under the folders, less those of other systems.
function(find_sources variable)
  list(TRANSFORM ARGN APPEND /*.c)
  file(GLOB_RECURSE found CONFIGURE_DEPENDS ${ARGN})
  list(FILTER found EXCLUDE REGEX "/${other_system}/[^/]*$")
  set(${variable} ${found} PARENT_SCOPE)
endfunction()
