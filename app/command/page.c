#include "app/command/page.h"

#include "app/command/console.h"
#include "app/command/files.h"

#include <string.h>
#include <unistd.h>

enum { USUAL_FRAMES = 3600, MAX_FILM_SIZE = 300 << 20 };

struct Page {
    OutputFile *file;
    const char *video; // NULL without frames
    tk_page_film film;
};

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

void page_choose_frames(Page *page, const Run *run) {
    if (!page->video) {
        return;
    }
    tk_settings settings = tk_world_settings(run->world);
    int64_t first = 0, last = USUAL_FRAMES - 1;
    bool is_chosen = option_pair(run->command, "--frames", &first, &last);
    last = last < settings.frame_count ? last : settings.frame_count - 1;
    page->film.first_frame = first < last ? first : last;
    page->film.frame_count = last - first + 1;
    if (!is_chosen && settings.frame_count > USUAL_FRAMES) {
        console_say(
            run->command->console, TK_NOTE,
            "the page's film has the first %d of %jd frames; --frames and --fps change that",
            USUAL_FRAMES, (intmax_t)settings.frame_count);
    }
}

void page_take_film(Page *page, Heap *heap) {
    if (page->video) {
        Buffer mp4 = file_read(heap, page->video, MAX_FILM_SIZE);
        page->film.mp4 = mp4.items;
        page->film.size = mp4.count;
        unlink(page->video);
    }
}

void page_finish(Page *page, Command *command, tk_study *study) {
    const tk_page_film *film = page->video ? &page->film : NULL;
    command_need(command, tk_study_write_page(study, film, page->file->stream));
    command_commit(command, page->file, "the page");
}
