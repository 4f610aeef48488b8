name: MinGW-w64
description: Puts MSYS2's GCC and zlib on the PATH of the later steps.

runs:
  using: composite
  steps:
    - id: msys2
      uses: msys2/setup-msys2@v2
      with:
        msystem: UCRT64
        pacboy: gcc:p ninja:p zlib:p
    - shell: pwsh
      env:
        PREFIX: ${{ steps.msys2.outputs.msys2-location }}\ucrt64
      run: |
        Add-Content $env:GITHUB_PATH "$env:PREFIX\bin"
        Add-Content $env:GITHUB_ENV CC=gcc, CXX=g++, "CMAKE_PREFIX_PATH=$env:PREFIX"
