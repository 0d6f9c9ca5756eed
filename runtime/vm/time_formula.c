#include "runtime/vm/time_formula.h"

typedef struct {
    unsigned stages;
    const Value *operands;
    bool is_floored;
    double bound; // with which it is compared, unless it is floored
} Formula;

// A formula at one tick.
typedef struct {
    double value;
    double outcome;                   // the floor, or the side of the bound on which it is
    double turns[MAX_FORMULA_STAGES]; // how often each modulo has gone round
    double steady;                    // about how many seconds all those stay as they are
    double period;                    // the seconds between its closest jumps
    const char *fault;                // NULL if it has a value
} Reading;

// x, which changes by `slope` a second, jumps when it leaves the stretch from `low` to `high`.
static void note_jump(Reading *reading, double x, double slope, double low, double high) {
    if (slope != 0) {
        reading->steady = lesser(reading->steady, ((slope > 0 ? high : low) - x) / slope);
        reading->period = lesser(reading->period, (high - low) / fabs(slope));
    }
}

static void judge(const Formula *formula, Reading *reading, double slope) {
    double x = reading->value, bound = formula->bound;
    if (formula->is_floored) {
        reading->value = reading->outcome = floor(x);
        note_jump(reading, x, slope, floor(x), floor(x) + 1);
        return;
    }
    reading->outcome = (x > bound) - (x < bound);
    if (slope != 0 && (bound - x) / slope >= 0) {
        reading->steady = lesser(reading->steady, (bound - x) / slope);
    }
}

// It rounds just as the instructions that it stands for would.
static Reading read_at(const Formula *formula, Tick tick) {
    Reading reading = {.steady = INFINITY, .period = INFINITY};
    double x = tick_to_seconds(tick), slope = 1;
    for (unsigned at = 0, rest = formula->stages; rest; at++, rest >>= FORMULA_STAGE_BITS) {
        FormulaStage stage = rest % (1U << FORMULA_STAGE_BITS);
        double k = formula->operands[at].number, before = x;
        if (k == 0 && (stage == STAGE_OVER || stage == STAGE_MODULO)) {
            return (Reading){.fault = "division by zero"};
        }
        if (stage == STAGE_PLUS) {
            x = at ? x + k : time_with(tick, TIME_PLUS, k);
        } else if (stage == STAGE_MINUS) {
            x = at ? x - k : time_with(tick, TIME_MINUS, k);
        } else if (stage == STAGE_TAKEN_FROM) {
            x = at ? k - x : time_with(tick, TIME_UNTIL, k);
            slope = -slope;
        } else if (stage == STAGE_TIMES) {
            x *= k;
            slope *= k;
        } else if (stage == STAGE_OVER) {
            x /= k;
            slope /= k;
        } else {
            x = modulo(x, k);
            reading.turns[at] = rint((before - x) / k);
            note_jump(&reading, x, slope, lesser(k, 0), greater(k, 0));
        }
        if (!isfinite(x)) {
            return (Reading){.fault = "the result is not a finite number"};
        }
    }
    reading.value = x;
    judge(formula, &reading, slope);
    return reading;
}

// Once this is true of a tick, it is true of all later ones.
static bool has_changed_by(const Formula *formula, const Reading *present, Tick tick) {
    Reading then = read_at(formula, tick);
    bool differs = then.fault || then.outcome != present->outcome;
    for (int at = 0; at < MAX_FORMULA_STAGES; at++) {
        differs |= then.turns[at] != present->turns[at];
    }
    return differs;
}

// Rounding may put the change some ticks to either side of the estimate, so the search widens from
// there until it has the change between two ticks, and then halves the gap.
static Tick next_change(const Formula *formula, const Reading *present, Tick now) {
    if (!(present->steady < 2 * MAX_SECONDS - 1) ||
        present->steady + tick_to_seconds(now) > MAX_SECONDS) {
        return TICK_NEVER;
    }
    Tick before = now, after = TICK_NEVER;
    Tick probe = now + tick_max((Tick)(present->steady * TICKS_PER_SECOND), 1);
    for (Tick stride = 1; before < probe && probe < after && stride < TICK_NEVER / 2; stride *= 2) {
        bool has_changed = has_changed_by(formula, present, probe);
        *(has_changed ? &after : &before) = probe;
        probe += has_changed ? -stride : stride;
    }
    while (after - before > 1) {
        Tick middle = before + (after - before) / 2;
        *(has_changed_by(formula, present, middle) ? &after : &before) = middle;
    }
    return after;
}

static void give_formula(Call *call, const Formula *formula) {
    World *world = call->world;
    Reading present = read_at(formula, world->now);
    if (present.fault) {
        world_fail(world, "%s", present.fault);
    }
    if (world->observer && present.period < tick_to_seconds(world->solver_step)) {
        // Following each of these jumps would cost more than polling.
        world_depend_on_time(world);
    } else if (world->observer) {
        world_depend_until(world, next_change(formula, &present, world->now));
    }
    give_number(call, present.value);
}

static void time_compared(Call *call) {
    double bound = take_number(call);
    give_formula(call, &(Formula){(unsigned)call->detail, call->next, false, bound});
}

static void time_floored(Call *call) {
    give_formula(call, &(Formula){(unsigned)call->detail, call->next, true, 0});
}

const Builtin form_time_compared = {"(bound, operands)", .call = time_compared,
                                    .effects = EFFECT_READS, TRIED};
const Builtin form_time_floored = {"(operands)", .call = time_floored, .effects = EFFECT_READS,
                                   TRIED};
