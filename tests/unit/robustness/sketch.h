// Small random programs of machines, as plain data that a script and a model are both made from.
#pragma once

#include "runtime/base/array.h"

#include <stdint.h>

// Times are in tenths of a second, and values run from 0 to VALUES - 1.
enum { MACHINES = 4, STATES = 3, CHANNELS = 3, EVENTS = 2, RULES = 20, DEEDS = 4 };
enum { VALUES = 3, END_TIME = 30 };

typedef enum { ON_NOTHING, ON_EVENT, ON_MATCH, ON_RECEIVE, ON_AFTER, ON_AT, ON_DONE } On;
typedef enum { IF_ALWAYS, IF_OWN_IS_NOT, IF_GLOBAL_IS, IF_MACHINE_AT_FIRST } If;
typedef enum {
    DO_NOTHING,
    DO_COUNT,       // x = x + 1
    DO_MIX,         // [x = g, g = x + 1]
    DO_SEND,        // C = x
    DO_SEND_GLOBAL, // [g = g + 1, C = g]
    DO_TASK,
    DO_STOP,
    DO_PAUSE,
    DO_RESUME
} Do;

// One statement of a task.
typedef struct {
    enum { DEED_NONE, DEED_WAIT, DEED_RAISE, DEED_DOUBLE, DEED_COUNT } kind;
    int number;
} Deed;

// One ACTION.
typedef struct {
    int machine, from, to;
    On on;
    int source; // an event, a channel or a time
    int wanted; // by MATCH
    If test;
    int operand;
    Do effect;
    int target; // a channel
    Deed deeds[DEEDS];
} Rule;

typedef struct {
    struct {
        int capacity;
        bool shared;
    } channels[CHANNELS];
    Rule rules[RULES]; // by machine
    int rule_count;
} Sketch;

Sketch sketch_at_random(uint64_t seed);
// Rule n stands on line sketch_line(sketch, n). The script prints g and each x at its end.
const char *sketch_script(Heap *heap, const Sketch *sketch);
int sketch_line(const Sketch *sketch, int rule);

static inline bool rule_sends(const Rule *rule) {
    return rule->effect == DO_SEND || rule->effect == DO_SEND_GLOBAL;
}
static inline bool rule_receives(const Rule *rule) {
    return rule->on == ON_MATCH || rule->on == ON_RECEIVE;
}

// What the language's rules say that it does: a line of "time line" for each action, and then what
// it prints. NULL if an instant seems never to end.
const char *model_story(Heap *heap, const Sketch *sketch);
