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
wrap_zig(CMAKE_CXX_COMPILER c++ -target ${CMAKE_SYSTEM_PROCESSOR}-macos.11.0 -fno-sanitize=undefined)
wrap_zig(CMAKE_AR ar)
wrap_zig(CMAKE_RANLIB ranlib)
set(CMAKE_INSTALL_NAME_TOOL /bin/false CACHE FILEPATH "") # only installing would run it

# zig has no zlib. It has the header of iconv, but not the stub of its library.
set(CMAKE_DISABLE_FIND_PACKAGE_ZLIB ON)
set(Iconv_LIBRARY ${CMAKE_BINARY_DIR}/libiconv.tbd CACHE FILEPATH "")
set(Iconv_INCLUDE_DIR ${CMAKE_BINARY_DIR} CACHE PATH "")
file(WRITE ${Iconv_LIBRARY} "--- !tapi-tbd
tbd-version: 4
targets: [ x86_64-macos, arm64-macos ]
install-name: /usr/lib/libiconv.2.dylib
exports:
  - targets: [ x86_64-macos, arm64-macos ]
    symbols: [ _iconv, _iconv_close, _iconv_open ]
...
")
