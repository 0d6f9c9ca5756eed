#include "runtime/vm/world.h"

#define DEFAULT_SOLVER_STEP (TICKS_PER_SECOND / 240)

void world_open(World *world, Heap *heap, const Bytecode *bytecode, uint64_t seed) {
    world->heap = heap;
    world->bytecode = bytecode;
    world->seed = seed;
    world->epoch = 1;
    world->fuel = FUEL_PER_INSTANT;
    world->solver_step = DEFAULT_SOLVER_STEP;
    world->settings =
        (Settings){.end = 10 * (Tick)TICKS_PER_SECOND, .fps = 30, .width = 1280, .height = 720};
    world->group = &world->own_group;
    world->random = &world->own_group.random;
    // Not zeroed, so that the pages which are never used cost nothing.
    world->vm.top = world->vm.stack = heap_resize(heap, NULL, STACK_SLOTS, sizeof(Value));
    store_open(world);
    ziggurat_build(&world->ziggurat);

    world->module_states = HEAP_ARRAY(heap, void *, bytecode->modules.count);
    for (size_t at = 0; at < bytecode->modules.count; at++) {
        world->module_states[at] = heap_alloc(heap, 1, bytecode->modules.items[at]->state_size);
    }
    MODULES_TELL(world, open, );
}

void *world_module(World *world, const Module *module) {
    for (size_t at = 0; at < world->bytecode->modules.count; at++) {
        if (world->bytecode->modules.items[at] == module) {
            return world->module_states[at];
        }
    }
    return NULL;
}

void world_fail(World *world, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    heap_fail_list(world->heap, format, arguments);
}

void world_fail_at(World *world, const SourceSpan *span, const char *format, ...) {
    if (span) {
        world->span = span;
    }
    va_list arguments;
    va_start(arguments, format);
    heap_fail_list(world->heap, format, arguments);
}

void fail_not_finite(World *world) {
    world_fail(world, "the result is not a finite number");
}

void world_warn(World *world, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    report_list(&world->reporter, SEVERITY_WARNING, world->span ? *world->span : (SourceSpan){0},
                format, arguments);
    va_end(arguments);
}

uint64_t world_fresh_seed(World *world) {
    return hash_combine(world->random->state, ++world->group->started);
}

void world_raise(World *world, Value label) {
    const Text *text = text_of(world, label);
    if (text->event < 0) {
        world_fail(world, "\"%s\" is not the label of an event", text->bytes);
    }
    world->hooks.raise(world, text->event);
}
