// A manifest is a hidden file in a folder of frames. It says which run drew which frames, by their
// checksums, so a frame that was replaced or damaged since is simply not vouched for.
// docs/command.md gives the format.
#pragma once

#include "app/command/run.h"

typedef struct {
    int64_t number;
    Digest digest;
} ManifestFrame;

// A mesh, texture or table. Its path is relative to the first script where it can be.
typedef struct {
    const char *path;
    Digest digest;
} ManifestInput;

typedef struct {
    const char *folder, *name;
    Identity identity;
    int64_t shard, shards;
    tk_settings settings; // all but `end`
    ARRAY(ManifestInput) inputs;
    ARRAY(ManifestFrame) frames;
} Manifest;

typedef ARRAY(Manifest) Manifests;

#define MANIFEST_PREFIX ".tookima-frames"

// Adds the folder's manifests in order of name, and passes over any that it cannot understand.
void manifests_read(Heap *heap, const char *folder, Manifests *manifests);
// The frame's file, if it is as the manifest says; otherwise NULL.
char *manifest_vouched_path(Heap *heap, const Manifest *manifest, const ManifestFrame *frame);

// A manifest grows a line at a time while frames are drawn.
void manifest_print(FILE *stream, const Manifest *manifest);
void manifest_print_input(FILE *stream, const ManifestInput *input);
void manifest_print_frame(FILE *stream, const ManifestFrame *frame);
// Adds the input unless the manifest has that path, and says whether it did.
bool manifest_add_input(Heap *heap, Manifest *manifest, ManifestInput input);
// Puts the frames in order, each once.
void manifest_sort(Manifest *manifest);
// Sorts the manifest and writes it whole. If it covers the whole run, it replaces the others there.
void manifest_save(Heap *heap, Manifest *manifest);
