// A film's sound and subtitles, which are gathered while its frames are drawn.
#pragma once

#include "runtime/base/process.h"

#include <stdint.h>

enum { SOUND_RATE = 48000, SOUND_CHANNELS = 2 };
#define MAX_SOUND_SECONDS 7200 // of all the files together, as far as the film can play them

typedef struct {
    const char *path;
    Buffer samples; // 16 bits each, with the low byte first
} SoundFile;

typedef struct {
    size_t file;
    int64_t start; // in samples from the first frame; may be negative
    float volume;
} PlacedSound;

// A zeroed one with a heap is empty.
typedef struct {
    Heap *heap;
    ARRAY(SoundFile) files;
    ARRAY(PlacedSound) sounds;
    Buffer subtitles; // in SubRip's format
    Buffer showing;   // the subtitle that has not ended yet
    double showing_since;
    int subtitle_count;
} Soundtrack;

// Has ffmpeg decode up to `seconds` of the file, and fails if that holds no sound.
void soundtrack_load(Soundtrack *track, const char *path, double seconds);
// `path` is the pointer that was loaded.
void soundtrack_place(Soundtrack *track, const char *path, double seconds, double volume);
// Writes the sum of the sounds, in the form of `samples`.
void soundtrack_mix(Heap *heap, Soundtrack *track, double seconds, Process *listener);

// The subtitle from that time on, which may be NULL. A last call with NULL ends the text.
void soundtrack_show(Soundtrack *track, double seconds, const char *subtitle);
