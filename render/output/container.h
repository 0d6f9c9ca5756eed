// Whether a video file is whole, by its container's own structure. ffmpeg can lose the end of a
// file to a full disk and still end with status 0.
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

// Each takes a file of `size` bytes, open at its start.
bool mp4_is_whole(FILE *file, uint64_t size);
bool webm_is_whole(FILE *file, uint64_t size);
bool gif_is_whole(FILE *file, uint64_t size);
