#include "film/rehearsal.h"

#include "film/understudy.h"
#include "runtime/builtins/stage/capture.h"
#include "runtime/builtins/stage/overlay.h"

#include <string.h>

#define LOOKS 96
// One more look is skipped for each this many items in the scene, up to a stride of MAX_STRIDE.
#define HEAVY_SCENE 2000
#define MAX_STRIDE 6

typedef struct {
    Simulation *real, *copy;
    Framing framing;
} Rehearsal;

// Gives how many looks this one stands for. A heavy scene is looked at less often.
static int look(Framing *framing, World *world) {
    Frame *frame = frame_new(world->heap, 1, 1);
    stage_capture(world, frame, NULL);
    framing_add(framing, frame);
    size_t weight = frame->sprites.count / 20;
    ARRAY_EACH (const FrameItem, item, frame->items) {
        weight += 1 + item->mesh->triangle_count / 1000;
    }
    heap_free(world->heap, frame);
    return (int)lesser(1 + floor((double)weight / HEAVY_SCENE), MAX_STRIDE);
}

static void open_framing(Framing *framing, const World *world, const Boxes *panels) {
    framing_open(framing, (double)world->settings.width / world->settings.height, panels);
}

static void open_clear_of_panels(Framing *framing, World *world) {
    Boxes panels = overlays_panels(world);
    open_framing(framing, world, &panels);
    heap_free(world->heap, panels.items);
}

// The inner looks are staggered by the golden ratio, so they cannot keep in step with a cycle.
static Tick look_time(const Settings *settings, int number) {
    if (number == 0 || number >= LOOKS) {
        return number ? settings->end : settings->start;
    }
    double share = (number - 0.5 + fmod(number * 0.6180339887498949, 1)) / LOOKS;
    return settings->start + (Tick)(share * (double)(settings->end - settings->start));
}

static void run_copy(void *context) {
    Rehearsal *rehearsal = context;
    Simulation *copy = rehearsal->copy;
    understudy_build(copy, rehearsal->real);
    for (int number = 0, stride = 1; number - stride < LOOKS; number += stride) {
        copy->next_picture = look_time(&copy->world.settings, number);
        simulation_advance(copy, copy->next_picture);
        if (number == 0) {
            open_clear_of_panels(&rehearsal->framing, &copy->world);
        }
        stride = look(&rehearsal->framing, &copy->world);
    }
}

FramedView rehearse(Simulation *simulation) {
    Heap *heap = heap_scratch(simulation->world.heap);
    RunOptions options = simulation->options;
    options.fps = 0;
    options.endless = false;
    Rehearsal rehearsal = {simulation, .copy = understudy_new(heap, simulation, options)};
    open_framing(&rehearsal.framing, &simulation->world, &(Boxes){0});
    // The script's own faults wait for the real run, which may not meet them at all.
    if (!simulation_try(rehearsal.copy, run_copy, &rehearsal) &&
        heap->error.kind == ERROR_OUT_OF_MEMORY) {
        heap_fail_with(simulation->world.heap, &heap->error);
    }
    heap_free(simulation->world.heap, heap);
    return framing_view(&rehearsal.framing);
}

FramedView frame_present(Simulation *simulation) {
    Framing framing;
    open_clear_of_panels(&framing, &simulation->world);
    look(&framing, &simulation->world);
    return framing_view(&framing);
}

static void stay_asleep(Observer *observer) {
    (void)observer;
}

bool scene_is_still(Simulation *simulation) {
    World *world = &simulation->world;
    bool acts = simulation->machines.count > 0;
    ARRAY_EACH (const Clause, clause, simulation->program->clauses) {
        acts |= clause->kind == CLAUSE_AT_START;
    }
    ARRAY_EACH (const Module *, module, world->bytecode->modules) {
        acts |= (*module)->step != NULL;
    }
    if (acts) {
        return false;
    }
    // It lies on the heap because a failure would leave its watches behind.
    Observer *observer = HEAP_NEW(world->heap, Observer);
    observer->wake = stay_asleep;
    observer_reset(world, observer);
    world->observer = observer;
    Frame *frame = frame_new(world->heap, 1, 1);
    stage_capture(world, frame, NULL);
    heap_free(world->heap, frame);
    world->observer = NULL;
    bool still = !observer->continuous && observer->horizon == TICK_NEVER;
    observer_reset(world, observer);
    heap_free(world->heap, observer);
    return still;
}
