// The declarations that set the run's length and the film's rate and size.
#include "runtime/vm/world.h"

static void time_interval(Call *call) {
    double start = take_number(call);
    double end = take_number(call);
    if (fabs(start) > MAX_SECONDS / 2 || fabs(end) > MAX_SECONDS / 2) {
        world_fail(call->world, "times are limited to %g s either side of 0", MAX_SECONDS / 2);
    }
    if (end < start) {
        world_fail(call->world, "the run ends at %.10g, before its start at %.10g", end, start);
    }
    call->world->settings.start = tick_from_seconds(start);
    call->world->settings.end = tick_from_seconds(end);
    world_show_time(call->world, call->world->settings.start);
}

static int take_count(Call *call, const char *what, int most) {
    double count = take_number(call);
    if (count < 1 || count > most || count != floor(count)) {
        world_fail(call->world, "%s must be a whole number from 1 to the limit of %d, not %.10g",
                   what, most, count);
    }
    return (int)count;
}

static void samples(Call *call) {
    call->world->settings.samples = take_count(call, "the number of samples", MAX_FRAME_COUNT);
}

static void fps(Call *call) {
    double rate = take_number(call);
    if (rate <= 0 || rate > MAX_FPS) {
        world_fail(call->world, "the frame rate must be over 0 and at most %d, not %.10g", MAX_FPS,
                   rate);
    }
    call->world->settings.fps = rate;
    call->world->settings.samples = 0;
}

static void resolution(Call *call) {
    call->world->settings.width = take_count(call, "the width", MAX_PICTURE_SIDE);
    call->world->settings.height = take_count(call, "the height", MAX_PICTURE_SIDE);
}

static const Builtin entries[] = {
    {"TIME_INTERVAL(number start, number end)", "The run, both ends included; 0 to 10 by default.",
     .call = time_interval, .effects = EFFECT_DECLARES, TRIED,
     .traits = TRAIT_SETS_CLOCK | TRAIT_FIXES_LENGTH},
    {"FPS(number rate)", "Frames a second, from the start to before the end; 30 by default.",
     .call = fps, .effects = EFFECT_DECLARES, TRIED},
    {"SAMPLES(number count)", "That many frames, the first at the start and the last at the end.",
     .call = samples, .effects = EFFECT_DECLARES, TRIED, .traits = TRAIT_FIXES_LENGTH},
    {"RESOLUTION(number width, number height)", "In pixels; 1280 by 720 by default.",
     .call = resolution, .effects = EFFECT_DECLARES, TRIED},
};
const BuiltinTable settings_builtins = {"The run", entries, COUNT_OF(entries), NULL};
