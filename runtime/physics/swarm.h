// The particles of an emitter: many, short-lived, and without effect on anything else.
#pragma once

#include "runtime/base/random.h"
#include "runtime/physics/surroundings.h"

#define MAX_DROPS 5000000

typedef struct {
    Vec3 position, velocity;
    double age, lifetime;
} Drop;

typedef struct {
    ARRAY(Drop) drops; // oldest first
    Random random;
    double owed; // the part of a drop that the rate has built up
} Swarm;

// How drops are made and how they behave during one step.
typedef struct {
    Pose from, to; // of the nozzle, which points along its y
    double rate;
    double burst; // drops made at once at the start of the step
    double speed, lifetime;
    double spread;    // from the axis to the rim of the cone, in radians
    double variation; // of speed and lifetime, as a share of them
    double radius;    // of the nozzle
    double drag;      // for each kilogram
    double weight;    // the share of gravity that acts
    double restitution, friction;
    bool collides;
} Emission;

// `after` may be `before`. False if a drop ran away.
bool swarm_advance(Heap *heap, const Swarm *before, const Emission *emission,
                   const Surroundings *around, Swarm *after);
