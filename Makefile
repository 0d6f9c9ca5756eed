# The targets that people call. They settle the dependencies first and then hand over to
# scripts/build.mk, which asks pkg-config for flags as soon as it is read.

BUILD ?= build
PREFIX ?= /usr/local
JOBS ?= $(shell getconf _NPROCESSORS_ONLN 2>/dev/null || echo 1)

PARALLEL = $(if $(filter -j%,$(MAKEFLAGS)),,-j$(JOBS))
BUILD_MK = --no-print-directory $(PARALLEL) -f scripts/build.mk BUILD=$(BUILD)

.PHONY: all setup demo test coverage lint format library reference install uninstall deb bench gallery \
	aarch64 clean

all:
	@scripts/dependencies check build
	@$(MAKE) $(BUILD_MK) product

setup:
	@scripts/dependencies install build

demo: setup
	@$(MAKE) $(BUILD_MK) product
	$(BUILD)/tookima examples/biped.tk -o biped_frames

# SUITE="a b" runs only those suites, and SKIP="a b" leaves out those suites, and those cases of `command`.
test:
	@scripts/dependencies install build test
	@[ -d tests/gltf/node_modules ] || npm ci --prefix tests/gltf --no-audit --no-fund --silent
	@$(MAKE) $(BUILD_MK) --keep-going suites

# The share of the source's lines that the tests run.
coverage:
	@scripts/dependencies install coverage
	rm -rf $(BUILD)/coverage
	@$(MAKE) test BUILD=$(BUILD)/coverage CFLAGS='-O1 --coverage -fprofile-update=atomic'
	gcovr --root . --exclude tests/ --exclude $(BUILD)/ \
		--gcov-ignore-parse-errors $(BUILD)/coverage

# FILES="a.c b.h" lints or formats only those.
lint format:
	@scripts/dependencies install build test lint
	@$(MAKE) $(BUILD_MK) $@

library reference install uninstall:
	@scripts/dependencies check build
	@$(MAKE) $(BUILD_MK) PREFIX="$(PREFIX)" $@

deb:
	@scripts/dependencies install build deb
	@$(MAKE) $(BUILD_MK) $@

# GROUP="line draw" runs only those.
bench: all
	@scripts/dependencies install test lint bench
	/usr/bin/python3 tests/bench/run.py $(BUILD)/tookima $(GROUP)

# Builds for 64-bit ARM and checks the pins under QEMU. ONLY="random/*" picks some of them.
aarch64:
	@scripts/dependencies install build aarch64
	scripts/check-aarch64 $(BUILD)/aarch64 "$(ONLY)"

gallery: all
	TOOKIMA=$(abspath $(BUILD))/tookima scripts/gallery

clean:
	rm -rf $(BUILD)
