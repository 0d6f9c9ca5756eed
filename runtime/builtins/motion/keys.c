// KEYS: a value as a function of time.
#include "runtime/builtins/motion/keys.h"

#include "runtime/builtins/motion/ease.h"
#include "runtime/vm/forms.h"

#include <string.h>

// Each key is its time and then its value.
typedef struct {
    const Value *slots;
    int count, width;
} Keys;

static Tick time_of(Keys keys, int key) {
    return tick_from_seconds(keys.slots[key * (keys.width + 1)].number);
}

static const Value *value_of(Keys keys, int key) {
    return keys.slots + key * (keys.width + 1) + 1;
}

static double chord_slope(Keys keys, int key, int part) {
    return (value_of(keys, key + 1)[part].number - value_of(keys, key)[part].number) /
           (double)(time_of(keys, key + 1) - time_of(keys, key));
}

// That of the parabola through a key and its neighbours; at an end or a jump, that of the chord.
// A loop's ends are each other's neighbours.
static double slope_at(Keys keys, int key, int part, bool loops) {
    int before = key == 0 && loops ? keys.count - 2 : key - 1;
    int after = key == keys.count - 1 && loops ? 0 : key;
    double span_before =
        before >= 0 ? (double)(time_of(keys, before + 1) - time_of(keys, before)) : 0;
    double span_after =
        after < keys.count - 1 ? (double)(time_of(keys, after + 1) - time_of(keys, after)) : 0;
    if (span_before == 0 || span_after == 0) {
        return chord_slope(keys, span_before == 0 ? after : before, part);
    }
    return lerp(chord_slope(keys, before, part), chord_slope(keys, after, part),
                span_before / (span_before + span_after));
}

static double spline(Keys keys, int key, int part, double s, bool loops) {
    double span = (double)(time_of(keys, key + 1) - time_of(keys, key));
    double from = value_of(keys, key)[part].number;
    double to = value_of(keys, key + 1)[part].number;
    double bulge =
        (1 - s) * slope_at(keys, key, part, loops) - s * slope_at(keys, key + 1, part, loops);
    return lerp(from, to, smooth_share(s)) + s * (1 - s) * span * bulge;
}

// The first key that comes before the one in front of it, or 0.
static int first_fall(Keys keys) {
    for (int key = 1; key < keys.count; key++) {
        if (time_of(keys, key) < time_of(keys, key - 1)) {
            return key;
        }
    }
    return 0;
}

// The last key that is not after `now`, or -1.
static int key_before(Keys keys, Tick now) {
    int low = 0, high = keys.count;
    while (low < high) {
        int middle = low + (high - low) / 2;
        if (time_of(keys, middle) <= now) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low - 1;
}

static void evaluate(Call *call, Keys keys) {
    World *world = call->world;
    const char *ease_name = take_text(call);
    bool loops = take_bool(call);
    int width = keys.width;
    Ease *ease = strcmp(ease_name, "spline") == 0 ? NULL : ease_named(world, ease_name);

    Tick now = world->now;
    Tick first = time_of(keys, 0);
    Tick period = time_of(keys, keys.count - 1) - first;
    if (loops && period > 0 && now > first) {
        now = first + (now - first) % period;
    }
    int key = key_before(keys, now);
    if (key < 0 || key == keys.count - 1 || call->detail & KEYS_ARE_STEPS) {
        if (key < keys.count - 1) {
            world_depend_until(world, world->now + (time_of(keys, key + 1) - now));
        }
        slots_copy(call->slots, value_of(keys, key < 0 ? 0 : key), width);
        return;
    }
    world_depend_on_time(world);
    double share =
        (double)(now - time_of(keys, key)) / (double)(time_of(keys, key + 1) - time_of(keys, key));
    Value result[3] = {{0}};
    for (int part = 0; part < width; part++) {
        result[part].number = ease ? lerp(value_of(keys, key)[part].number,
                                          value_of(keys, key + 1)[part].number, ease(share))
                                   : spline(keys, key, part, share, loops);
    }
    give_vec(call, slots_vec(result));
}

static void evaluate_keys(Call *call) {
    int width = call->detail & ~KEYS_ARE_STEPS;
    Keys keys = {call->slots + 2, (call->count - 2) / (width + 1), width};
    int key = first_fall(keys);
    if (key) {
        world_fail(call->world, "the times of KEYS must not fall, but %.10g follows %.10g",
                   tick_to_seconds(time_of(keys, key)), tick_to_seconds(time_of(keys, key - 1)));
    }
    evaluate(call, keys);
}

const Builtin form_keys = {"(ease, loop, time, value, ...)", .call = evaluate_keys,
                           .effects = EFFECT_READS, TRIED};

typedef struct {
    Builtin builtin;
    Keys keys;
} KeyTable;

static void evaluate_table(Call *call) {
    evaluate(call, ((const KeyTable *)call->builtin)->keys);
}

const Builtin *keys_table_new(Heap *heap, const Value *slots, int count, int width) {
    Keys keys = {slots, count, width};
    if (first_fall(keys)) {
        return NULL;
    }
    keys.slots = heap_copy(heap, slots, (size_t)count * (size_t)(width + 1), sizeof *slots);
    KeyTable *table = HEAP_NEW(heap, KeyTable);
    *table = (KeyTable){
        {"(ease, loop)", .call = evaluate_table, .effects = form_keys.effects, TRIED}, keys};
    return &table->builtin;
}
