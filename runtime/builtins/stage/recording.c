#include "runtime/builtins/stage/recording.h"

#include "runtime/builtins/stage/overlay.h"

// About one for each pixel of a plot.
#define MOST_SAMPLES 600

void recording_add(World *world, Actor *actor, const RecordedSample *sample) {
    Recording *recording = actor->data;
    if (!recording) {
        Tick span = overlay_span(world, actor);
        int64_t offers = span / sampling_period(world);
        int64_t stride = 1 + offers / MOST_SAMPLES;
        size_t capacity = (size_t)(offers / stride) + 3;
        recording =
            heap_alloc(world->heap, 1, sizeof *recording + capacity * sizeof(RecordedSample));
        recording->span = span;
        recording->stride = stride;
        recording->capacity = capacity;
        actor->data = recording;
    }
    if (recording->offered++ % recording->stride == 0) {
        recording->ring[recording->kept++ % recording->capacity] = *sample;
    }
}

// So that the oldest end moves evenly, and not a sample at a time.
static void trim_to(RecordedSample *first, const RecordedSample *second, Tick time) {
    double share = (double)(time - first->time) / (double)(second->time - first->time);
    for (int part = 0; part < MAX_RECORDED_NUMBERS; part++) {
        first->numbers[part] = lerp(first->numbers[part], second->numbers[part], share);
    }
    first->time = time;
}

RecordedSample *recording_unroll(Heap *heap, const Recording *recording,
                                 const RecordedSample *present, size_t *count) {
    size_t kept = recording ? recording->kept : 0;
    size_t held = recording && kept > recording->capacity ? recording->capacity : kept;
    Tick oldest = present->time - (recording ? recording->span : 0);
    RecordedSample *samples = HEAP_ARRAY(heap, RecordedSample, held + 1);
    *count = 0;
    for (size_t number = kept - held; number < kept; number++) {
        const RecordedSample *sample = &recording->ring[number % recording->capacity];
        if (sample->time <= oldest) {
            *count = 0;
        }
        if (sample->time < present->time) {
            samples[(*count)++] = *sample;
        }
    }
    samples[(*count)++] = *present;
    if (samples[0].time < oldest) {
        trim_to(&samples[0], &samples[1], oldest);
    }
    return samples;
}
