# Compiles, links and lints. Call it through the Makefile.
#
# WERROR=1 makes warnings in the source errors; SANITIZE=address,undefined adds sanitizers.

.SUFFIXES:
.DELETE_ON_ERROR:
.PHONY: product suites lint format

CFLAGS ?= -O2 -g
GENERATED := $(BUILD)/generated

LINKED_PACKAGES := libpng libdeflate freetype2 jansson expat ode sleef stb
# Only runtime/frame/font.c sees the headers of these.
TEXT_PACKAGES := harfbuzz fribidi fontconfig
TEXT_HEADERS := $(patsubst -I%,-isystem %,$(shell pkg-config --cflags $(TEXT_PACKAGES)))
# assimp is loaded only when a script imports a file, and libmicrohttpd only by the viewer. The
# command alone links libjpeg.
HEADER_PACKAGES := assimp libmicrohttpd libjpeg check

WARNINGS := -Wall -Wextra -Wpedantic -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wvla \
	-Wformat=2 -Wundef -Wfloat-conversion -Wwrite-strings $(if $(WERROR),-Werror)
SANITIZERS := $(if $(SANITIZE),-fsanitize=$(SANITIZE) -fno-sanitize-recover=all)
# POSIX with the common extensions, which each C library offers under a name of its own.
TARGET := $(shell $(CC) -dumpmachine)
FEATURES := -D_XOPEN_SOURCE=700 \
	$(if $(findstring darwin,$(TARGET))$(findstring macos,$(TARGET)),-D_DARWIN_C_SOURCE,-D_DEFAULT_SOURCE)
# Fused multiply-adds would make results depend on the compiler and the processor.
LANGUAGE := -std=c11 $(FEATURES) -ffp-contract=off -fno-math-errno \
	-pthread -I. -isystem $(GENERATED) \
	$(patsubst -I%,-isystem %,$(shell pkg-config --cflags $(LINKED_PACKAGES)) \
		$(foreach package,$(HEADER_PACKAGES),$(shell pkg-config --cflags $(package) 2>/dev/null)))
# The peer of the suite of that name.
MUJOCO := -lmujoco
LIBRARIES := $(shell pkg-config --libs $(LINKED_PACKAGES) $(TEXT_PACKAGES)) -lunistring -lm -ldl -pthread

# A file named *_avx2.c or *_avx512.c may use those instructions; its caller asks the processor first.
ifneq ($(filter x86_64%,$(TARGET)),)
instruction_set = $(if $(filter %_avx2.c,$1),-mavx2 -mbmi2) \
	$(if $(filter %_avx512.c,$1),-mavx512f -mavx512bw -mavx512dq -mavx512vl -mbmi2)
endif

files_in = $(sort $(shell find $1 -name '$2'))
COMMAND_SOURCES := $(call files_in,app/command app/viewer,*.c)
LIBRARY_SOURCES := $(filter-out $(COMMAND_SOURCES),$(call files_in,runtime render esm grammar verify stats film app,*.c))
SUITE_SOURCES := $(call files_in,tests/unit,*_test.c)
SUITES := $(patsubst %_test.c,%,$(notdir $(SUITE_SOURCES)))
TEST_SOURCES := $(call files_in,tests/unit tests/support,*.c)
GENERATED_SOURCES := $(addprefix $(GENERATED)/,font_files.c library_files.c builtin_tables.c \
	page_files.c lexer.c parser.c)
GENERATED_HEADERS := $(GENERATED)/parser.h

objects_of = $(patsubst %.c,$(BUILD)/%.o,$1)
LIBRARY_OBJECTS := $(call objects_of,$(LIBRARY_SOURCES)) $(GENERATED_SOURCES:.c=.o)
COMMAND_OBJECTS := $(call objects_of,$(COMMAND_SOURCES))
TEST_OBJECTS := $(call objects_of,$(TEST_SOURCES))

product: $(BUILD)/tookima

$(BUILD)/tookima: $(COMMAND_OBJECTS) $(LIBRARY_OBJECTS)
	$(CC) $(CFLAGS) $(SANITIZERS) $(LDFLAGS) -o $@ $^ $(LIBRARIES)

$(BUILD)/run_tests: $(TEST_OBJECTS) $(LIBRARY_OBJECTS) \
	$(call objects_of,$(addprefix app/viewer/,cache.c request.c))
	$(CC) $(CFLAGS) $(SANITIZERS) $(LDFLAGS) -o $@ $^ $(LIBRARIES) $(shell pkg-config --libs check) $(MUJOCO)

$(BUILD)/runtime/frame/font.o tidy/runtime/frame/font.c: private LANGUAGE += $(TEXT_HEADERS)
$(TEST_OBJECTS): WARNINGS := -Wall
$(BUILD)/%.o: %.c | $(GENERATED_HEADERS)
	@mkdir -p $(@D)
	$(CC) $(LANGUAGE) $(call instruction_set,$<) $(WARNINGS) $(SANITIZERS) $(CPPFLAGS) $(CFLAGS) \
		-MMD -MP -c $< -o $@

$(GENERATED)/%.o: $(GENERATED)/%.c | $(GENERATED_HEADERS)
	$(CC) $(LANGUAGE) $(SANITIZERS) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c $< -o $@

$(GENERATED)/font_files.c: scripts/embed
	@mkdir -p $(@D)
	scripts/embed embedded_fonts "$$(scripts/dependencies font)" >$@

$(GENERATED)/page_files.c: $(wildcard stats/report/page/*) stats/report/page scripts/embed
	@mkdir -p $(@D)
	scripts/embed embedded_page $(sort $(wildcard stats/report/page/*)) >$@

$(GENERATED)/lexer.c: grammar/lexer.l
	@mkdir -p $(@D)
	flex -o $@ $<

$(GENERATED)/parser.c: $(GENERATED)/parser.h
	touch $@
$(GENERATED)/parser.h: grammar/parser.y
	@mkdir -p $(@D)
	bison -Wall $(if $(WERROR),-Werror) --defines=$@ -o $(GENERATED)/parser.c $<

# The next lists depend on which files there are, so each is rewritten only when it changes.
replace_if_changed = if cmp -s $@.new $@; then rm $@.new; else mv $@.new $@; fi

$(GENERATED)/library_files.c: FORCE
	@mkdir -p $(@D)
	@scripts/embed embedded_library $(sort $(wildcard runtime/library/*.tk)) >$@.new
	@$(replace_if_changed)

$(GENERATED)/builtin_tables.c: FORCE
	@mkdir -p $(@D)
	@scripts/list-builtins $(LIBRARY_SOURCES) >$@.new
	@$(replace_if_changed)

# tests/unit/**/NAME_test.c defines NAME_suite.
$(BUILD)/tests/support/main.o: $(GENERATED)/suites.inc
$(GENERATED)/suites.inc: FORCE
	@mkdir -p $(@D)
	@printf 'SUITE(%s)\n' $(SUITES) >$@.new
	@$(replace_if_changed)
FORCE:

# Suites run side by side, the long ones first. MAKEFLAGS is cleared for those that call make.
LONG_SUITES := command limits docs scripts pieces verifier
SUITE ?= $(LONG_SUITES) $(filter-out $(LONG_SUITES),$(SUITES))
suites: $(addprefix suite/,$(filter-out $(SKIP),$(SUITE)))
suite/%: $(BUILD)/tookima $(BUILD)/run_tests
	@report=$$(MAKEFLAGS= CK_RUN_SUITE=$* TOOKIMA=$(abspath $<) $(BUILD)/run_tests 2>&1); status=$$?; \
		echo "$*: $$(echo "$$report" | grep -v '^Running suite')"; exit $$status

FILES ?= $(call files_in,runtime render esm grammar verify stats film app tests examples,*.[ch]) \
	$(call files_in,tests python examples,*.py) editors/vscode/extension.js \
	stats/report/page/charts.js

C_FILES = $(filter %.c %.h,$(FILES))
# These are older than the check of Python.
UNLINTED := tests/bench/run.py tests/bench/peers/line.py tests/command/page.py \
	tests/support/browser.py $(addprefix tests/viewer/,measure.py page.py routes.py viewer.py)
PYTHON_FILES = $(filter-out $(UNLINTED),$(filter %.py,$(FILES)))

format:
	clang-format -i $(C_FILES)

lint: $(addprefix tidy/,$(filter %.c,$(FILES)))
	scripts/check-includes
	$(if $(C_FILES),clang-format --dry-run -Werror $(C_FILES))
	$(if $(PYTHON_FILES),flake8 --max-line-length 100 $(PYTHON_FILES))
	$(if $(filter python/%,$(PYTHON_FILES)),/usr/bin/python3 -m mypy --strict --ignore-missing-imports \
		--cache-dir $(BUILD)/mypy python/tookima examples/python)
	$(if $(filter %.js,$(FILES)),NODE_PATH=/usr/share/nodejs eslint -f unix $(filter %.js,$(FILES)))
	$(if $(filter editors/%.js,$(FILES)),tsc -p editors/vscode/jsconfig.json)
	$(if $(filter stats/%.js,$(FILES)),tsc -p stats/report/jsconfig.json)

tidy/%: $(GENERATED_HEADERS) $(GENERATED)/suites.inc
	@report=$$(clang-tidy --quiet $* -- $(LANGUAGE) $(call instruction_set,$*) 2>&1) \
		|| { echo "$$report"; exit 1; }

$(VERBOSE).SILENT:
-include $(patsubst %.o,%.d,$(LIBRARY_OBJECTS) $(COMMAND_OBJECTS) $(TEST_OBJECTS))

-include scripts/install.mk
