// A folder of numbered PNG frames.
#include "render/output/claim.h"
#include "render/output/outlet.h"
#include "render/png_file.h"
#include "runtime/base/file.h"

#include <dirent.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define PREFIX "frame_"

typedef struct {
    Outlet outlet;
    const FilmOptions *options;
    Claim *claim;
    FilmShare share; // that has been claimed
    DIR *listing;    // open while old frames are removed
} Folder;

static int digits_for(int64_t total_frames) {
    int digits = 4;
    for (int64_t rest = (total_frames - 1) / 10000; rest > 0; rest /= 10) {
        digits++;
    }
    return digits;
}

char *film_frame_path(Heap *heap, const char *folder, int64_t number, int64_t total_frames) {
    return heap_format(heap, "%s/" PREFIX "%0*" PRId64 ".png", folder, digits_for(total_frames),
                       number);
}

static void put_frame(Heap *heap, Outlet *outlet, const Picture *picture) {
    const Folder *folder = (Folder *)outlet;
    const FilmOptions *options = folder->options;
    if (picture->number < folder->share.first || picture->number >= folder->share.end) {
        claim_frames(heap, folder->claim, picture->number, picture->number + 1);
    }
    char *path = film_frame_path(heap, options->path, picture->number, options->total_frames);
    OutputFile *file = output_open(heap, path);
    fwrite(picture->png->items, 1, picture->png->count, file->stream);
    output_commit(heap, file);
    heap_free(heap, path);
    if (options->wrote) {
        options->wrote(options->context, picture->number, picture->png->items, picture->png->count);
    }
}

// Named as a frame, but not as one of this run.
static bool is_left_over(const char *name, int64_t total_frames) {
    if (strncmp(name, PREFIX, strlen(PREFIX)) != 0) {
        return false;
    }
    const char *number = name + strlen(PREFIX);
    int digits = (int)strspn(number, "0123456789");
    return digits >= 4 && strcmp(number + digits, ".png") == 0 &&
           (digits != digits_for(total_frames) || strtoll(number, NULL, 10) >= total_frames);
}

static bool is_our_file(const char *path) {
    struct stat status;
    FILE *file = lstat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rbe") : NULL;
    if (!file) {
        return false;
    }
    uint8_t start[PNG_SIGNED_BYTES];
    bool ours = fread(start, sizeof start, 1, file) == 1 && png_is_ours(start);
    fclose(file);
    return ours;
}

static void remove_old_frames(Heap *heap, Outlet *outlet) {
    Folder *folder = (Folder *)outlet;
    const FilmOptions *options = folder->options;
    if (options->wanted_frames < options->total_frames && !options->completes_run) {
        return;
    }
    folder->listing = opendir(options->path);
    for (struct dirent *entry; folder->listing && (entry = readdir(folder->listing));) {
        if (is_left_over(entry->d_name, options->total_frames)) {
            char *path = heap_format(heap, "%s/%s", options->path, entry->d_name);
            if (is_our_file(path) && unlink(path) != 0 && errno != ENOENT) {
                heap_fail(heap, "cannot remove the old frame '%s': %s", path, strerror(errno));
            }
            heap_free(heap, path);
        }
    }
}

static void close_folder(void *memory) {
    Folder *folder = memory;
    if (folder->listing) {
        closedir(folder->listing);
    }
}

static void make_folders(Heap *heap, const char *path) {
    char *parents = heap_format(heap, "%s", path);
    for (char *slash = strchr(parents, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(parents, 0777); // a failure here shows again below
        *slash = '/';
    }
    heap_free(heap, parents);
    struct stat status;
    if (mkdir(path, 0777) != 0 && errno != EEXIST) {
        heap_fail(heap, "cannot make the folder '%s': %s", path, strerror(errno));
    }
    if (stat(path, &status) != 0 || !S_ISDIR(status.st_mode)) {
        heap_fail(heap, "cannot write frames into '%s': it is not a folder", path);
    }
}

Outlet *folder_open(Heap *storage, const FilmOptions *options) {
    make_folders(storage, options->path);
    Folder *folder = heap_alloc_finalized(storage, sizeof *folder, close_folder);
    folder->outlet = (Outlet){.takes_png = true,
                              .takes_alpha = true,
                              .any_order = true,
                              .put = put_frame,
                              .finish = remove_old_frames};
    folder->options = options;
    folder->share = options->share;
    if (!folder->share.end && options->wanted_frames >= options->total_frames) {
        folder->share.end = options->total_frames;
    }
    folder->claim = claim_open(storage, options->path);
    if (folder->share.film) {
        claim_for_film(storage, folder->claim, folder->share.film);
    }
    claim_frames(storage, folder->claim, folder->share.first, folder->share.end);
    return &folder->outlet;
}
