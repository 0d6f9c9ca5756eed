// The particles of an emitter: many, short-lived, and without effect on anything else.
#pragma once

#include "runtime/base/random.h"
#include "runtime/physics/surroundings.h"

#define MAX_SWARM_PARTICLES 5000000

typedef struct {
    Vec3 position, velocity;
    double age, lifetime;
} SwarmParticle;

typedef struct {
    ARRAY(SwarmParticle) particles; // oldest first
    Random random;
    double owed; // the part of a particle that the rate has built up
} Swarm;

// How particles are made and how they behave during one step.
typedef struct {
    Pose from, to; // of the nozzle, which points along its y
    double rate;
    double burst; // particles made at once at the start of the step
    double speed, lifetime;
    double spread;    // from the axis to the rim of the cone, in radians
    double variation; // of speed and lifetime, as a share of them
    double radius;    // of the nozzle
    double drag;      // for each kilogram
    double weight;    // the share of gravity that acts
    double restitution, friction;
    bool collides;
} Emission;

// `after` may be `before`. False if a particle ran away.
bool swarm_advance(Heap *heap, const Swarm *before, const Emission *emission,
                   const Surroundings *around, Swarm *after);
