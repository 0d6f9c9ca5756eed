// -o page.html: the film goes to a hidden video beside the page, which then takes it in.
#include "app/api/handles.h"
#include "app/command/console.h"
#include "app/command/files.h"
#include "app/command/study/study.h"
#include "stats/report/page.h"

#include <string.h>
#include <unistd.h>

enum { USUAL_FRAMES = 3600, MAX_FILM_SIZE = 300 << 20 };

typedef struct Page {
    OutputFile *file;
    const char *video; // NULL without frames
    PageFilm film;
    Logbook *logbook;
} Page;

bool page_is_wanted(const Command *command) {
    const char *path = option_text(command, "-o");
    return path && (path_has_extension(path, "html") || path_has_extension(path, "htm"));
}

static void remove_video(void *path) {
    unlink(path);
}

Page *page_plan(Run *run) {
    Command *command = run->command;
    if (option_text(command, "--shard") || option_text(command, "--resume")) {
        command_refuse(command, "a page is made in one go, without --shard and --resume");
    }
    const char *path = option_text(command, "-o");
    Page *page = HEAP_NEW(command->heap, Page);
    page->file = output_open(command->heap, path);
    if (run->output) {
        const char *name = heap_format(command->heap, ".tookima-%ld-page.part.mp4", (long)getpid());
        const char *video = path_beside(command->heap, path, name);
        size_t size = strlen(video) + 1;
        run->output = page->video =
            memcpy(heap_alloc_finalized(run->lasting, size, remove_video), video, size);
        run->page_frames = USUAL_FRAMES;
    }
    return page;
}

static void open_logbook(void *context) {
    Study *study = context;
    study->page->logbook = logbook_open(study->watched);
}

void page_watch(Study *study) {
    const Run *run = study->run;
    command_need(run->command, world_try(run->world, open_logbook, study));
    if (!study->page->video) {
        return;
    }
    tk_settings settings = tk_world_settings(run->world);
    int64_t first = 0, last = USUAL_FRAMES - 1;
    bool is_chosen = option_pair(run->command, "--frames", &first, &last);
    last = last < settings.frame_count ? last : settings.frame_count - 1;
    study->page->film = (PageFilm){.start = tk_frame_time(run->world, first < last ? first : last),
                                   .seconds_a_frame = 1 / settings.fps,
                                   .frames = last - first + 1};
    if (!is_chosen && settings.frame_count > USUAL_FRAMES) {
        console_say(
            run->command->console, TK_NOTE,
            "the page's film has the first %d of %jd frames; --frames and --fps change that",
            USUAL_FRAMES, (intmax_t)settings.frame_count);
    }
}

void page_take_film(Study *study) {
    Page *page = study->page;
    if (page->video) {
        page->film.mp4 = file_read(study->run->command->heap, page->video, MAX_FILM_SIZE);
        unlink(page->video);
    }
}

void page_finish(Study *study) {
    Command *command = study->run->command;
    Page *page = study->page;
    logbook_close(page->logbook);
    page_write(page->file->stream, &study->results, page->logbook, &page->film);
    command_commit(command, page->file, "the page");
}
