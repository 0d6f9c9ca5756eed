#include "render/output/outlet.h"

#include "runtime/base/file.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct {
    const char *extension;
    Outlet *(*open)(Heap *storage, const FilmOptions *options);
} OutletFormat;

static const OutletFormat formats[] = {
    {"mp4", mp4_open}, {"webm", webm_open}, {"gif", gif_open}, {"png", sheet_open}};

// Names that end in these are surely not meant for folders. Each stands between spaces.
static const char other_extensions[] =
    " 3gp avi flv h264 hevc m2ts m4v mkv mov mpeg mpg mts mxf ogg ogv ts wmv y4m yuv"
    " apng avif bmp dpx eps exr hdr heic ico jp2 jpeg jpg jxl pam pgm ppm psd svg tga tif tiff webp"
    " 3ds 3mf abc blend bvh dae dxf fbx glb gltf obj ply stl usd usda usdc usdz vtk wrl x3d"
    " doc docx htm html md odp odt pdf ppt pptx ps rtf tex"
    " csv dot json jsonl log ods parquet tk tsv txt xls xlsx xml yaml yml"
    " glb gltf aac flac m4a mp3 wav 7z bz2 gz rar tar tgz xz zip zst ";

static const OutletFormat *format_of(const char *path) {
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

bool film_takes_tracks(const char *path) {
    const OutletFormat *format = format_of(path);
    return format && (format->open == mp4_open || format->open == webm_open);
}

static bool is_other_extension(const char *extension) {
    size_t length = strlen(extension);
    for (const char *word = other_extensions + 1; *word; word = strchr(word, ' ') + 1) {
        if (strcspn(word, " ") == length && strncasecmp(word, extension, length) == 0) {
            return true;
        }
    }
    return false;
}

const char *film_objection(Heap *heap, const char *path) {
    struct stat status;
    if (!is_other_extension(path_extension(path)) ||
        (stat(path, &status) == 0 && S_ISDIR(status.st_mode))) {
        return NULL;
    }
    if (strcasecmp(path_extension(path), "glb") == 0 || !strcasecmp(path_extension(path), "gltf")) {
        return heap_format(heap, "cannot write '%s': glTF is written as .glb, from a script's run",
                           path);
    }
    return heap_format(heap,
                       "cannot write '%s': the formats are .mp4, .webm, .gif, .png (a contact "
                       "sheet) and a folder of frames; for a folder of that name, write '%s/'",
                       path, path);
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
    const OutletFormat *format = format_of(options->path);
    if (format) {
        return format->open(storage, options);
    }
    const char *objection = film_objection(storage, options->path);
    if (objection) {
        heap_fail(storage, "%s", objection);
    }
    return film_is_folder(options->path) ? folder_open(storage, options) : raw_open(storage);
}
