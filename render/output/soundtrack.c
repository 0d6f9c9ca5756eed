#include "render/output/soundtrack.h"

#include "runtime/base/maths.h"

#include <string.h>

enum { SAMPLE_SIZE = 2 * SOUND_CHANNELS, MIXED_AT_ONCE = SOUND_RATE };

static int64_t length_of(const SoundFile *file) {
    return (int64_t)(file->samples.count / SAMPLE_SIZE);
}

typedef struct {
    Heap *heap;
    SoundFile file;
    double seconds;
} SoundDecoding;

static void decode(void *context) {
    SoundDecoding *job = context;
    const char *input = heap_format(job->heap, "file:%s", job->file.path);
    const char *most = heap_format(job->heap, "%ld", lround(ceil(job->seconds)) + 1);
    const char *rate = heap_format(job->heap, "%d", SOUND_RATE);
    const char *const words[] = {"ffmpeg", "-nostdin", "-loglevel", "error", "-i",     input,
                                 "-map",   "0:a:0",    "-t",        most,    "-ac",    "2",
                                 "-ar",    rate,       "-f",        "s16le", "pipe:1", NULL};
    job->file.samples = process_run(job->heap, words, NULL, 0);
}

void soundtrack_load(Soundtrack *track, const char *path, double seconds) {
    double room = MAX_SOUND_SECONDS;
    ARRAY_EACH (const SoundFile, file, track->files) {
        room -= (double)length_of(file) / SOUND_RATE;
    }
    SoundDecoding job = {track->heap, {.path = path}, lesser(seconds, room)};
    if (!heap_try(track->heap, decode, &job)) {
        Error cause = track->heap->error;
        if (cause.kind == ERROR_OUT_OF_MEMORY) {
            heap_fail_again(track->heap);
        }
        heap_fail(track->heap, "cannot read the sound '%s': %s", path, cause.message);
    }
    if ((double)length_of(&job.file) / SOUND_RATE > room) {
        heap_fail(track->heap, "with '%s' the sound files last over %d s, which is the limit", path,
                  MAX_SOUND_SECONDS);
    }
    ARRAY_PUSH(track->heap, track->files, job.file);
}

void soundtrack_place(Soundtrack *track, const char *path, double seconds, double volume) {
    for (size_t at = 0; at < track->files.count; at++) {
        if (track->files.items[at].path == path) {
            ARRAY_PUSH(track->heap, track->sounds,
                       (PlacedSound){at, llround(seconds * SOUND_RATE), (float)volume});
        }
    }
}

static void add_sound(const Soundtrack *track, const PlacedSound *sound, int64_t from, int64_t to,
                      float *sums) {
    const SoundFile *file = &track->files.items[sound->file];
    const uint8_t *bytes = (const uint8_t *)file->samples.items;
    int64_t first = sound->start > from ? sound->start : from;
    int64_t end = sound->start + length_of(file) < to ? sound->start + length_of(file) : to;
    for (int64_t at = first * SOUND_CHANNELS; at < end * SOUND_CHANNELS; at++) {
        const uint8_t *sample = bytes + 2 * (at - sound->start * SOUND_CHANNELS);
        int level = ((sample[0] | sample[1] << 8) ^ 0x8000) - 0x8000;
        sums[at - from * SOUND_CHANNELS] += sound->volume * (float)level;
    }
}

void soundtrack_mix(Heap *heap, Soundtrack *track, double seconds, Process *listener) {
    enum { COUNT = MIXED_AT_ONCE * SOUND_CHANNELS };
    float *sums = HEAP_ARRAY(heap, float, COUNT);
    uint8_t *bytes = HEAP_ARRAY(heap, uint8_t, (size_t)2 * COUNT);
    int64_t end = llround(seconds * SOUND_RATE);
    for (int64_t from = 0; from < end; from += MIXED_AT_ONCE) {
        int64_t to = end - from < MIXED_AT_ONCE ? end : from + MIXED_AT_ONCE;
        memset(sums, 0, COUNT * sizeof *sums);
        ARRAY_EACH (const PlacedSound, sound, track->sounds) {
            add_sound(track, sound, from, to, sums);
        }
        for (size_t at = 0; at < COUNT; at++) {
            uint16_t level = (uint16_t)lrint(clamp(sums[at], INT16_MIN, INT16_MAX));
            bytes[2 * at] = (uint8_t)level;
            bytes[2 * at + 1] = (uint8_t)(level >> 8);
        }
        process_write(heap, listener, bytes, (size_t)(to - from) * SAMPLE_SIZE);
    }
}

static void add_stamp(Soundtrack *track, double seconds, const char *after) {
    long long thousandths = llround(1000 * seconds);
    buffer_printf(track->heap, &track->subtitles, "%02lld:%02lld:%02lld,%03lld%s",
                  thousandths / 3600000, thousandths / 60000 % 60, thousandths / 1000 % 60,
                  thousandths % 1000, after);
}

// An empty line would end the subtitle, so those are left out.
static void add_lines(Soundtrack *track, const char *text) {
    while (*text) {
        size_t length = strcspn(text, "\r\n");
        if (length > strspn(text, " \t")) {
            buffer_printf(track->heap, &track->subtitles, "%.*s\n", (int)length, text);
        }
        text += length + (text[length] != '\0');
    }
    buffer_add(track->heap, &track->subtitles, "\n");
}

void soundtrack_show(Soundtrack *track, double seconds, const char *subtitle) {
    subtitle = subtitle && subtitle[strspn(subtitle, " \t\r\n")] ? subtitle : "";
    if (strcmp(subtitle, buffer_text(&track->showing)) == 0) {
        return;
    }
    if (track->showing.count) {
        buffer_printf(track->heap, &track->subtitles, "%d\n", ++track->subtitle_count);
        add_stamp(track, track->showing_since, " --> ");
        add_stamp(track, seconds, "\n");
        add_lines(track, track->showing.items);
    }
    track->showing.count = 0;
    buffer_add(track->heap, &track->showing, subtitle);
    track->showing_since = seconds;
}
