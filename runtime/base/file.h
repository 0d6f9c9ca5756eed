// Reading whole files, and writing files that appear whole or not at all.
#pragma once

#include "runtime/base/array.h"

#include <stdio.h>

// Tells the heap's owner that the file is an input. file_read does so by itself.
void file_note(Heap *heap, const char *path);
// Fails through the heap, naming the path and the cause, and for a file of over max_size bytes.
Buffer file_read(Heap *heap, const char *path, size_t max_size);
// Whether Git LFS has left a pointer in place of the file.
bool file_is_lfs_pointer(const char *path);
#define LFS_POINTER_MESSAGE \
    "'%s' is a Git LFS pointer, not the file itself; 'git lfs pull' fetches it"
// Fails if so. file_read does that by itself.
void file_refuse_lfs_pointer(Heap *heap, const char *path);
bool file_exists(const char *path);
// Whether the paths are equal, or lead to one file.
bool file_is_same(const char *a, const char *b);
// `path` as seen from the folder that holds the file `beside`. An absolute path stays as it is.
char *path_beside(Heap *heap, const char *beside, const char *path);
// What follows the last dot of the last component; "" if there is none.
const char *path_extension(const char *path);

// A file that is written beside its target, with no name where the system allows, so that even a
// killed process leaves nothing, and otherwise under a hidden one. Freeing it (heap_free or
// heap_close) before output_commit removes it and leaves any earlier file as it was.
// A device or a pipe is written in place.
typedef struct {
    FILE *stream;
    char *path;
    char *temporary_path; // another program may open this; NULL when written in place
    bool is_nameless;
} OutputFile;

OutputFile *output_open(Heap *heap, const char *path);
// Puts the file in place and frees it. Any earlier write error is reported here.
void output_commit(Heap *heap, OutputFile *file);
