// Random programs must tell the same story in the product as in a plain model of the rules.
// The variable PROGRAMS sets how many each of the tests tries.
#include "app/api/handles.h"
#include "tests/support/support.h"
#include "tests/unit/robustness/sketch.h"

#include <stdlib.h>

enum { BATCHES = 8, PROGRAMS_A_BATCH = 150, LONGEST_STORY = 100000 };

typedef struct {
    Monitor monitor;
    Heap *heap;
    Buffer story;
} Listener;

static void note_action(Monitor *monitor, const Machine *machine, const Action *action) {
    Listener *listener = (Listener *)monitor;
    World *world = &machine->simulation->world;
    buffer_printf(listener->heap, &listener->story, "%g %d\n", tick_to_seconds(world->now),
                  span_line(action->span));
    if (listener->story.count > LONGEST_STORY) {
        world_fail(world, "the story goes on and on");
    }
}

static void note_line(void *context, const char *line, size_t size) {
    Listener *listener = context;
    buffer_append(listener->heap, &listener->story, line, size);
}

static void note_error(void *context, const tk_message *message) {
    if (message->severity == TK_ERROR) {
        note_line(context, message->formatted, strlen(message->formatted));
    }
}

static const char *product_story(Heap *heap, const Sketch *sketch) {
    Listener listener = {.monitor.acted = note_action, .heap = heap};
    tk_host host = {.message = note_error, .print = note_line, .context = &listener};
    tk_script script = {"sketch.tk", sketch_script(heap, sketch)};
    tk_program *program = NULL;
    tk_world *world = NULL;
    if (!tk_compile(&(tk_program_options){&script, 1, .host = host}, &program) &&
        !tk_open(program, &(tk_world_options){.seed = 1, .host = host}, &world)) {
        simulation_add_monitor(world->simulation, &listener.monitor);
        tk_finish(world);
    }
    tk_close(world);
    tk_program_free(program);
    return buffer_text(&listener.story);
}

static bool stories_differ(Heap *heap, const Sketch *sketch) {
    const char *story = model_story(heap, sketch);
    return story && strcmp(story, product_story(heap, sketch)) != 0;
}

static void remove_rule(Sketch *sketch, int at) {
    memmove(&sketch->rules[at], &sketch->rules[at + 1], (--sketch->rule_count - at) * sizeof(Rule));
}

// Drops actions, conditions and operations for as long as the stories still differ.
static Sketch shrink(Heap *heap, Sketch sketch) {
    for (int change = 0; change < 3 * sketch.rule_count; change++) {
        Sketch simpler = sketch;
        if (change % 3 == 0) {
            remove_rule(&simpler, change / 3);
        } else if (change % 3 == 1) {
            simpler.rules[change / 3].test = IF_ALWAYS;
        } else {
            simpler.rules[change / 3].effect = DO_NOTHING;
        }
        if (memcmp(&simpler.rules, &sketch.rules, sizeof sketch.rules) != 0 &&
            stories_differ(heap, &simpler)) {
            sketch = simpler;
            change = -1;
        }
    }
    return sketch;
}

static void fail_with_smallest(Heap *heap, Sketch sketch, uint64_t seed) {
    sketch = shrink(heap, sketch);
    const char *want = model_story(heap, &sketch);
    const char *got = product_story(heap, &sketch);
    size_t parting = 0;
    for (size_t at = 0; want[at] == got[at]; at++) {
        parting = want[at] == '\n' ? at + 1 : parting;
    }
    ck_abort_msg("seed %llu:\n%sFrom where they part (time and line), the model has\n%.40s\n"
                 "and the product\n%.*s",
                 (unsigned long long)seed, sketch_script(heap, &sketch), want + parting,
                 strstr(got, "error") ? 200 : 40, got + parting);
}

START_TEST(random_programs_follow_the_rules) {
    long count = getenv("PROGRAMS") ? strtol(getenv("PROGRAMS"), NULL, 10) : PROGRAMS_A_BATCH;
    long lively = 0;
    for (long number = 0; number < count; number++) {
        Heap heap = heap_open(&system_allocator);
        uint64_t seed = (uint64_t)number * BATCHES + _i;
        Sketch sketch = sketch_at_random(seed);
        const char *story = model_story(&heap, &sketch);
        if (story && strcmp(story, product_story(&heap, &sketch)) != 0) {
            fail_with_smallest(&heap, sketch, seed);
        }
        lively += story && strlen(story) > 100;
        heap_close(&heap);
    }
    ck_assert_msg(lively > count / 3, "only %ld of %ld programs do much", lively, count);
}

Suite *scheduler_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("scheduler", &tests);
    tcase_add_loop_test(tests, random_programs_follow_the_rules, 0, BATCHES);
    return suite;
}
