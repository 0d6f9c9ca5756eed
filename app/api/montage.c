// Films with no world: their paths, and those that are made of frames that were drawn before.
#include "app/api/handles.h"
#include "film/export.h"
#include "render/output/film.h"
#include "render/renderer.h"

#include <string.h>

_Static_assert(TK_MAX_SIDE == RENDER_MAX_SIDE && TK_MAX_THREADS == RENDER_MAX_THREADS,
               "the header states the limits");

bool tk_film_is_folder(const char *path) {
    return film_is_folder(path) && !export_takes_path(path);
}

typedef struct {
    Heap heap;
    const char *path, *answer;
    int64_t number, frame_count;
} PathQuery;

static void find_objection(void *context) {
    PathQuery *query = context;
    query->answer =
        export_takes_path(query->path) ? NULL : film_objection(&query->heap, query->path);
}

bool tk_film_check_path(const char *path, char *reason, size_t size) {
    PathQuery query = {.heap = heap_open(&system_allocator), .path = path};
    if (!heap_try(&query.heap, find_objection, &query)) {
        query.answer = query.heap.error.message;
    }
    bool is_sound = !query.answer;
    snprintf(reason, size, "%s", is_sound ? "" : query.answer);
    heap_close(&query.heap);
    return is_sound;
}

static void name_frame(void *context) {
    PathQuery *query = context;
    query->answer = film_frame_path(&query->heap, query->path, query->number, query->frame_count);
}

bool tk_frame_path(const char *folder, int64_t number, int64_t frame_count, char *path,
                   size_t size) {
    PathQuery query = {heap_open(&system_allocator), folder, NULL, number, frame_count};
    bool fits = heap_try(&query.heap, name_frame, &query) && strlen(query.answer) < size;
    snprintf(path, size, "%s", fits ? query.answer : "");
    heap_close(&query.heap);
    return fits;
}

struct tk_montage {
    Handle handle;
    FilmOptions options;
    Film *film;         // NULL until the first frame has shown whether the film is transparent
    const uint8_t *png; // the frame that is being added
    size_t png_size;
    int64_t added;
    bool is_over;
};

static void pass_note(void *handle, const char *text) {
    Reporter reporter = handle_reporter(handle);
    report(&reporter, SEVERITY_NOTE, (SourceSpan){0}, "%s", text);
}

static void keep_path(void *context) {
    tk_montage *montage = context;
    montage->options.path = heap_format(&montage->handle.heap, "%s", montage->options.path);
}

tk_status tk_montage_open(const char *path, const tk_settings *settings, const tk_host *host,
                          tk_montage **montage) {
    tk_montage *made = *montage = handle_new(host, sizeof **montage);
    if (!made) {
        return TK_FAILED;
    }
    made->options = (FilmOptions){.path = path,
                                  .width = settings->width,
                                  .height = settings->height,
                                  .samples_per_pixel = 1,
                                  .frames_per_second = settings->fps,
                                  .start_time = settings->start,
                                  .total_frames = settings->frame_count,
                                  .wanted_frames = settings->frame_count,
                                  .note = pass_note,
                                  .listener = made};
    tk_status status = room_is_empty(&settings->reserved) && room_is_empty(&host->reserved)
                           ? handle_try(&made->handle, keep_path, made)
                           : handle_refuse(&made->handle, ROOM_IN_USE);
    if (status != TK_OK) {
        tk_montage_close(made);
        *montage = NULL;
    }
    return status;
}

static Film *running_film(tk_montage *montage) {
    if (!montage->film) {
        montage->film = film_open(&montage->handle.heap, &montage->options);
    }
    return montage->film;
}

static void add_frame(void *context) {
    enum { COLOUR_TYPE_AT = 25, WITH_OPACITY = 6 }; // in a PNG file
    tk_montage *montage = context;
    montage->options.transparent =
        montage->png_size > COLOUR_TYPE_AT && montage->png[COLOUR_TYPE_AT] == WITH_OPACITY;
    film_add_png(&montage->handle.heap, running_film(montage), montage->png, montage->png_size,
                 montage->added++);
}

tk_status tk_montage_add(tk_montage *montage, const void *png, size_t size) {
    if (montage->is_over || montage->added >= montage->options.total_frames) {
        return handle_refuse(&montage->handle, "the film takes no more frames");
    }
    montage->png = png;
    montage->png_size = size;
    tk_status status = handle_try(&montage->handle, add_frame, montage);
    montage->is_over = status != TK_OK;
    return status;
}

static void finish(void *context) {
    tk_montage *montage = context;
    film_finish(&montage->handle.heap, running_film(montage));
}

tk_status tk_montage_finish(tk_montage *montage) {
    if (montage->is_over || montage->added < montage->options.total_frames) {
        return handle_refuse(&montage->handle,
                             montage->is_over ? "the film has ended" : "the film lacks frames");
    }
    montage->is_over = true;
    return handle_try(&montage->handle, finish, montage);
}

void tk_montage_close(tk_montage *montage) {
    if (montage) {
        handle_free(&montage->handle);
    }
}
