// From a value at each frame to the keys of an animation.
#include "film/export_file.h"

#include <string.h>

// In the node's own units, or radians.
#define TOLERANCE 2e-5
// Under half a turn, so that no player takes the other way round.
#define WIDEST_TURN 2.0

typedef struct {
    Heap *heap;
    const GlbChannel *channel;
    bool turns;
    double frames_per_second;
    ARRAY(float) times, values;
} KeyWriter;

static const double *value_at(const GlbChannel *channel, size_t frame) {
    return channel->values + frame * channel->width;
}

static double change(const KeyWriter *keys, size_t from, size_t to, size_t part) {
    const double *a = value_at(keys->channel, from), *b = value_at(keys->channel, to);
    if (!keys->turns) {
        return b[part] - a[part];
    }
    Vec3 turn = turn_between((Quat){a[3], a[0], a[1], a[2]}, (Quat){b[3], b[0], b[1], b[2]});
    return vec3_length(turn) > WIDEST_TURN ? NAN : vec3_along(turn, (int)part);
}

// The farthest frame, before `end`, to which a straight line passes all those between. The slopes
// that are still allowed narrow with each frame.
static size_t next_key(const KeyWriter *keys, size_t from, size_t end, double (*slopes)[2]) {
    size_t parts = keys->turns ? 3 : keys->channel->width;
    for (size_t to = from + 1; to < end; to++) {
        double frames = (double)(to - from);
        for (size_t k = 0; k < parts; k++) {
            double slope = change(keys, from, to, k) / frames;
            if (to > from + 1 && !(slope >= slopes[k][0] && slope <= slopes[k][1])) {
                return to - 1;
            }
            double low = slope - TOLERANCE / frames, high = slope + TOLERANCE / frames;
            slopes[k][0] = to > from + 1 ? greater(slopes[k][0], low) : low;
            slopes[k][1] = to > from + 1 ? lesser(slopes[k][1], high) : high;
        }
    }
    return end - 1;
}

static void add_key(KeyWriter *keys, size_t frame, double early) {
    const GlbChannel *channel = keys->channel;
    ARRAY_PUSH(keys->heap, keys->times,
               (float)(((double)(channel->first + frame) - early) / keys->frames_per_second));
    for (size_t k = 0; k < channel->width; k++) {
        bool is_hidden = channel->hidden && channel->hidden[frame];
        ARRAY_PUSH(keys->heap, keys->values, is_hidden ? 0 : (float)value_at(channel, frame)[k]);
    }
}

static bool keys_match(const KeyWriter *keys, size_t a, size_t b) {
    size_t width = keys->channel->width;
    for (size_t k = 0; k < width; k++) {
        if (fabsf(keys->values.items[a * width + k] - keys->values.items[b * width + k]) > 1e-7) {
            return false;
        }
    }
    return true;
}

// The frames up to `end` are all shown or all hidden. A change between the two comes just before
// its frame, so that a player whose clock is rounded still sees it there.
static void add_stretch(KeyWriter *keys, size_t frame, size_t end, double (*slopes)[2]) {
    const GlbChannel *channel = keys->channel;
    size_t first = frame;
    if (frame) {
        add_key(keys, frame, 1.0 / 16);
    }
    add_key(keys, frame, 0);
    while (frame + 1 < end && !(channel->hidden && channel->hidden[first])) {
        frame = next_key(keys, frame, end, slopes);
        add_key(keys, frame, 0);
    }
    if (end < channel->count || channel->is_needed) {
        if (end < channel->count || frame + 1 < end) {
            add_key(keys, end - 1, end < channel->count ? -7.0 / 8 : 0);
        }
    }
}

// Drops each key that equals both its neighbours, and a last one that equals the one before.
static void drop_repeats(KeyWriter *keys) {
    size_t width = keys->channel->width, kept = 1;
    for (size_t i = 1; i < keys->times.count; i++) {
        bool is_last = i + 1 == keys->times.count;
        if (!keys_match(keys, kept - 1, i) ||
            (is_last ? keys->channel->is_needed : !keys_match(keys, i, i + 1))) {
            keys->times.items[kept] = keys->times.items[i];
            memmove(keys->values.items + kept++ * width, keys->values.items + i * width,
                    width * sizeof(float));
        }
    }
    keys->times.count = kept;
}

void glb_animate(GlbFile *file, GlbAnimation *animation, const GlbChannel *channel) {
    KeyWriter keys = {heap_scratch(file->heap), channel, !strcmp(channel->path, "rotation"),
                      .frames_per_second = animation->frames_per_second};
    double(*slopes)[2] = heap_alloc(keys.heap, channel->width, sizeof *slopes);
    for (size_t frame = 0, end = 1; frame < channel->count; frame = end++) {
        while (end < channel->count &&
               (!channel->hidden || channel->hidden[end] == channel->hidden[frame])) {
            end++;
        }
        add_stretch(&keys, frame, end, slopes);
    }
    drop_repeats(&keys);
    size_t count = keys.times.count;
    if (count > 1 || channel->is_needed) {
        bool is_list = !strcmp(channel->path, "weights");
        int input = glb_accessor(file, keys.times.items, count, 1, GLB_FLOATS, GLB_TIMES);
        int output = glb_accessor(file, keys.values.items, is_list ? count * channel->width : count,
                                  is_list ? 1 : (int)channel->width, GLB_FLOATS, GLB_PLAIN);
        const char *comma = animation->count ? "," : "";
        buffer_printf(file->heap, &animation->samplers, "%s{\"input\":%d,\"output\":%d}", comma,
                      input, output);
        buffer_printf(file->heap, &animation->channels,
                      "%s{\"sampler\":%d,\"target\":{\"node\":%d,\"path\":\"%s\"}}", comma,
                      animation->count++, channel->node, channel->path);
    }
    heap_free(file->heap, keys.heap);
}
