// Which frames the plain call draws, and the loop that draws them.
#include "app/command/console.h"
#include "app/command/files.h"
#include "app/command/journal.h"
#include "app/command/signals.h"

#include <string.h>

static IndexRange choose_frames(const Run *run, int64_t count) {
    Command *command = run->command;
    int64_t first = 0,
            last = (run->page_frames && run->page_frames < count ? run->page_frames : count) - 1;
    if (option_pair(command, "--frames", &first, &last)) {
        if (first > last) {
            command_refuse(command, "--frames %jd:%jd runs backwards", (intmax_t)first,
                           (intmax_t)last);
        }
        if (first >= count) {
            command_refuse(command, "there is no frame %jd; the run has %jd, from 0",
                           (intmax_t)first, (intmax_t)count);
        }
        if (last >= count) {
            last = count - 1;
            console_say(command->console, TK_NOTE, "the last frame is %jd", (intmax_t)last);
        }
    }
    return range_share((IndexRange){first, last + 1}, run->shard, run->shards);
}

// NULL where no manifest is kept: outside a folder, and for a quick look at a few frames.
static Journal *open_journal(Run *run, IndexRange range) {
    Command *command = run->command;
    bool resumes = option_text(command, "--resume"), is_part = option_text(command, "--frames");
    if (!tk_film_is_folder(run->output)) {
        if (resumes || (run->shards > 1 && strcmp(run->output, "-") != 0)) {
            command_refuse(command,
                           "%s needs a folder of frames; 'tookima merge FOLDER -o %s' then makes "
                           "the film",
                           resumes ? "--resume" : "--shard", run->output);
        }
        return NULL;
    }
    if (is_part && !resumes && run->shards == 1) {
        return NULL;
    }
    Buffer name = {0};
    buffer_add(run->lasting, &name, MANIFEST_PREFIX);
    if (is_part) {
        buffer_printf(run->lasting, &name, "-%jd-to-%jd", (intmax_t)range.first,
                      (intmax_t)range.end - 1);
    } else if (run->shards > 1) {
        buffer_printf(run->lasting, &name, "-%jd-of-%jd", (intmax_t)run->shard,
                      (intmax_t)run->shards);
    }
    return journal_open(run, name.items);
}

const char *film_destination(Command *command, const char *path) {
    Error objection;
    if (!tk_film_check_path(path, objection.message, sizeof objection.message)) {
        bool is_table = path_has_extension(path, "csv") || path_has_extension(path, "json") ||
                        path_has_extension(path, "txt");
        command_refuse(command, "%s%s", objection.message,
                       is_table ? "; --stats writes figures" : "");
    }
    return path_is_standard_output(path) ? "-" : path;
}

char *frame_path(Heap *heap, const char *folder, int64_t number, int64_t frame_count) {
    enum { NAME_ROOM = 64 };
    size_t size = strlen(folder) + NAME_ROOM;
    char *path = HEAP_ARRAY(heap, char, size);
    if (!tk_frame_path(folder, number, frame_count, path, size)) {
        heap_fail_out_of_memory(heap);
    }
    return path;
}

void report_film(Command *command, const char *path, const tk_settings *settings, int64_t count) {
    if (path_has_extension(path, "glb") && !tk_film_is_folder(path)) {
        command_wrote(command, "the scene, with %.6g s of animation, to %s",
                      (double)count / settings->fps, path);
        return;
    }
    bool needs_slash = tk_film_is_folder(path) && path[strlen(path) - 1] != '/';
    command_wrote(command, "%jd frame%s (%dx%d, %.6g a second) to %s%s", (intmax_t)count,
                  count == 1 ? "" : "s", settings->width, settings->height, settings->fps,
                  strcmp(path, "-") ? path : "standard output", needs_slash ? "/" : "");
}

void check_film_options(const Run *run) {
    Command *command = run->command;
    const char *srt = option_text(command, "--srt");
    if (option_text(command, "--tiles") && !option_text(command, "--sweep")) {
        command_refuse(command, "--tiles needs a --sweep; SPLIT puts cameras side by side");
    }
    if (srt && !run->output) {
        command_refuse(command, "--srt takes its captions from the frames, so it needs some");
    }
    if (srt && (option_text(command, "--shard") || option_text(command, "--resume"))) {
        command_refuse(command, "--srt is written in one go, without --shard and --resume");
    }
}

static tk_status dress_film(Run *run, const OutputFile *srt_file) {
    bool has_track = option_text(run->command, "--subtitles");
    FILE *srt = option_text(run->command, "--srt") ? stream_of(srt_file) : NULL;
    tk_status status = has_track || srt ? tk_film_subtitles(run->world, has_track, srt) : TK_OK;
    return status == TK_OK && run->tiles.count
               ? tk_film_tiles(run->world, run->tiles.items, run->tiles.count)
               : status;
}

tk_status run_film(Run *run) {
    Command *command = run->command;
    tk_settings settings = tk_world_settings(run->world);
    IndexRange range = choose_frames(run, settings.frame_count);
    Journal *journal = open_journal(run, range);
    int64_t kept = option_text(command, "--resume") ? journal_resume(journal, range) : 0;
    tk_film_options options = {.path = run->output,
                               .quality = run->quality,
                               .frame_count = range.end - range.first - kept,
                               .completes_run = range.end == settings.frame_count &&
                                                !option_text(command, "--frames"),
                               .wrote = journal ? journal_note_frame : NULL,
                               .context = journal};
    signals_be_patient(command->signals);
    OutputFile *srt = command_open(command, option_text(command, "--srt"));
    tk_status status = tk_film_open(run->world, &options);
    status = status == TK_OK ? dress_film(run, srt) : status;
    if (status == TK_OK && tk_film_is_folder(run->output)) {
        Identity identity = identity_of(run);
        status = tk_film_share(run->world, range.first, range.end,
                               digest_bytes(DIGEST_EMPTY, identity.parts, sizeof identity.parts));
    }
    int64_t added = 0;
    for (int64_t number = range.first; number < range.end && status == TK_OK; number++) {
        if (!kept || !journal_has_kept(journal, number)) {
            command_need(command, TK_OK);
            console_progress(command->console, (double)added / (double)options.frame_count,
                             "frame %jd of %jd", (intmax_t)added + 1,
                             (intmax_t)options.frame_count);
            status = tk_film_add(run->world, number);
            added++;
        }
    }
    bool films_end = range.end == settings.frame_count && !option_text(command, "--to");
    bool rest_matters = films_end || run->is_watched || !tk_program_is_silent(run->program);
    if (status != TK_OK || (rest_matters && (status = tk_finish(run->world)) != TK_OK)) {
        return status;
    }
    command_need(command, TK_OK);
    command_need(command, tk_film_finish(run->world));
    if (journal) {
        journal_close(journal);
    }
    if (kept) {
        console_say(command->console, TK_NOTE, "%jd finished frame%s kept", (intmax_t)kept,
                    kept == 1 ? " was" : "s were");
    }
    if (!run->page_frames) {
        report_film(command, run->output, &settings, added);
    }
    command_commit(command, srt, "the subtitles");
    return TK_OK;
}
