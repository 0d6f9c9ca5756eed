// Mutations that keep a script's shape. Changing single bytes rarely gets past the parser, so most
// turns swap a token for another of its kind, or repeat or drop a line.
#include "runtime/base/heap.h"

#include <ctype.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

size_t LLVMFuzzerMutate(uint8_t *bytes, size_t size, size_t room);
size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t size, size_t room, unsigned seed);

enum { LONGEST_PIECE = 400, TRIES = 20 };

typedef struct {
    uint8_t *bytes;
    size_t size, room;
    unsigned seed;
} Script;

typedef struct {
    size_t start, end;
} Piece;

static size_t draw(Script *script, size_t count) {
    return (size_t)rand_r(&script->seed) % count;
}

static int is_in_name(int byte) {
    return isalnum(byte) || byte == '_';
}

static int is_in_number(int byte) {
    return isdigit(byte) || byte == '.';
}

static int is_in_line(int byte) {
    return byte != '\n';
}

// Some run of bytes that belong together; empty if none was found.
static Piece pick(Script *script, int (*starts)(int), int (*belongs)(int)) {
    for (int turn = 0; turn < TRIES; turn++) {
        size_t start = draw(script, script->size), end = start;
        while (start && belongs(script->bytes[start - 1])) {
            start--;
        }
        while (end < script->size && belongs(script->bytes[end])) {
            end++;
        }
        if (start < end && starts(script->bytes[start])) {
            return (Piece){start, end};
        }
    }
    return (Piece){0};
}

// From the start of some argument to the comma or bracket that ends it.
static Piece pick_argument(Script *script) {
    size_t start = draw(script, script->size);
    while (start && !strchr("(,=", script->bytes[start - 1])) {
        start--;
    }
    size_t end = start;
    for (int depth = 0; end < script->size && (depth || !strchr(",;)]}", script->bytes[end]));
         end++) {
        depth += (strchr("([{", script->bytes[end]) != NULL) -
                 (strchr(")]}", script->bytes[end]) != NULL);
    }
    return (Piece){start, end};
}

static void replace(Script *script, Piece old, const void *text, size_t size) {
    uint8_t copy[LONGEST_PIECE];
    size_t rest = script->size - old.end;
    if (size <= sizeof copy && old.start + size + rest <= script->room) {
        memcpy(copy, text, size);
        memmove(script->bytes + old.start + size, script->bytes + old.end, rest);
        memcpy(script->bytes + old.start, copy, size);
        script->size = old.start + size + rest;
    }
}

static void replace_by_piece(Script *script, Piece old, Piece other) {
    replace(script, old, script->bytes + other.start, other.end - other.start);
}

static void replace_number(Script *script) {
    static const char *const numbers[] = {
        "0",          "1",          "2",     "3",     "(-1)",  "0.5",      "1e-9",     "1e-300",
        "1e9",        "65536",      "1e18",  "1e154", "1e308", "(-1e308)", "time",     "90",
        "2147483648", "(1 - time)", "index", "180",   "1e-4",  "100",      "uniform()"};
    const char *number = numbers[draw(script, COUNT_OF(numbers))];
    replace(script, pick(script, isdigit, is_in_number), number, strlen(number));
}

size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t size, size_t room, unsigned seed) {
    Script script = {bytes, size, room, seed};
    size_t choice = size ? draw(&script, 10) : SIZE_MAX;
    if (choice < 4) {
        replace_number(&script);
    } else if (choice == 4) {
        Piece name = pick(&script, isalpha, is_in_name);
        replace_by_piece(&script, name, pick(&script, isalpha, is_in_name));
    } else if (choice == 5) {
        Piece argument = pick_argument(&script);
        replace_by_piece(&script, argument, pick_argument(&script));
    } else if (choice == 6) {
        size_t at = pick(&script, is_in_line, is_in_line).end;
        replace_by_piece(&script, (Piece){at, at}, pick(&script, is_in_line, is_in_line));
    } else if (choice == 7) {
        replace(&script, pick(&script, is_in_line, is_in_line), "", 0);
    } else {
        return LLVMFuzzerMutate(bytes, size, room);
    }
    return script.size;
}
