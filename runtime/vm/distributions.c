#include "runtime/vm/world.h"

static void draw_uniform(Call *call) {
    double low = take_number(call);
    give_number(call, random_between(call->world->random, low, take_number(call)));
}

static void draw_exponential(Call *call) {
    double mean = take_number(call);
    if (mean < 0) {
        world_fail(call->world, "the mean is negative: %.10g", mean);
    }
    give_number(call, -mean * log(random_unit(call->world->random)));
}

static void draw_normal(Call *call) {
    double mean = take_number(call);
    double sd = take_number(call);
    if (sd < 0) {
        world_fail(call->world, "the standard deviation is negative: %.10g", sd);
    }
    give_number(call, mean + sd * random_normal(call->world->random));
}

static const Builtin entries[] = {
    {"number uniform(number a = 0, number b = 1)", "Evenly between a and b.", .call = draw_uniform,
     .effects = EFFECT_RANDOM},
    {"number exponential(number mean)", "The time to an event that comes at random.",
     .call = draw_exponential, .effects = EFFECT_RANDOM},
    {"number normal(number mean = 0, number sd = 1)", "The bell curve.", .call = draw_normal,
     .effects = EFFECT_RANDOM},
};
const BuiltinTable distribution_builtins = {"Random draws", entries, COUNT_OF(entries), NULL};
