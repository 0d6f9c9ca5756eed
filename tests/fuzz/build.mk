# Links tests/fuzz/NAME_fuzz.c as $(BUILD)/NAME_fuzz. Call it through scripts/fuzz.

CC := clang
SANITIZE := address,undefined,float-cast-overflow,fuzzer-no-link
CFLAGS := -O1 -gline-tables-only
# Mapping the usual stack for each world would take longer than most runs.
CPPFLAGS := -DFUEL_PER_INSTANT=400000 -DSTACK_SLOTS=8192

include scripts/build.mk

# Tracing comparisons finds magic words, but doubles the cost of a loop. Only small readers get it.
READERS := app/api/events app/verify/replay_file app/viewer/request runtime/data/%
$(filter-out $(READERS:%=$(BUILD)/%.o),$(LIBRARY_OBJECTS)): CFLAGS += -fno-sanitize-coverage=trace-cmp

.SECONDARY:
$(BUILD)/%_fuzz: $(BUILD)/tests/fuzz/%_fuzz.o $(BUILD)/tests/fuzz/sandbox.o $(LIBRARY_OBJECTS)
	$(CC) $(SANITIZERS) -fsanitize=fuzzer -o $@ $^ $(LIBRARIES)
$(BUILD)/script_fuzz $(BUILD)/verify_fuzz: $(BUILD)/tests/fuzz/mutator.o
$(BUILD)/editing_fuzz: $(BUILD)/app/command/lsp/framing.o
$(BUILD)/request_fuzz: $(BUILD)/app/viewer/request.o

-include $(wildcard $(BUILD)/tests/fuzz/*.d)
