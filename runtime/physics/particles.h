// Point masses and balls on springs, with contacts found to the tick. The caller fills `bodies`,
// `start` and `springs` before each step, and takes the outcome from particles_at.
#pragma once

#include "runtime/physics/broad_phase.h"
#include "runtime/physics/solver.h"
#include "runtime/physics/surroundings.h"

typedef struct {
    double mass, drag, restitution, friction;
    double radius; // 0 for a point, which passes through other particles
    Vec3 force;
    bool intangible; // a point that passes through obstacles too
    bool watched;    // its contacts end the step even in a crowd
    bool straight;   // set by the step: a contact was folded into it, so the cubic does not hold
} Particle;

#define NO_PARTICLE UINT32_MAX

typedef struct {
    uint32_t particle;
    Phase anchor; // at the start of the step, where there is no particle
    Vec3 offset;  // from the particle, where there is one
} SpringEnd;

typedef struct {
    SpringEnd ends[2];
    double stiffness, damping, length;
    bool slack; // it pulls and never pushes, as a rope
} Spring;

typedef struct Particles {
    Heap *heap;
    Solver solver;
    ARRAY(Particle) bodies;
    ARRAY(Phase) start;
    ARRAY(Spring) springs;
    // Optional: adds forces, in newtons, that depend on the state within the step.
    void (*add_forces)(void *context, double elapsed, const Phase *state, Vec3 *forces);
    void *context;
    // Whether contacts of unwatched particles end the step too. Otherwise they are folded into it,
    // which keeps a crowd fast.
    bool exact;

    const Surroundings *around;
    double span; // from `start` to `end`
    ARRAY(Phase) end;
    ARRAY(double) masses;
    ARRAY(struct ParticleContact) contacts;
    ARRAY(Vec3) free_velocities;
    BroadPhaseBoxes boxes;
} Particles;

typedef struct {
    double elapsed; // at most the surroundings' span
    bool at_contact;
    uint32_t runaway; // the particle that blew up, or NO_PARTICLE
} ParticleStep;

// Impacts at the start change the velocities in `start`.
ParticleStep particles_step(Particles *particles, const Surroundings *around);
Phase particles_at(const Particles *particles, size_t index, double elapsed);

// The force on the first end; the other gets its opposite.
Vec3 spring_force(const Spring *spring, Phase first, Phase second);
