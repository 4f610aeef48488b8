# The everyday commands, in front of CMake. WERROR=ON makes warnings errors.
BUILD ?= build
VENV ?= .venv
PYTHON ?= python3
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)
WERROR ?= OFF
FUZZ_SECONDS ?= 60
MAKEFLAGS += --no-print-directory

export NEARPAIR_COMMAND ?= $(abspath $(BUILD))/nearpair

# $(call configure,folder,options), and likewise compile and then ctest.
configure = cmake -S . -B $(1) --log-level=WARNING -DNEARPAIR_WERROR=$(WERROR) $(2)
compile = $(call configure,$(1),$(2)) && cmake --build $(1) --parallel $(JOBS)
ctest = $(call compile,$(1),-DNEARPAIR_TESTS=ON $(2)) && \
	cd $(1) && ctest --parallel $(JOBS) --output-on-failure --no-tests=error
# Instrumented kernels take many times longer to compile with their inlining forced.
QUICK = -O2 -Dalways_inline=
sanitized = -DNEARPAIR_SANITIZE=$(1) -DCMAKE_C_FLAGS_RELEASE='$(QUICK)' -DCMAKE_CXX_FLAGS_RELEASE=-O1
CLANG = -DCMAKE_C_COMPILER=clang -DCMAKE_CXX_COMPILER=clang++
ASAN = address,undefined
CHECKING_EXTRAS = test,lint
SIDE_BY_SIDE = -n $(JOBS) --dist loadfile
C_FILES = $(shell git ls-files '*.c' '*.h' '*.cpp')
WINDOWS_SOURCES = $(shell git ls-files '*/windows/*.c')

.PHONY: all demo package test test-c test-python test-sanitize test-sanitize-command \
	test-threads test-neon test-windows test-windows-quick check-macos fuzz test-packaging \
	lint lint-c lint-python bench-setup bench bench-algorithms bench-paths bench-dask clean

all:
	$(call compile,$(BUILD))

demo: all
	$(BUILD)/nearpair closest -k 10 --id name examples/cities.csv

# Some of the tests' packages come only as source, and build in this venv.
$(VENV)/ready:
	$(PYTHON) -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --upgrade numpy scikit-build-core setuptools wheel
	touch $@

# Installs the checkout into the venv. The build folder is kept, so that a second run is quick, and
# the library's objects are those of `all`.
install_with = CMAKE_BUILD_PARALLEL_LEVEL=$(JOBS) $(VENV)/bin/pip install --quiet --no-compile \
	--no-build-isolation --config-settings=build-dir=$(BUILD)/package \
	--config-settings=cmake.define.NEARPAIR_OBJECTS_FROM=$(abspath $(BUILD)) \
	--config-settings=cmake.define.NEARPAIR_WERROR=$(WERROR) '.[$(1)]'

package: all $(VENV)/ready
	$(call install_with,$(CHECKING_EXTRAS))

# Side by side, since each half leaves cores idle at times.
test:
	$(MAKE) -j2 test-c test-python

test-c: all
	$(call ctest,$(BUILD))

test-python: package
	$(VENV)/bin/python -m pytest -q -rs tests -m 'not slow' $(SIDE_BY_SIDE) $(PYTEST_ARGS)

test-sanitize:
	$(call ctest,$(BUILD)/sanitize,$(CLANG) $(call sanitized,$(ASAN)))

# All the command's tests, the slow ones included.
# A sanitizer's own status would be 1, which the tests take for a refused file.
test-sanitize-command: package
	$(call compile,$(BUILD)/sanitize,$(CLANG) $(call sanitized,$(ASAN)))
	NEARPAIR_COMMAND=$(abspath $(BUILD))/sanitize/nearpair ASAN_OPTIONS=exitcode=99 \
		UBSAN_OPTIONS=exitcode=99 $(VENV)/bin/python -m pytest -q tests/cli $(PYTEST_ARGS)

test-threads:
	$(call ctest,$(BUILD)/threads,-DNEARPAIR_CLI=OFF $(call sanitized,thread)) -L threads

test-neon:
	$(call ctest,$(BUILD)/neon,-DNEARPAIR_CLI=OFF -DCMAKE_TOOLCHAIN_FILE=tests/c/aarch64.cmake)

# $(call for_windows,folder,options), and then $(call under_wine,folder) COMMAND.
for_windows = $(call configure,$(1),-DCMAKE_TOOLCHAIN_FILE=tests/c/windows.cmake \
	-DNEARPAIR_TESTS=ON $(2)) && cmake --build $(1) --parallel $(JOBS)
under_wine = NATIVE_COMMAND=$(NEARPAIR_COMMAND) NEARPAIR_COMMAND=$(abspath $(1))/nearpair.exe \
	tests/wine/session $(BUILD)/wine
WINE_CTEST = ctest --parallel $(JOBS) --output-on-failure --no-tests=error
WINE_PYTEST = $(VENV)/bin/python -m pytest -q -rs $(SIDE_BY_SIDE) $(PYTEST_ARGS)

# The converter's tests need WINDOWS_PYTHON: a python.exe with pandas and the extra `formats`.
test-windows: all package
	$(call for_windows,$(BUILD)/windows)
	$(call under_wine,$(BUILD)/windows) env -C $(BUILD)/windows $(WINE_CTEST)
	$(call under_wine,$(BUILD)/windows) $(WINE_PYTEST) tests/cli

# Less inlining, no assertions, fewer random cases, and the tests that bear most on the system.
QUICK_C_TESTS = small dense errors interface job_limits fma static_library shared_library
test-windows-quick: all package
	$(call for_windows,$(BUILD)/windows-quick,-DNEARPAIR_ASSERTIONS=OFF \
		-DCMAKE_C_FLAGS_RELEASE='-O1 -Dalways_inline=') \
		--target nearpair_cli $(QUICK_C_TESTS:%=test_%)
	NEARPAIR_TEST_EFFORT=0.12 $(call under_wine,$(BUILD)/windows-quick) \
		env -C $(BUILD)/windows-quick $(WINE_CTEST) -R '^($(subst $() ,|,$(QUICK_C_TESTS)))$$'
	$(call under_wine,$(BUILD)/windows-quick) $(WINE_PYTEST) \
		$(patsubst %,tests/cli/test_%.py,windows process output numbers)

# Compiles and links, unoptimised. Nothing is run.
ZIG = $(shell $(VENV)/bin/python -c 'import ziglang; print(ziglang.__path__[0])')/zig
for_macos = $(call compile,$(BUILD)/macos-$(1),-DCMAKE_TOOLCHAIN_FILE=tests/c/macos.cmake \
	-DZIG=$(ZIG) -DCMAKE_SYSTEM_PROCESSOR=$(1) -DCMAKE_C_FLAGS_RELEASE='-O0 -g0')
$(VENV)/has-zig: $(VENV)/ready
	$(VENV)/bin/pip install --quiet 'ziglang~=0.17.1'
	touch $@
check-macos: $(VENV)/has-zig
	$(call for_macos,aarch64)
	$(call for_macos,x86_64)

# Builds and installs every kind of package outside the checkout, and uses it.
test-packaging: all $(VENV)/ready
	$(call install_with,packaging)
	$(VENV)/bin/python -m pytest -q --confcutdir tests/packaging tests/packaging/check_*.py \
		$(PYTEST_ARGS)

fuzz:
	$(call compile,$(BUILD)/fuzz,$(CLANG) -DNEARPAIR_FUZZ=ON $(call sanitized,$(ASAN)))
	tests/fuzz/run $(BUILD)/fuzz $(FUZZ_SECONDS) $(JOBS)

lint: lint-python lint-c

lint-python: package
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy --strict

# clang-tidy reads the compiler's flags from a build that has every option on.
lint-c: $(VENV)/ready
	clang-format --dry-run --Werror $(C_FILES)
	$(call configure,$(BUILD)/lint,$(CLANG) -DNEARPAIR_TESTS=ON -DNEARPAIR_FUZZ=ON \
		-DNEARPAIR_PYTHON=ON -DPython_EXECUTABLE=$(abspath $(VENV))/bin/python)
	echo $(filter-out %.h $(WINDOWS_SOURCES),$(C_FILES)) | \
		xargs -n 1 -P $(JOBS) clang-tidy --quiet -p $(BUILD)/lint --extra-arg=-I$(CURDIR)/src
	printf '%s\n' $(WINDOWS_SOURCES) | xargs -I FILE -P $(JOBS) clang-tidy --quiet \
		--checks=-performance-no-int-to-ptr FILE -- --target=x86_64-w64-mingw32 -Iinclude -Isrc \
		-I. -Icli -Itests/c -D_GNU_SOURCE -include tests/c/support/windows/prelude.h

# Of wordllama, only its vectors are read.
bench-setup: all $(VENV)/ready
	$(call install_with,bench)
	$(VENV)/bin/pip install --quiet --no-deps wordllama

# Corrfunc builds from source and needs GSL. The benchmark runs without it.
bench: bench-setup
	$(VENV)/bin/pip install --quiet Corrfunc >/dev/null 2>&1 || echo "Corrfunc did not install."
	$(VENV)/bin/python bench/run.py $(BENCH_ARGS)
	$(if $(BENCH_ARGS),,$(VENV)/bin/python bench/algorithms.py speed)

bench-algorithms: bench-setup
	$(VENV)/bin/python bench/algorithms.py $(BENCH_ARGS)

# A second build of the package, in which each fast path can be forced or switched off.
bench-paths: bench-setup
	CMAKE_BUILD_PARALLEL_LEVEL=$(JOBS) $(VENV)/bin/pip install --quiet --no-build-isolation --no-deps \
		--upgrade --target $(BUILD)/switched --config-settings=build-dir=$(BUILD)/switched-build \
		--config-settings=cmake.define.NEARPAIR_SWITCHES=ON .
	PYTHONPATH=$(BUILD)/switched $(VENV)/bin/python bench/paths.py $(BENCH_ARGS)

bench-dask: bench-setup
	$(VENV)/bin/python bench/cluster.py $(BENCH_ARGS)

clean:
	rm -rf $(BUILD) $(VENV)
