# A toolchain file that links for macOS 11 with zig, which carries that system's headers and stubs.
# Set ZIG to the program, and CMAKE_SYSTEM_PROCESSOR to aarch64 or x86_64.
set(CMAKE_SYSTEM_NAME Darwin)
set(CMAKE_TRY_COMPILE_PLATFORM_VARIABLES ZIG CMAKE_SYSTEM_PROCESSOR)

# CMake wants each tool as one program.
function(wrap_zig variable name)
  set(script ${CMAKE_BINARY_DIR}/zig-${name})
  list(JOIN ARGN " " flags)
  file(WRITE ${script} "#!/bin/sh\nexec '${ZIG}' ${name} ${flags} \"$@\"\n")
  execute_process(COMMAND chmod +x ${script})
  set(${variable} ${script} CACHE FILEPATH "")
endfunction()
wrap_zig(CMAKE_C_COMPILER cc -target ${CMAKE_SYSTEM_PROCESSOR}-macos.11.0 -fno-sanitize=undefined)
wrap_zig(CMAKE_AR ar)
wrap_zig(CMAKE_RANLIB ranlib)
set(CMAKE_INSTALL_NAME_TOOL false) # only installing would run it

# zig has no zlib, and Apple's C++ library for macOS 11 cannot parse doubles.
set(CMAKE_DISABLE_FIND_PACKAGE_ZLIB ON)
set(NEARPAIR_CHARCONV OFF CACHE BOOL "")
