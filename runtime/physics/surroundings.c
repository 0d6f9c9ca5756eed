#include "runtime/physics/surroundings.h"

// A smooth wave of period 1 between -1 and 1, much cheaper than a sine.
static inline double wave(double x) {
    double phase = 2 * (x - (double)(int64_t)clamp(x, -1e15, 1e15));
    phase += phase < 0 ? 1 : -1;
    return 4 * phase * (1 - fabs(phase));
}

// Crossing waves of unrelated lengths, which the wind carries along.
static Vec3 eddies(const Wind *wind, double time, Vec3 position) {
    Vec3 p = vec3_scale(vec3_add_scaled(position, wind->velocity, -time), 1 / wind->size);
    return vec3(wave(0.13 * p.x + 0.31 * p.y + 0.11 * p.z) + wave(0.43 * p.z - 0.29 * p.x + 0.3),
                wave(0.37 * p.x - 0.07 * p.y + 0.23 * p.z) + wave(0.59 * p.z + 0.17 * p.x + 0.6),
                wave(0.53 * p.x + 0.41 * p.y - 0.05 * p.z) + wave(0.19 * p.x - 0.27 * p.z + 0.8));
}

Vec3 surroundings_air(const Surroundings *around, double elapsed, Vec3 position) {
    Vec3 air = {0};
    ARRAY_EACH (const Wind, wind, around->winds) {
        air = vec3_add(air, wind->velocity);
        if (wind->gust > 0) {
            air = vec3_add_scaled(air, eddies(wind, around->time + elapsed, position),
                                  0.5 * wind->gust * vec3_length(wind->velocity));
        }
    }
    return air;
}

Vec3 surroundings_pull(const Surroundings *around, double elapsed, Vec3 position, Vec3 velocity) {
    Vec3 pull = around->gravity;
    ARRAY_EACH (const Attractor, attractor, around->attractors) {
        Vec3 toward = vec3_sub(attractor->position, position);
        double distance = greater(vec3_length(toward), attractor->radius);
        pull =
            vec3_add_scaled(pull, toward, attractor->strength / (distance * distance * distance));
    }
    ARRAY_EACH (const ForceField, field, around->fields) {
        pull = vec3_add(
            pull, field->accelerate(field->context, around->time + elapsed, position, velocity));
    }
    return pull;
}

bool surroundings_are_even(const Surroundings *around) {
    ARRAY_EACH (const Wind, wind, around->winds) {
        if (wind->gust > 0) {
            return false;
        }
    }
    return !around->attractors.count && !around->fields.count;
}
