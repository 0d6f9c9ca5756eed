#include "runtime/builtins/physics/inputs.h"

static void go_stale(Observer *observer) {
    Inputs *inputs = (Inputs *)observer;
    inputs->fresh = false;
    *inputs->stirred = true;
}

void inputs_begin(World *world, Inputs *inputs, bool *stirred) {
    observer_reset(world, &inputs->observer);
    inputs->observer.wake = go_stale;
    inputs->fresh = true;
    inputs->stirred = stirred;
    inputs->outer = world->observer;
    world->observer = &inputs->observer;
    world->epoch++; // a cached value would hide what it was made from
}

void inputs_end(World *world, Inputs *inputs) {
    world->observer = inputs->outer;
}

void inputs_forget(World *world, Inputs *inputs) {
    observer_reset(world, &inputs->observer);
    inputs->fresh = false;
}
