#include "render/output/outlet.h"

#include "runtime/base/file.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

typedef struct {
    const char *extension;
    Outlet *(*open)(Heap *storage, const FilmOptions *options);
} Format;

// Those with no way to open them are surely not meant as names of folders.
static const Format formats[] = {
    {"mp4", mp4_open}, {"webm", webm_open}, {"gif", gif_open}, {"png", sheet_open},
    {"avi", NULL},     {"mov", NULL},       {"mkv", NULL},     {"mpg", NULL},
    {"jpg", NULL},     {"jpeg", NULL},      {"webp", NULL},    {"svg", NULL},
};

static const Format *format_of(const char *path) {
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        if (strcasecmp(path_extension(path), formats[i].extension) == 0) {
            return &formats[i];
        }
    }
    return NULL;
}

bool film_is_folder(const char *path) {
    return strcmp(path, "-") != 0 && !format_of(path);
}

static void put_raw(Heap *heap, Outlet *outlet, const Picture *picture) {
    (void)outlet;
    size_t size = image_size(picture->image);
    for (size_t done = 0; done < size;) {
        ssize_t written = write(STDOUT_FILENO, picture->image->pixels + done, size - done);
        if (written >= 0) {
            done += (size_t)written;
        } else if (errno == EAGAIN) {
            poll(&(struct pollfd){STDOUT_FILENO, POLLOUT, 0}, 1, -1);
        } else if (errno != EINTR) {
            heap_fail(heap, "cannot write frames to standard output: %s",
                      errno == EPIPE ? "the program reading them has stopped" : strerror(errno));
        }
    }
}

static Outlet *raw_open(Heap *storage) {
    if (isatty(STDOUT_FILENO)) {
        heap_fail(storage, "raw frames are not for a terminal; send them to a program or a file");
    }
    Outlet *outlet = HEAP_NEW(storage, Outlet);
    outlet->put = put_raw;
    return outlet;
}

Outlet *outlet_open(Heap *storage, const FilmOptions *options) {
    const Format *format = format_of(options->path);
    if (!format) {
        return film_is_folder(options->path) ? folder_open(storage, options) : raw_open(storage);
    }
    if (!format->open) {
        heap_fail(storage,
                  "cannot write '%s': the formats are .mp4, .webm, .gif, .png (a contact sheet) "
                  "and a folder of frames",
                  options->path);
    }
    return format->open(storage, options);
}
