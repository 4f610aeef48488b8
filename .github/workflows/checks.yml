name: Checks

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: checks-${{ github.ref }}
  cancel-in-progress: true

jobs:
  everything:
    runs-on: ubuntu-latest
    container:
      image: debian:12 # Its clang-format is the one that the code follows.
      options: --security-opt seccomp=unconfined # for setarch
    timeout-minutes: 60
    steps:
      - name: Install git, so that the checkout is a repository
        run: |
          apt-get update -qq
          apt-get install -qq --no-install-recommends ca-certificates git
          git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      # These compilers' sanitizers crash under the runner's wide address randomisation.
      - run: setarch --addr-no-randomize .ci/run

  # What the job above can only emulate or link.
  native:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04-arm, macos-15, macos-15-intel, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - if: runner.os == 'Windows'
        uses: ./.github/actions/mingw
      - if: runner.os == 'macOS'
        run: printf 'CC=gcc-14\nCXX=g++-14\n' >>"$GITHUB_ENV"
      - run: cmake --preset test -G Ninja
      - run: cmake --build --preset test
      - run: ctest --preset test --parallel 3
