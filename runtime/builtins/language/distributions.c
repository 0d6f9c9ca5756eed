// Random draws. Each takes a fixed share of its stream whatever its parameters are, so designs that
// differ in a parameter stay on common random numbers.
#include "runtime/base/elementary.h"
#include "runtime/scene/actor.h"

#define MAX_WHOLE 1e15
// The most that the generators give: standard deviations of a normal draw, means of an exponential
// one, and -log of a draw from 0 to 1.
#define NORMAL_REACH 8.6
#define EXPONENTIAL_REACH 1000
#define LOG_REACH 37

static inline double take_size(Call *call, const char *what) {
    double value = take_number(call);
    if (value < 0) {
        world_fail(call->world, "%s is negative: %.10g", what, value);
    }
    return value;
}

static double take_positive(Call *call, const char *what) {
    double value = take_number(call);
    if (value <= 0) {
        world_fail(call->world, "%s must be over 0, not %.10g", what, value);
    }
    return value;
}

static double unit(const Call *call) {
    return random_unit(call->world->random);
}

// For a method that may need any number of tries.
static Random side_stream(const Call *call) {
    return (Random){random_bits(call->world->random)};
}

static void draw_uniform(Call *call) {
    double low = take_number(call);
    give_number(call, random_between(call->world->random, low, take_number(call)));
}

static void draw_uniform_whole(Call *call) {
    double low = take_number(call), high = take_number(call);
    if (ceil(low) > floor(high)) {
        world_fail(call->world, "there is no whole number from %.10g to %.10g", low, high);
    }
    give_number(call, ceil(low) + floor((floor(high) - ceil(low) + 1) * unit(call)));
}

static void draw_exponential(Call *call) {
    double mean = take_size(call, "the mean");
    give_number(call, mean * ziggurat_draw(&call->world->ziggurat, call->world->random));
}

static void draw_normal(Call *call) {
    double mean = take_number(call);
    double sd = take_size(call, "the standard deviation");
    give_number(call, mean + sd * random_normal(call->world->random));
}

static void draw_lognormal(Call *call) {
    double mean = take_positive(call, "the mean");
    double ratio = take_size(call, "the standard deviation") / mean;
    double variance = portable_log1p(ratio * ratio);
    give_number(call, mean * portable_exp(sqrt(variance) * random_normal(call->world->random) -
                                          variance / 2));
}

static void draw_triangular(Call *call) {
    double low = take_number(call), mode = take_number(call), high = take_number(call);
    if (low > mode || mode > high) {
        world_fail(call->world, "low, mode and high must rise, and they are %.10g, %.10g and %.10g",
                   low, mode, high);
    }
    double share = unit(call), width = high - low;
    give_number(call, share * width < mode - low
                          ? low + sqrt(share * width * (mode - low))
                          : high - sqrt((1 - share) * width * (high - mode)));
}

static void draw_weibull(Call *call) {
    double shape = take_positive(call, "the shape");
    double scale = take_size(call, "the scale");
    give_number(call, scale * portable_pow(-portable_log(unit(call)), 1 / shape));
}

// Marsaglia and Tsang's method: the cube of a normal draw, with a rare rejection.
static double standard_gamma(Random *random, double shape) {
    if (shape < 1) {
        double factor = portable_pow(random_unit(random), 1 / shape);
        return factor * standard_gamma(random, shape + 1);
    }
    double centre = shape - 1.0 / 3;
    for (;;) {
        double normal = random_normal(random);
        double root = 1 + normal / (3 * sqrt(centre)), cube = root * root * root;
        if (root > 0 && portable_log(random_unit(random)) <
                            normal * normal / 2 + centre * (1 - cube + portable_log(cube))) {
            return centre * cube;
        }
    }
}

static void draw_gamma(Call *call) {
    double shape = take_positive(call, "the shape");
    double scale = take_size(call, "the scale");
    Random random = side_stream(call);
    give_number(call, scale * standard_gamma(&random, shape));
}

static void draw_erlang(Call *call) {
    double stages = take_number(call);
    if (stages < 1 || stages != floor(stages)) {
        world_fail(call->world, "the stages must be a whole number from 1, not %.10g", stages);
    }
    double mean = take_size(call, "the mean");
    Random random = side_stream(call);
    give_number(call, mean / stages * standard_gamma(&random, stages));
}

// Counts the arrivals of a unit-rate process up to `mean`. A gamma draw leaps over many at once,
// to a time so far short of the end that passing it has a chance under 1e-14.
static void draw_poisson(Call *call) {
    double left = take_size(call, "the mean"), count = 0;
    if (left > MAX_WHOLE) {
        world_fail(call->world, "the mean is over the limit of %g", MAX_WHOLE);
    }
    Random random = side_stream(call);
    while (left > 100) {
        double leap = floor(left - 8 * sqrt(left));
        left -= standard_gamma(&random, leap);
        count += leap;
    }
    double chance = portable_exp(-left), share = random_unit(&random) - chance;
    int rest = 0;
    while (share > 0 && chance > 0) {
        chance *= left / ++rest;
        share -= chance;
    }
    give_number(call, count + rest);
}

static void draw_bernoulli(Call *call) {
    double chance = take_number(call);
    if (chance < 0 || chance > 1) {
        world_fail(call->world, "a chance lies from 0 to 1, and this is %.10g", chance);
    }
    give_bool(call, unit(call) < chance);
}

static size_t weighted_index(Call *call, size_t count) {
    const List *weights = take_list(call);
    if (weights->count != count) {
        world_fail(call->world, "there are %zu choices and %zu weights", count, weights->count);
    }
    double total = 0;
    for (size_t at = 0; at < count; at++) {
        if (weights->slots[at].number < 0) {
            world_fail(call->world, "a weight is negative: %.10g", weights->slots[at].number);
        }
        total += weights->slots[at].number;
    }
    if (total == 0 || !isfinite(total)) {
        world_fail(call->world, "the weights add up to %.10g", total);
    }
    call->world->fuel -= (int64_t)count;
    double left = total * unit(call);
    size_t chosen = 0;
    for (size_t at = 0; at < count && left >= 0; at++) {
        chosen = weights->slots[at].number > 0 ? at : chosen;
        left -= weights->slots[at].number;
    }
    return chosen;
}

static void draw_discrete(Call *call) {
    const List *values = take_list(call);
    if (!values->count) {
        world_fail(call->world, "there is nothing to choose from: the list is empty");
    }
    size_t at = skip_none(call, 1) ? (size_t)((double)values->count * unit(call))
                                   : weighted_index(call, values->count);
    value_share(call->world, values->slots[at * values->width]);
    slots_copy(call->slots, values->slots + at * values->width, values->width);
}

static void draw_apart(Call *call) {
    World *world = call->world;
    const char *machine = world->group->name ? world->group->name : "";
    uint64_t purpose = text_of(world, take_value(call))->hash;
    uint64_t turn = value_number(take_number(call) + 0.0).bits;
    Random draws = {
        hash_combine(hash_combine(random_stream(world->seed, machine).state, purpose), turn)};
    Random *outer = world->random;
    world->random = &draws;
    double drawn = vm_call(world, take_value(call), NULL, 0)->number;
    world->random = outer;
    give_number(call, drawn);
}

// A draw never reaches its upper end, which keeps floor(uniform(0, n)) under n.
static Interval between_ends(Interval a, Interval b) {
    Interval ends = interval_join(a, b);
    return (Interval){ends.low, a.high < b.low ? nextafter(ends.high, ends.low) : ends.high};
}

static Interval uniform_image(const Interval *ends) {
    return between_ends(ends[0], ends[1]);
}

static Interval uniform_whole_image(const Interval *ends) {
    return (Interval){ceil(ends[0].low), floor(ends[1].high)};
}

static Interval triangular_image(const Interval *arguments) {
    return between_ends(arguments[0], arguments[2]);
}

static Interval normal_image(const Interval *arguments) {
    double reach = NORMAL_REACH * arguments[1].high;
    return (Interval){arguments[0].low - reach, arguments[0].high + reach};
}

static Interval exponential_image(const Interval *mean) {
    return (Interval){mean->low > 0 ? SLIGHT : 0, greater(EXPONENTIAL_REACH * mean->high, 0)};
}

static Interval positive_image(const Interval *arguments) {
    return (Interval){arguments[0].low > 0 && arguments[1].low > 0 ? SLIGHT : 0, VAST};
}

// A shape near 0 gives a tail so long that a draw can overflow.
static Interval weibull_image(const Interval *arguments) {
    double reach = arguments[0].low > 0 ? portable_pow(LOG_REACH, 1 / arguments[0].low) : 1;
    return (Interval){positive_image(arguments).low,
                      isfinite(reach) ? greater(arguments[1].high * reach, VAST) : INFINITY};
}

#define IN_ORDER NEEDS(DOMAIN_UPPER, "the ends of the draw may be the wrong way round")
#define DRAW(function) .call = (function), .effects = EFFECT_RANDOM

static const Builtin entries[] = {
    {"number uniform(number a = 0, number b = 1)", "Evenly between a and b.", DRAW(draw_uniform),
     SAFE, .image = uniform_image, .support = {DRAW_BETWEEN, 0, 1}},
    {"number uniform_whole(number a, number b)", "A whole number from a to b, both included.",
     DRAW(draw_uniform_whole), SAFE,
     .domain = {NULL, NEEDS(DOMAIN_UPPER_WHOLE,
                            "there may be no whole number between the ends of the draw")},
     .image = uniform_whole_image, .traits = TRAIT_WHOLE, .support = {DRAW_WHOLE_BETWEEN, 0, 1}},
    {"number exponential(number mean)", "The time to an event that comes at random.",
     DRAW(draw_exponential), SAFE, .domain = {FROM_ZERO("the mean")}, .image = exponential_image,
     .support = {DRAW_POSITIVE, 0, 0}},
    {"number normal(number mean = 0, number sd = 1)", "The bell curve.", DRAW(draw_normal), SAFE,
     .domain = {NULL, FROM_ZERO("the standard deviation")}, .image = normal_image},
    {"number lognormal(number mean, number sd)",
     "Positive and skewed. The mean and sd are the draw's own, not its logarithm's.",
     DRAW(draw_lognormal), SAFE,
     .domain = {OVER_ZERO("the mean"), FROM_ZERO("the standard deviation")},
     .image = positive_image, .support = {DRAW_POSITIVE, 0, 0}},
    {"number triangular(number low, number mode, number high)",
     "From low to high, and most likely at the mode.", DRAW(draw_triangular), SAFE,
     .domain = {NULL, IN_ORDER, IN_ORDER}, .image = triangular_image,
     .support = {DRAW_BETWEEN, 0, 2}},
    {"number weibull(number shape, number scale)", "A lifetime; a shape over 1 is wear.",
     DRAW(draw_weibull), SAFE, .domain = {OVER_ZERO("the shape"), FROM_ZERO("the scale")},
     .image = weibull_image, .support = {DRAW_POSITIVE, 1, 1}},
    {"number gamma(number shape, number scale)", "Its mean is the shape times the scale.",
     DRAW(draw_gamma), SAFE, .domain = {OVER_ZERO("the shape"), FROM_ZERO("the scale")},
     .image = positive_image, .support = {DRAW_POSITIVE, 1, 1}},
    {"number erlang(number stages, number mean)",
     "The sum of equal exponential stages; the mean is that of the whole.", DRAW(draw_erlang), SAFE,
     .domain = {NEEDS(DOMAIN_WHOLE, "the stages may not be a whole number from 1", {1, DBL_MAX}),
                FROM_ZERO("the mean")},
     .image = positive_image, .support = {DRAW_POSITIVE, 1, 1}},
    {"number poisson(number mean)", "A count of events that come at random.", DRAW(draw_poisson),
     SAFE, .domain = {FROM_ZERO("the mean")}, RANGE(0, VAST), .traits = TRAIT_WHOLE,
     .support = {DRAW_COUNT, 0, 0}},
    {"bool bernoulli(number chance)", "TRUE with that chance.", DRAW(draw_bernoulli), SAFE,
     .domain = {WITHIN(0, 1, "the chance may lie outside 0 to 1")}, .support = {DRAW_CHANCE, 0, 0}},
    {"item discrete(item[] values, number[] weights = NONE)",
     "One of the values, evenly or in proportion to the weights.", DRAW(draw_discrete), SAFE,
     .domain = {FILLED, NEEDS(DOMAIN_WEIGHTS,
                              "the weights may be negative, all 0, or not one for each value")},
     .traits = TRAIT_GENERIC, .intrinsic = INTRINSIC_PICK},
    {"number draw_apart(text purpose, number turn, number draw())",
     "Works out the draw on a stream that only the seed, the machine, the purpose and the turn "
     "decide.",
     DRAW(draw_apart), SAFE, .intrinsic = INTRINSIC_DRAW_APART},
};
const BuiltinTable distribution_builtins = {"Random draws", entries, COUNT_OF(entries), NULL};
