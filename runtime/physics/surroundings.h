// What acts on everything that is simulated during one step.
#pragma once

#include "runtime/base/array.h"
#include "runtime/physics/obstacle.h"

typedef struct {
    Vec3 velocity;
    double gust; // the size of the eddies' speed, as a share of the wind's
    double size; // of an eddy, in metres
} Wind;

typedef struct {
    Vec3 position;
    double strength; // the acceleration at one metre
    double radius;   // within which the pull fades to nothing
} Attractor;

typedef struct {
    Vec3 (*accelerate)(void *context, double time, Vec3 position, Vec3 velocity);
    void *context;
} ForceField;

typedef struct {
    double time, span; // the step's start and length
    Vec3 gravity;
    ARRAY(Wind) winds;
    ARRAY(Attractor) attractors;
    ARRAY(ForceField) fields;
    Obstacles obstacles;
} Surroundings;

// The velocity of the air.
Vec3 surroundings_air(const Surroundings *around, double elapsed, Vec3 position);
// The acceleration from gravity, attractors and fields.
Vec3 surroundings_pull(const Surroundings *around, double elapsed, Vec3 position, Vec3 velocity);

// True where the air and the pull are the same at every place.
bool surroundings_are_even(const Surroundings *around);

// Speeds beyond this, in metres a second, mean that a run has blown up.
#define SPEED_LIMIT 1e8

static inline bool is_runaway(Vec3 velocity) {
    return !(vec3_dot(velocity, velocity) < SPEED_LIMIT * SPEED_LIMIT);
}
