// Gravity, the solver, and the controllers that pull on bodies.
#pragma once

#include "runtime/builtins/physics/state.h"

// A kind whose actors act on the bodies. Its `kind.appear` is controller_appear.
typedef struct {
    Kind kind;
    // Each may be NULL, and is called for the actors in the script's order.
    void (*gather)(Physics *physics, Actor *actor); // forces, when their inputs have changed
    void (*act)(Physics *physics, Actor *actor);    // before each step
    // Followers go after the bodies, on whole steps, and have no effect on them.
    void (*follow)(Physics *physics, Actor *actor, const Surroundings *around);
    // A new list of where its particles or vertices are now.
    Value (*points)(Physics *physics, Actor *actor);
} Controller;

Forces *forces_new(Heap *heap);
void controller_appear(World *world, Actor *actor);
void controller_remove(Physics *physics, const Actor *actor);
static inline const Controller *controller_of(const Actor *actor) {
    const Kind *kind = actor_kind(actor);
    return kind && kind->appear == controller_appear ? (const Controller *)kind : NULL;
}
// Gives the solvers the forces of the tried step.
void forces_prepare(Physics *physics);
// Ties two actors for the tried step.
void spring_add(Physics *physics, Actor *a, Actor *b, Spring spring);
