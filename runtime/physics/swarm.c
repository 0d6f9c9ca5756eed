#include "runtime/physics/swarm.h"

#include "runtime/base/elementary.h"

enum { MAX_BOUNCES = 3 };

// What all particles share over one span of flight.
typedef struct {
    const Emission *emission;
    const Surroundings *around;
    double span;
    double kept, gain; // velocity becomes kept * velocity + gain * acceleration
    bool even;
    Vec3 acceleration; // where it is even
    size_t obstacle_count;
} SwarmFlight;

static Vec3 acceleration_at(const SwarmFlight *flight, Vec3 position, Vec3 velocity) {
    const Surroundings *around = flight->around;
    double middle = around->span - flight->span / 2;
    Vec3 pull = vec3_add_scaled(surroundings_pull(around, middle, position, velocity),
                                around->gravity, flight->emission->weight - 1);
    double drag = flight->emission->drag;
    return drag > 0 ? vec3_add_scaled(pull, surroundings_air(around, middle, position), drag)
                    : pull;
}

static void set_span(SwarmFlight *flight, double span) {
    double drag = flight->emission->drag;
    flight->span = span;
    flight->kept = portable_exp(-drag * span);
    flight->gain = drag > 0 ? -portable_expm1(-drag * span) / drag : span;
}

typedef struct {
    Vec3 from, to;
    ObstacleHit hit;
} RayCast;

static void cast_at(void *context, const Obstacle *obstacle) {
    RayCast *cast = context;
    obstacle_cast(obstacle, cast->from, cast->to, POINT_RADIUS, &cast->hit);
}

// Each bounce moves the goal, and the whole path is cast again.
static void bounce(const SwarmFlight *flight, Vec3 from, SwarmParticle *particle) {
    const Emission *emission = flight->emission;
    for (int bounces = 1; bounces <= MAX_BOUNCES; bounces++) {
        Bounds path = bounds_of_path(from, particle->position, 0);
        RayCast cast = {.from = from, .to = particle->position};
        obstacles_visit(&flight->around->obstacles, &path, cast_at, &cast);
        ObstacleHit hit = cast.hit;
        if (!hit.obstacle) {
            return;
        }
        Vec3 surface =
            obstacle_velocity_at(hit.obstacle, hit.obstacle->span, hit.position, hit.normal);
        Vec3 relative = vec3_sub(particle->velocity, surface);
        double closing = greater(-vec3_dot(relative, hit.normal), 0);
        double impulse = closing * (hit.share > 1e-3 ? 1 + emission->restitution : 1);
        Vec3 grip = vec3_at_most(vec3_across(relative, hit.normal), emission->friction * impulse);
        relative = vec3_add_scaled(vec3_sub(relative, grip), hit.normal, impulse);
        particle->velocity = vec3_add(surface, relative);
        Vec3 onward = vec3_add(relative, vec3_across(hit.obstacle->belt, hit.normal));
        double rest = bounces < MAX_BOUNCES ? (1 - hit.share) * flight->span : 0;
        particle->position =
            vec3_add_scaled(vec3_add_scaled(hit.position, hit.normal, 1e-9), onward, rest);
    }
}

// Without branches, since particles lie in no order that the processor could foresee.
static inline int may_cross(double from, double to, double low, double high) {
    return (int)(lesser(from, to) <= high) & (greater(from, to) >= low);
}

static inline void fly(const SwarmFlight *flight, const SwarmParticle *old,
                       SwarmParticle *particle) {
    Vec3 from = old->position, velocity = old->velocity;
    double span = flight->span;
    Vec3 middle = vec3_add_scaled(from, velocity, span / 2);
    Vec3 acceleration =
        flight->even ? flight->acceleration : acceleration_at(flight, middle, velocity);
    velocity = vec3_add_scaled(vec3_scale(velocity, flight->kept), acceleration, flight->gain);
    Vec3 to = vec3_add_scaled(middle, velocity, span / 2);
    *particle = (SwarmParticle){to, velocity, old->age + span, old->lifetime};
    if (flight->obstacle_count && flight->around->obstacles.tree.count) {
        bounce(flight, from, particle);
        return;
    }
    for (size_t i = 0; i < flight->obstacle_count; i++) {
        const Bounds *bounds = &flight->around->obstacles.items[i].bounds;
        if (may_cross(from.y, to.y, bounds->min.y, bounds->max.y) &
            may_cross(from.x, to.x, bounds->min.x, bounds->max.x) &
            may_cross(from.z, to.z, bounds->min.z, bounds->max.z)) {
            bounce(flight, from, particle);
            break;
        }
    }
}

// Directions are even over the cone, and places over the nozzle.
static SwarmParticle make_particle(const Emission *emission, Random *random, double share) {
    double up = random_between(random, portable_cos(emission->spread), 1), out = sqrt(1 - up * up);
    double heading = random_between(random, 0, 2 * PI);
    double place = random_between(random, 0, 2 * PI);
    double offset = emission->radius * sqrt(random_unit(random));
    double speed = emission->speed * (1 + emission->variation * random_between(random, -1, 1));
    double life = emission->lifetime * (1 + emission->variation * random_between(random, -1, 1));
    Pose nozzle = pose_between(emission->from, emission->to, share);
    Vec3 direction = quat_rotate(
        nozzle.rotation, vec3(out * portable_cos(heading), up, out * portable_sin(heading)));
    return (SwarmParticle){
        pose_point(nozzle, vec3(offset * portable_cos(place), 0, offset * portable_sin(place))),
        vec3_scale(direction, speed), 0, life};
}

bool swarm_advance(Heap *heap, const Swarm *before, const Emission *emission,
                   const Surroundings *around, Swarm *after) {
    SwarmFlight flight = {emission, around, .even = surroundings_are_even(around),
                          .obstacle_count = emission->collides ? around->obstacles.count : 0};
    set_span(&flight, around->span);
    if (flight.even) {
        flight.acceleration = acceleration_at(&flight, vec3(0, 0, 0), vec3(0, 0, 0));
    }
    double made = emission->rate * around->span, owed = before->owed;
    double births = floor(owed + made + 1e-9);
    size_t old = before->particles.count, count = 0;
    if ((double)old + births + emission->burst > MAX_SWARM_PARTICLES) {
        heap_fail(heap, "an emitter holds at most %d particles; lower its rate or lifetime",
                  MAX_SWARM_PARTICLES);
    }
    size_t burst = (size_t)emission->burst, fresh = burst + (size_t)births;
    ARRAY_RESERVE(heap, after->particles, old + fresh);
    after->random = before->random;
    after->owed = owed + made - births;
    bool calm = true;
    for (size_t i = 0; i < old + fresh; i++) {
        SwarmParticle *particle = &after->particles.items[count];
        const SwarmParticle *source = i < old ? &before->particles.items[i] : particle;
        if (i >= old) { // born within the step, so that a jet shows no bands
            double share = i < old + burst ? 0 : ((double)(i - old - burst + 1) - owed) / made;
            *particle = make_particle(emission, &after->random, lesser(share, 1));
            set_span(&flight, around->span * greater(1 - share, 0));
        }
        fly(&flight, source, particle);
        calm &= !is_runaway(particle->velocity);
        count += particle->age < particle->lifetime;
    }
    after->particles.count = count;
    return calm;
}
