#include "app/command/manifest.h"

#include <dirent.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define FIRST_LINE "tookima frames 1"
enum { MAX_MANIFEST_SIZE = 1 << 30 };

void manifest_print_input(FILE *stream, const ManifestInput *input) {
    fprintf(stream, "input %" PRIx64 " %.*s\n", input->digest, (int)strcspn(input->path, "\n"),
            input->path);
}

void manifest_print_frame(FILE *stream, const ManifestFrame *frame) {
    fprintf(stream, "frame %" PRId64 " %" PRIx64 "\n", frame->number, frame->digest);
}

void manifest_print(FILE *stream, const Manifest *manifest) {
    fputs(FIRST_LINE "\n", stream);
    for (int part = 0; part < IDENTITY_PARTS; part++) {
        fprintf(stream, "%s %" PRIx64 "\n", identity_part_names[part],
                manifest->identity.parts[part]);
    }
    const tk_settings *settings = &manifest->settings;
    fprintf(stream, "shard %" PRId64 " %" PRId64 "\nfilm %" PRId64 " %d %d %.17g %.17g\n",
            manifest->shard, manifest->shards, settings->frame_count, settings->width,
            settings->height, settings->fps, settings->start);
    ARRAY_EACH (const ManifestInput, input, manifest->inputs) {
        manifest_print_input(stream, input);
    }
    ARRAY_EACH (const ManifestFrame, frame, manifest->frames) {
        manifest_print_frame(stream, frame);
    }
}

typedef struct {
    char *at;
    bool broken;
} ManifestCursor;

static bool skip_word(ManifestCursor *cursor, const char *word) {
    size_t length = strlen(word);
    bool there = !strncmp(cursor->at, word, length) && strchr(" \n", cursor->at[length]) &&
                 cursor->at[length];
    cursor->at += there ? length + 1 : 0;
    return there;
}

static void end_field(ManifestCursor *cursor, char *end) {
    cursor->broken |= end == cursor->at || (*end != ' ' && *end != '\n');
    cursor->at = end + (*end != '\0');
}

static Digest read_digest(ManifestCursor *cursor) {
    char *end = NULL;
    Digest digest = strtoull(cursor->at, &end, 16);
    end_field(cursor, end);
    return digest;
}

static double read_number(ManifestCursor *cursor, double least, double most) {
    char *end = NULL;
    double number = strtod(cursor->at, &end);
    end_field(cursor, end);
    cursor->broken |= !(number >= least && number <= most);
    return cursor->broken ? least : number;
}

static void parse_head(ManifestCursor *cursor, Manifest *manifest) {
    cursor->broken = !skip_word(cursor, FIRST_LINE);
    for (int part = 0; part < IDENTITY_PARTS; part++) {
        cursor->broken |= !skip_word(cursor, identity_part_names[part]);
        manifest->identity.parts[part] = read_digest(cursor);
    }
    cursor->broken |= !skip_word(cursor, "shard");
    manifest->shard = (int64_t)read_number(cursor, 1, MAX_SHARDS);
    manifest->shards = (int64_t)read_number(cursor, (double)manifest->shard, MAX_SHARDS);
    cursor->broken |= !skip_word(cursor, "film");
    manifest->settings.frame_count = (int64_t)read_number(cursor, 0, MAX_FRAME_NUMBER);
    manifest->settings.width = (int)read_number(cursor, 1, 1e6);
    manifest->settings.height = (int)read_number(cursor, 1, 1e6);
    manifest->settings.fps = read_number(cursor, 0, 1e18);
    manifest->settings.start = read_number(cursor, -1e18, 1e18);
}

// A run that was killed may have left its last line torn; the lines before that are still valid.
static void parse_entries(Heap *heap, ManifestCursor *cursor, Manifest *manifest) {
    while (!cursor->broken) {
        if (skip_word(cursor, "frame")) {
            ManifestFrame frame;
            frame.number =
                (int64_t)read_number(cursor, 0, (double)manifest->settings.frame_count - 1);
            frame.digest = read_digest(cursor);
            if (!cursor->broken) {
                ARRAY_PUSH(heap, manifest->frames, frame);
            }
        } else if (skip_word(cursor, "input") && strchr(cursor->at, '\n')) {
            ManifestInput input = {.digest = read_digest(cursor)};
            input.path = cursor->at;
            char *end = cursor->at + strcspn(cursor->at, "\n");
            end_field(cursor, end);
            *end = '\0';
            ARRAY_PUSH(heap, manifest->inputs, input);
        } else if (strchr(cursor->at, '\n')) { // a later version's kind of line
            cursor->at = strchr(cursor->at, '\n') + 1;
        } else {
            return;
        }
    }
}

typedef struct {
    struct dirent **entries;
    int count;
} ManifestListing;

static void free_listing(void *memory) {
    ManifestListing *listing = memory;
    while (listing->count > 0) {
        free(listing->entries[--listing->count]);
    }
    free(listing->entries);
}

static int is_manifest(const struct dirent *entry) {
    return !strncmp(entry->d_name, MANIFEST_PREFIX, strlen(MANIFEST_PREFIX));
}

static ManifestListing *list_manifests(Heap *heap, const char *folder) {
    ManifestListing *listing = heap_alloc_finalized(heap, sizeof *listing, free_listing);
    listing->count = scandir(folder, &listing->entries, is_manifest, alphasort);
    return listing;
}

void manifests_read(Heap *heap, const char *folder, Manifests *manifests) {
    const ManifestListing *listing = list_manifests(heap, folder);
    for (int index = 0; index < listing->count; index++) {
        Manifest manifest = {.folder = folder, .name = listing->entries[index]->d_name};
        Buffer text =
            file_read(heap, heap_format(heap, "%s/%s", folder, manifest.name), MAX_MANIFEST_SIZE);
        ManifestCursor cursor = {text.items, false};
        parse_head(&cursor, &manifest);
        if (!cursor.broken) {
            parse_entries(heap, &cursor, &manifest);
            ARRAY_PUSH(heap, *manifests, manifest);
        }
    }
}

char *manifest_vouched_path(Heap *heap, const Manifest *manifest, const ManifestFrame *frame) {
    char *path = frame_path(heap, manifest->folder, frame->number, manifest->settings.frame_count);
    if (digest_file(DIGEST_EMPTY, path) == frame->digest) {
        return path;
    }
    heap_free(heap, path);
    return NULL;
}

static int compare_frames(const void *first, const void *second) {
    const ManifestFrame *a = first, *b = second;
    return (a->number > b->number) - (a->number < b->number);
}

bool manifest_add_input(Heap *heap, Manifest *manifest, ManifestInput input) {
    ARRAY_EACH (const ManifestInput, known, manifest->inputs) {
        if (!strcmp(known->path, input.path)) {
            return false;
        }
    }
    ARRAY_PUSH(heap, manifest->inputs, input);
    return true;
}

void manifest_sort(Manifest *manifest) {
    if (!manifest->frames.count) {
        return;
    }
    ManifestFrame *frames = manifest->frames.items;
    qsort(frames, manifest->frames.count, sizeof *frames, compare_frames);
    size_t kept = 1;
    for (size_t index = 1; index < manifest->frames.count; index++) {
        if (frames[index].number != frames[kept - 1].number) {
            frames[kept++] = frames[index];
        }
    }
    manifest->frames.count = kept;
}

void manifest_save(Heap *heap, Manifest *manifest) {
    manifest_sort(manifest);
    OutputFile *file =
        output_open(heap, heap_format(heap, "%s/%s", manifest->folder, manifest->name));
    manifest_print(file->stream, manifest);
    output_commit(heap, file);
    if (manifest->shards > 1 || (int64_t)manifest->frames.count < manifest->settings.frame_count) {
        return;
    }
    const ManifestListing *listing = list_manifests(heap, manifest->folder);
    for (int index = 0; index < listing->count; index++) {
        const char *name = listing->entries[index]->d_name;
        if (strcmp(name, manifest->name) != 0) {
            unlink(heap_format(heap, "%s/%s", manifest->folder, name));
        }
    }
}
