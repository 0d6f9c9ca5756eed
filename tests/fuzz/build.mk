# Links tests/fuzz/NAME_fuzz.c as $(BUILD)/NAME_fuzz. Call it through scripts/fuzz.

CC := clang
SANITIZE := address,undefined,float-cast-overflow,fuzzer-no-link
CFLAGS := -O1 -gline-tables-only
CPPFLAGS := -DFUEL_PER_INSTANT=400000

include scripts/build.mk

.SECONDARY:
$(BUILD)/%_fuzz: $(BUILD)/tests/fuzz/%_fuzz.o $(BUILD)/tests/fuzz/sandbox.o $(LIBRARY_OBJECTS)
	$(CC) $(SANITIZERS) -fsanitize=fuzzer -o $@ $^ $(LIBRARIES)
$(BUILD)/request_fuzz: $(BUILD)/app/viewer/request.o

-include $(wildcard $(BUILD)/tests/fuzz/*.d)
