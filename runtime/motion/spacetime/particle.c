#include "runtime/motion/spacetime/particle.h"

#include "runtime/base/elementary.h"
#include "runtime/motion/spacetime/optimiser.h"
#include "runtime/physics/collider.h"

#include <string.h>

enum {
    SPANS = 48,         // over the whole flight; waypoints add some
    PROBES_A_SPAN = 6,  // where the distance to obstacles is held
    KNOT_VARIABLES = 6, // position, then velocity
    SPAN_VARIABLES = 2 * KNOT_VARIABLES,
};

enum { FORCE_LIMIT, OBSTACLE };

// Variables are measured from the start, in units of `length` and of the duration, so that the
// optimiser's tolerances suit a flight of any size.
typedef struct {
    const ParticleTask *task;
    double length, force_unit, clearance;
    int knot_count;
    double *times; // from 0 to 1
    bool *fixed;
    bool constrained;
} FlightProblem;

// What a point of a cubic takes from the first position and velocity and from the second.
typedef struct {
    double position[4], velocity[4], acceleration[4];
} Hermite;

static Hermite hermite(double s, double span) {
    double r = 1 - s;
    return (Hermite){
        {r * r * (1 + 2 * s), s * r * r * span, s * s * (1 + 2 * r), -s * s * r * span},
        {-6 * s * r / span, r * (1 - 3 * s), 6 * s * r / span, s * (3 * s - 2)},
        {(12 * s - 6) / (span * span), (6 * s - 4) / span, (6 - 12 * s) / (span * span),
         (6 * s - 2) / span},
    };
}

static Vec3 load(const double *variables) {
    return vec3(variables[0], variables[1], variables[2]);
}

static void store(double *variables, Vec3 v) {
    variables[0] = v.x;
    variables[1] = v.y;
    variables[2] = v.z;
}

static Vec3 weighted_sum(const double weights[4], const double *span) {
    Vec3 sum = {0, 0, 0};
    for (int i = 0; i < 4; i++) {
        sum = vec3_add_scaled(sum, load(span + 3 * i), weights[i]);
    }
    return sum;
}

// Adds a term that changes with a weighted sum of the span's vectors along `direction`.
static void add_term(Optimiser *optimiser, Term term, int span, const double weights[4],
                     Vec3 direction) {
    double gradient[SPAN_VARIABLES];
    for (int i = 0; i < 4; i++) {
        store(gradient + 3 * i, vec3_scale(direction, weights[i]));
    }
    term.first = span * KNOT_VARIABLES;
    term.count = SPAN_VARIABLES;
    term.gradient = gradient;
    optimiser_add(optimiser, &term);
}

// The particle's own force in force units, and how it depends on the span's vectors.
static Vec3 force_at(const FlightProblem *flight, const double *variables, int span, double s,
                     double weights[4]) {
    const ParticleTask *task = flight->task;
    Hermite basis = hermite(s, flight->times[span + 1] - flight->times[span]);
    double speed_unit = flight->length / task->duration;
    for (int i = 0; i < 4; i++) {
        weights[i] =
            (task->mass * basis.acceleration[i] / task->duration + task->drag * basis.velocity[i]) *
            speed_unit / flight->force_unit;
    }
    return vec3_add_scaled(weighted_sum(weights, variables + span * KNOT_VARIABLES), task->gravity,
                           -task->mass / flight->force_unit);
}

static void add_effort(const FlightProblem *flight, const double *variables, int span,
                       Optimiser *optimiser) {
    // Three Gauss points integrate the squared force of a cubic exactly.
    static const double places[3] = {0.1127016653792583, 0.5, 0.8872983346207417};
    static const double shares[3] = {5.0 / 18, 8.0 / 18, 5.0 / 18};
    static const Vec3 axes[3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    for (int i = 0; i < 3; i++) {
        double weights[4];
        Vec3 force = force_at(flight, variables, span, places[i], weights);
        double root = sqrt(shares[i] * (flight->times[span + 1] - flight->times[span]));
        for (int k = 0; k < 3; k++) {
            Vec3 direction = vec3_scale(axes[k], root);
            Term term = {.kind = TERM_COST, .value = vec3_dot(force, direction)};
            add_term(optimiser, term, span, weights, direction);
        }
    }
}

static double seconds_at(const FlightProblem *flight, int span, double s) {
    return lerp(flight->times[span], flight->times[span + 1], s) * flight->task->duration;
}

static void add_force_limit(const FlightProblem *flight, const double *variables, int span,
                            Optimiser *optimiser) {
    double scale = flight->force_unit / flight->task->max_force;
    for (int end = 0; end < 2; end++) {
        double weights[4];
        Vec3 force = force_at(flight, variables, span, end, weights);
        Term term = {.kind = TERM_AT_MOST,
                     .label = {FORCE_LIMIT, 0, seconds_at(flight, span, end)},
                     .value = vec3_length(force) * scale - 1};
        add_term(optimiser, term, span, weights, vec3_scale(vec3_unit(force), scale));
    }
}

// Negative inside. `away` is the direction in which it grows.
static double obstacle_distance(const PathObstacle *obstacle, Vec3 point, Vec3 *away) {
    Vec3 local = quat_rotate(quat_inverse(obstacle->rotation), vec3_sub(point, obstacle->centre));
    double distance = box_distance(obstacle->half_size, local, away);
    *away = quat_rotate(obstacle->rotation, *away);
    return distance - obstacle->rounding;
}

static Vec3 probe_at(const FlightProblem *flight, const double *variables, int span, double s,
                     Hermite *basis) {
    *basis = hermite(s, flight->times[span + 1] - flight->times[span]);
    Vec3 offset = weighted_sum(basis->position, variables + span * KNOT_VARIABLES);
    return vec3_add_scaled(flight->task->position, offset, flight->length);
}

static void add_obstacles(const FlightProblem *flight, const double *variables, int span,
                          Optimiser *optimiser) {
    for (int probe = 0; probe < PROBES_A_SPAN; probe++) {
        double s = (probe + 0.5) / PROBES_A_SPAN;
        Hermite basis;
        Vec3 point = probe_at(flight, variables, span, s, &basis);
        for (int i = 0; i < flight->task->obstacle_count; i++) {
            Vec3 away;
            double distance = obstacle_distance(&flight->task->obstacles[i], point, &away);
            Term term = {.kind = TERM_AT_MOST,
                         .label = {OBSTACLE, i, seconds_at(flight, span, s)},
                         .value = 10 * (flight->clearance - distance) / flight->length};
            add_term(optimiser, term, span, basis.position, vec3_scale(away, -10));
        }
    }
}

static void list_terms(void *context, const double *variables, bool slopes, Optimiser *optimiser) {
    (void)slopes; // they cost next to nothing here
    const FlightProblem *flight = context;
    for (int span = 0; span + 1 < flight->knot_count; span++) {
        add_effort(flight, variables, span, optimiser);
        if (flight->constrained && isfinite(flight->task->max_force)) {
            add_force_limit(flight, variables, span, optimiser);
        }
        if (flight->constrained) {
            add_obstacles(flight, variables, span, optimiser);
        }
    }
}

// The first obstacle that the path crosses between two probes, or -1. Each advance is by the
// distance to the obstacle, so no wall is too thin to be seen.
static int crossed_obstacle(const FlightProblem *flight, const double *variables, double *when) {
    double touch = flight->clearance / 2;
    for (int i = 0; i < flight->task->obstacle_count; i++) {
        for (int span = 0; span + 1 < flight->knot_count; span++) {
            const double *knots = variables + span * KNOT_VARIABLES;
            double width = flight->times[span + 1] - flight->times[span];
            double speed = 1.5 * vec3_distance(load(knots), load(knots + 6)) +
                           width * (vec3_length(load(knots + 3)) + vec3_length(load(knots + 9)));
            double s = 0;
            while (s < 1) {
                Hermite basis;
                Vec3 away;
                Vec3 point = probe_at(flight, variables, span, s, &basis);
                double distance = obstacle_distance(&flight->task->obstacles[i], point, &away);
                if (distance < touch) {
                    *when = seconds_at(flight, span, s);
                    return i;
                }
                s += greater(distance / (speed * flight->length + touch), 1e-3);
            }
        }
    }
    return -1;
}

static void check_clear(Heap *heap, const ParticleTask *task, Vec3 point, const char *what,
                        double *clearance) {
    for (int i = 0; i < task->obstacle_count; i++) {
        Vec3 away;
        double distance = obstacle_distance(&task->obstacles[i], point, &away);
        if (distance < 0.99 * task->radius - 1e-9) {
            heap_fail(heap, "%s lies in the obstacle '%s'", what, task->obstacles[i].name);
        }
        *clearance = lesser(*clearance, distance);
    }
}

static void check_task(Heap *heap, const ParticleTask *task, double *clearance) {
    if (task->waypoint_count > PARTICLE_MAX_WAYPOINTS) {
        heap_fail(heap, "there are %d waypoints, and the limit is %d", task->waypoint_count,
                  PARTICLE_MAX_WAYPOINTS);
    }
    check_clear(heap, task, task->position, "the start", clearance);
    check_clear(heap, task, task->goal, "the goal", clearance);
    double gap = 1e-3 * task->duration;
    double before = 0;
    for (int i = 0; i < task->waypoint_count; i++) {
        double time = task->waypoints[i].time;
        if (!(time >= before + gap && time <= task->duration - gap)) {
            heap_fail(heap, "waypoint %d is due at %g s, but must come after %g s and before %g s",
                      i, time, before, task->duration);
        }
        check_clear(heap, task, task->waypoints[i].position, "a waypoint", clearance);
        before = time;
    }
}

static void fix(const FlightProblem *flight, double *variables, int first, Vec3 value,
                double unit) {
    store(variables + first, vec3_scale(value, 1 / unit));
    memset(flight->fixed + first, true, 3);
}

// Puts a knot on every waypoint and spreads the others evenly between them.
static double *lay_knots(Heap *heap, FlightProblem *flight) {
    const ParticleTask *task = flight->task;
    int most = SPANS + 2 * (task->waypoint_count + 2);
    double *variables = HEAP_ARRAY(heap, double, most *KNOT_VARIABLES);
    flight->fixed = HEAP_ARRAY(heap, bool, most *KNOT_VARIABLES);
    flight->times = HEAP_ARRAY(heap, double, most);
    double speed_unit = flight->length / task->duration;
    fix(flight, variables, 0, vec3(0, 0, 0), 1);
    fix(flight, variables, 3, task->velocity, speed_unit);
    int last = 0;
    for (int i = 0; i <= task->waypoint_count; i++) {
        Waypoint next =
            i < task->waypoint_count ? task->waypoints[i] : (Waypoint){task->duration, task->goal};
        double from = flight->times[last];
        double to = next.time / task->duration;
        int spans = (int)ceil((to - from) * SPANS);
        for (int k = 1; k <= spans; k++) {
            flight->times[++last] = lerp(from, to, (double)k / spans);
        }
        fix(flight, variables, last * KNOT_VARIABLES, vec3_sub(next.position, task->position),
            flight->length);
    }
    if (task->has_arrival) {
        fix(flight, variables, last * KNOT_VARIABLES + 3, task->arrival, speed_unit);
    }
    flight->knot_count = last + 1;
    return variables;
}

// Bows each stretch between fixed positions towards `side`, leaving its ends as they are.
static void bow(const FlightProblem *flight, double *variables, Vec3 side) {
    int from = 0;
    for (int to = 1; to < flight->knot_count; to++) {
        if (!flight->fixed[to * KNOT_VARIABLES]) {
            continue;
        }
        double width = flight->times[to] - flight->times[from];
        for (int k = from + 1; k < to; k++) {
            double *knot = variables + k * KNOT_VARIABLES;
            double phase = PI * (flight->times[k] - flight->times[from]) / width;
            store(knot,
                  vec3_add_scaled(load(knot), side, portable_sin(phase) * portable_sin(phase)));
            store(knot + 3,
                  vec3_add_scaled(load(knot + 3), side, PI * portable_sin(2 * phase) / width));
        }
        from = to;
    }
}

static Optimum optimise_flight(Heap *heap, FlightProblem *flight, double *variables) {
    double when;
    bool clear = flight->constrained && crossed_obstacle(flight, variables, &when) < 0;
    Problem problem = {
        flight->knot_count * KNOT_VARIABLES,      SPAN_VARIABLES, flight->fixed, list_terms, flight,
        clear && flight->task->obstacle_count > 0};
    Optimum optimum = optimise(heap, &problem, variables);
    int crossed = flight->constrained ? crossed_obstacle(flight, variables, &when) : -1;
    if (optimum.feasible && crossed >= 0) {
        optimum = (Optimum){.violation = 1, .worst = {OBSTACLE, crossed, when}};
    }
    return optimum;
}

// Obstacles split the paths into families, so each way round gets a try, from a bow that clears.
static Optimum try_detours(Heap *heap, FlightProblem *flight, const double *free_path, Optimum best,
                           double *variables) {
    Vec3 line = vec3_sub(flight->task->goal, flight->task->position);
    Vec3 level = vec3_cross(line, vec3(0, 1, 0));
    level = vec3_length(level) > 0 ? vec3_unit(level) : vec3(1, 0, 0);
    Vec3 up = vec3_length(line) > 0 ? vec3_unit(vec3_cross(level, line)) : vec3(0, 1, 0);
    const Vec3 sides[4] = {up, level, vec3_scale(level, -1), vec3_scale(up, -1)};
    size_t bytes = sizeof(double) * flight->knot_count * KNOT_VARIABLES;
    double *trial = heap_alloc(heap, 1, bytes);
    for (int i = 0; i < 4; i++) {
        bool clear = false;
        for (int size = 0; size < 20 && !clear; size++) {
            double when;
            memcpy(trial, free_path, bytes);
            bow(flight, trial, vec3_scale(sides[i], 0.02 * portable_pow(1.4, size)));
            clear = crossed_obstacle(flight, trial, &when) < 0;
        }
        Optimum found = clear ? optimise_flight(heap, flight, trial) : (Optimum){0};
        if (found.feasible && (!best.feasible || found.cost < best.cost * (1 - 1e-4))) {
            best = found;
            memcpy(variables, trial, bytes);
        }
    }
    return best;
}

static FlightProblem measure_flight(const ParticleTask *task) {
    double length = vec3_distance(task->position, task->goal);
    for (int i = 0; i < task->waypoint_count; i++) {
        length = greater(length, vec3_distance(task->position, task->waypoints[i].position));
    }
    length += task->duration * (vec3_length(task->velocity) + vec3_length(task->arrival)) / 4;
    length = greater(length, 1e-3);
    double speed = length / task->duration;
    return (FlightProblem){
        .task = task,
        .length = length,
        .force_unit =
            task->mass * (speed / task->duration + vec3_length(task->gravity)) + task->drag * speed,
        .clearance = greater(task->radius, length / 100),
    };
}

ParticlePath *particle_path_plan(Heap *heap, const ParticleTask *task) {
    FlightProblem flight = measure_flight(task);
    check_task(heap, task, &flight.clearance);
    Heap *scratch = heap_scratch(heap);
    double *variables = lay_knots(scratch, &flight);
    Optimum best = optimise_flight(scratch, &flight, variables);
    if (!best.feasible) {
        heap_fail(heap, "the flight is too extreme to work out");
    }
    if (task->obstacle_count > 0 || isfinite(task->max_force)) {
        const double *free_path =
            heap_copy(scratch, variables, flight.knot_count, sizeof(double[KNOT_VARIABLES]));
        double when;
        flight.constrained = true;
        best = optimise_flight(scratch, &flight, variables);
        if (crossed_obstacle(&flight, free_path, &when) >= 0) {
            best = try_detours(scratch, &flight, free_path, best, variables);
        }
    }
    if (!best.feasible && best.worst.constraint == FORCE_LIMIT) {
        heap_fail(heap, "no flight keeps within max_force = %g N; allow more force or more time",
                  task->max_force);
    }
    if (!best.feasible) {
        heap_fail(heap, "found no way round the obstacle '%s', met %.3g s into the flight; %s",
                  task->obstacles[best.worst.subject].name, best.worst.time,
                  isfinite(task->max_force) ? "add a waypoint or raise max_force"
                                            : "add a waypoint");
    }
    ParticlePath *path =
        heap_alloc(heap, 1, sizeof(ParticlePath) + flight.knot_count * sizeof(ParticleState));
    path->effort = best.cost * flight.force_unit * flight.force_unit * task->duration;
    path->knot_count = flight.knot_count;
    for (int k = 0; k < flight.knot_count; k++) {
        const double *knot = variables + k * KNOT_VARIABLES;
        path->knots[k] =
            (ParticleState){flight.times[k] * task->duration,
                            vec3_add_scaled(task->position, load(knot), flight.length),
                            vec3_scale(load(knot + 3), flight.length / task->duration)};
    }
    path->knots[flight.knot_count - 1].position = task->goal; // without the units' rounding
    heap_free(heap, scratch);
    return path;
}

ParticleState particle_path_at(const ParticlePath *path, double time) {
    const ParticleState *from = path->knots;
    while (from + 2 < path->knots + path->knot_count && from[1].time <= time) {
        from++;
    }
    double width = from[1].time - from->time;
    Hermite basis = hermite(clamp((time - from->time) / width, 0, 1), width);
    double span[SPAN_VARIABLES];
    for (int end = 0; end < 2; end++) {
        store(span + end * KNOT_VARIABLES, from[end].position);
        store(span + end * KNOT_VARIABLES + 3, from[end].velocity);
    }
    return (ParticleState){time, weighted_sum(basis.position, span),
                           weighted_sum(basis.velocity, span)};
}
