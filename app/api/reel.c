// Drawing a world into a film, with its tiles, sound and subtitles.
#include "app/api/handles.h"
#include "film/export.h"
#include "film/tiles.h"
#include "render/output/film.h"
#include "runtime/builtins/stage/shots.h"
#include "runtime/builtins/stage/sounds.h"

// The film opens with its first frame, which says whether it is transparent.
typedef struct Reel {
    Heap *heap; // holds the reel, and all that it has but its film
    FilmOptions options;
    Film *film;
    SceneExport *exporter; // takes the place of the film for a .glb file
    int64_t first_number, next_number, added;
    ARRAY(tk_tile) tiles;
    Soundtrack soundtrack;
    bool takes_subtitles;
    FILE *srt;
} Reel;

static void settle(void *edit) {
    edit_settle(edit);
}

tk_status world_settle_edit(tk_world *world) {
    return world->director && !world->simulation->started ? world_run(world, settle, &world->edit)
                                                          : TK_OK;
}

tk_status tk_film_stretch(tk_world *world, tk_stretch stretch) {
    if (!room_is_empty(&stretch.reserved)) {
        return world_refuse(world, ROOM_IN_USE);
    }
    if (!world->director || world->simulation->started || world->reel) {
        return world_refuse(world, "a stretch needs a world that is filming, with no time passed "
                                   "and no film open");
    }
    if (stretch.speed < SLOWEST_SHOT || stretch.speed > FASTEST_SHOT) {
        return world_refuse(world, "a film's speed is from %g to %g", SLOWEST_SHOT, FASTEST_SHOT);
    }
    world->edit.stretch = (FilmStretch){stretch.from, stretch.to, stretch.speed};
    return world_settle_edit(world);
}

static void tell_of_edit(void *context) {
    Edit *edit = context;
    const Reporter *reporter = &edit->simulation->world.reporter;
    ARRAY_EACH (const EditRemark, remark, edit->remarks) {
        report(reporter, remark->severity, remark->place, "%s", remark->text);
    }
    edit->remarks.count = 0;
    if (*edit->problem.message) {
        report(reporter, SEVERITY_ERROR, edit->problem_place, "%s", edit->problem.message);
    }
}

tk_status tk_film_check(tk_world *world) {
    Edit *edit = &world->edit;
    tk_status status = world_may_step(world);
    if (status == TK_OK && edit_is_stale(edit) && !world->reel) {
        status = world_settle_edit(world);
    }
    status = status == TK_OK ? world_try(world, tell_of_edit, edit) : status;
    if (status == TK_OK && *edit->problem.message) {
        return edit_has_stretch(edit) ? TK_BAD_CALL : TK_FAILED;
    }
    return status;
}

bool tk_film_is_cut(const tk_world *world) {
    return world->edit.cuts.count;
}

static void pass_note(void *world, const char *text) {
    report(&world_runtime(world)->reporter, SEVERITY_NOTE, (SourceSpan){0}, "%s", text);
}

static double time_of_run(void *world, int64_t number) {
    return tk_frame_time(world, number);
}

static void load_sounds(tk_world *world) {
    Reel *reel = world->reel;
    const ScriptSounds *sounds = script_sounds(world_runtime(world));
    if (!sounds || !sounds->files.count) {
        return;
    }
    if (!film_takes_tracks(reel->options.path)) {
        pass_note(world, "only an .mp4 or .webm film has the script's sound");
        return;
    }
    ARRAY_EACH (const char *, path, sounds->files) {
        soundtrack_load(&reel->soundtrack, *path,
                        (double)reel->options.total_frames / reel->options.frames_per_second);
    }
}

typedef struct {
    tk_world *world;
    const tk_film_options *given;
    tk_quality quality;
} ReelOpening;

static void load_reel(void *context) {
    const ReelOpening *job = context;
    tk_world *world = job->world;
    tk_settings settings = tk_world_settings(world);
    Heap *heap = heap_scratch(&world->handle.heap);
    Reel *reel = world->reel = HEAP_NEW(heap, Reel);
    reel->heap = reel->soundtrack.heap = heap;
    reel->options = (FilmOptions){.path = heap_format(heap, "%s", job->given->path),
                                  .width = settings.width,
                                  .height = settings.height,
                                  .samples_per_pixel = job->quality.samples_per_pixel,
                                  .threads = job->quality.threads,
                                  .frames_per_second = settings.fps,
                                  .is_scrubbed = world->is_for_page,
                                  .start_time = settings.start,
                                  .total_frames = settings.frame_count,
                                  .wanted_frames = job->given->frame_count,
                                  .completes_run = job->given->completes_run,
                                  .wrote = job->given->wrote,
                                  .context = job->given->context,
                                  .note = pass_note,
                                  .listener = world,
                                  .time_of_run = tk_film_is_cut(world) ? time_of_run : NULL,
                                  .soundtrack = &reel->soundtrack};
    if (export_takes_path(reel->options.path)) {
        reel->exporter = export_open(heap, reel->options.path, settings.fps);
    }
    load_sounds(world);
}

static void drop_reel(tk_world *world) {
    if (world->reel) {
        heap_free(&world->handle.heap, world->reel->film);
        heap_free(&world->handle.heap, world->reel->heap);
        world->reel = NULL;
    }
}

tk_status tk_film_open(tk_world *world, const tk_film_options *options) {
    if (!room_is_empty(&options->reserved)) {
        return world_refuse(world, ROOM_IN_USE);
    }
    ReelOpening job = {world, options, options->quality};
    tk_status status = world->reel ? world_refuse(world, "the world has a film open already")
                                   : settle_quality(world, &job.quality);
    if (status != TK_OK || (status = tk_film_check(world)) != TK_OK) {
        return status;
    }
    status = world_try(world, load_reel, &job);
    if (status != TK_OK) {
        drop_reel(world);
    }
    return status;
}

static tk_status need_empty_reel(tk_world *world, const char *deed) {
    return world->reel && !world->reel->film && !world->reel->added
               ? TK_OK
               : world_refuse(world, "only an open film with no frames yet can %s", deed);
}

tk_status tk_film_share(tk_world *world, int64_t first, int64_t end, uint64_t checksum) {
    if (need_empty_reel(world, "be shared") != TK_OK) {
        return TK_BAD_CALL;
    }
    if (first < 0 || end < first || end > world->reel->options.total_frames) {
        return world_refuse(world, "the run has no frames from %jd up to %jd", (intmax_t)first,
                            (intmax_t)end);
    }
    world->reel->options.share = (FilmShare){first, end, checksum};
    return TK_OK;
}

typedef struct {
    Reel *reel;
    const tk_tile *tiles;
    size_t count;
} TileList;

static void keep_tiles(void *context) {
    const TileList *list = context;
    Reel *reel = list->reel;
    reel->tiles.count = 0;
    for (const tk_tile *tile = list->tiles; tile < list->tiles + list->count; tile++) {
        const char *label = heap_format(reel->heap, "%s", tile->label ? tile->label : "");
        ARRAY_PUSH(reel->heap, reel->tiles, (tk_tile){.world = tile->world, .label = label});
    }
}

tk_status tk_film_tiles(tk_world *world, const tk_tile *tiles, size_t count) {
    if (need_empty_reel(world, "take tiles") != TK_OK) {
        return TK_BAD_CALL;
    }
    if (world->reel->exporter) {
        return world_refuse(world, "a .glb file holds one run, so it takes no tiles");
    }
    if (count < 1 || count > TK_MAX_TILES) {
        return world_refuse(world, "a film takes from 1 to %d tiles", TK_MAX_TILES);
    }
    for (const tk_tile *tile = tiles; tile < tiles + count; tile++) {
        if (!room_is_empty(&tile->reserved)) {
            return world_refuse(world, ROOM_IN_USE);
        }
        if (!tile->world || !tile->world->director || tile->world->has_advanced) {
            return world_refuse(world, "a tile needs a world that is filming, with no time passed");
        }
    }
    return world_try(world, keep_tiles, &(TileList){world->reel, tiles, count});
}

tk_status tk_film_subtitles(tk_world *world, bool as_track, FILE *srt) {
    if (need_empty_reel(world, "take subtitles") != TK_OK) {
        return TK_BAD_CALL;
    }
    Reel *reel = world->reel;
    if (as_track && !film_takes_tracks(reel->options.path)) {
        return world_refuse(world, "only an .mp4 or .webm film can have a subtitle track");
    }
    reel->takes_subtitles = as_track || srt;
    reel->options.has_subtitle_track = as_track;
    reel->srt = srt;
    return TK_OK;
}

typedef struct {
    tk_world *world; // whose film it is
    int64_t number;
    tk_world *shown;
    Shot shot;
    Frame *frames[TK_MAX_TILES], **next; // each on the heap of the world that it shows
    Frame *whole;
} FrameJob;

static TileGrid grid_of(const Reel *reel) {
    return (TileGrid){reel->options.width, reel->options.height, (int)reel->tiles.count,
                      .keeps_shape = true};
}

static void capture(void *context) {
    FrameJob *job = context;
    job->shown->has_advanced = true;
    job->shot.exporter = job->world->reel->exporter;
    if (job->shot.exporter) {
        export_expect(job->shot.exporter, job->number);
    }
    *job->next = projector_frame(job->shown->projector, &job->world->edit, job->number, job->shot);
}

static void join_tiles(FrameJob *job) {
    Heap *heap = &job->world->handle.heap;
    const Reel *reel = job->world->reel;
    job->whole = tiles_frame(heap, grid_of(reel));
    Canvas canvas =
        canvas_open(heap_scratch(heap), job->whole, director_font(job->world->director));
    for (int at = 0; at < (int)reel->tiles.count; at++) {
        TilePlace place = tile_place(grid_of(reel), at);
        frame_add_layer(heap, job->whole, (FrameLayer){job->frames[at], place.x, place.y, 1});
        tile_paint_label(&canvas, grid_of(reel), at, reel->tiles.items[at].label);
    }
    job->whole->subtitle = job->frames[0]->subtitle;
    heap_free(heap, canvas.heap);
}

static Film *running_film(tk_world *world) {
    Reel *reel = world->reel;
    if (!reel->film) {
        reel->film = film_open(&world->handle.heap, &reel->options);
    }
    return reel->film;
}

static double seconds_added(const Reel *reel) {
    return (double)reel->added / reel->options.frames_per_second;
}

static void add_to_film(void *context) {
    FrameJob *job = context;
    Reel *reel = job->world->reel;
    if (reel->tiles.count) {
        join_tiles(job);
    }
    const Frame *frame = job->whole ? job->whole : job->frames[0];
    reel->options.transparent |= frame->setting.transparent;
    if (!reel->exporter) {
        film_add(&job->world->handle.heap, running_film(job->world), frame, job->number);
    }
    soundtrack_show(&reel->soundtrack, seconds_added(reel), frame->subtitle);
    reel->first_number = reel->added++ ? reel->first_number : job->number;
}

// Taking the frames runs the script, and adding them does not.
static tk_status take_and_add(tk_world *world, int64_t number) {
    const Reel *reel = world->reel;
    const tk_tile *tiles = reel->tiles.count ? reel->tiles.items : &(tk_tile){.world = world};
    size_t count = reel->tiles.count ? reel->tiles.count : 1;
    FrameJob job = {world, number, .shot.takes_subtitle = reel->takes_subtitles};
    tk_status status = TK_OK;
    for (size_t at = 0; at < count && status == TK_OK; at++) {
        TilePlace place = {0, 0, reel->options.width, reel->options.height};
        place = reel->tiles.count ? tile_place(grid_of(reel), (int)at) : place;
        job.shot.width = place.width;
        job.shot.height = place.height;
        job.shown = tiles[at].world;
        job.next = &job.frames[at];
        status = world_run(job.shown, capture, &job);
    }
    status = status == TK_OK ? world_try(world, add_to_film, &job) : status;
    heap_free(&world->handle.heap, job.whole);
    for (size_t at = 0; at < count; at++) {
        heap_free(&tiles[at].world->handle.heap, job.frames[at]);
    }
    return status;
}

tk_status tk_film_add(tk_world *world, int64_t number) {
    tk_status status = world->reel ? world_may_step(world) : world_refuse(world, "no film is open");
    if (status != TK_OK) {
        return status;
    }
    bool may_go_back = tk_film_is_cut(world) && world->edit.may_run_again;
    if (number < world->reel->next_number || number >= world->reel->options.total_frames ||
        (!may_go_back && edit_moment(&world->edit, number).time < world_runtime(world)->now)) {
        return world_refuse(world, "frame %jd is past, or not in the run", (intmax_t)number);
    }
    world->reel->next_number = number + 1;
    status = take_and_add(world, number);
    if (status != TK_OK) {
        drop_reel(world);
    }
    return status;
}

// A sound that starts before the first frame or after the last may still be heard.
static void reach_all_sounds(void *context) {
    tk_world *world = context;
    const Edit *edit = &world->edit;
    int64_t end = world->reel->next_number;
    for (size_t at = 0; at < edit_cut_count(edit) && edit_cut(edit, at).first < end; at++) {
        FilmCut cut = edit_cut(edit, at);
        Tick last = cut.first + cut.count <= end ? cut.to : edit_moment(edit, end).time;
        if (last > world_runtime(world)->now) {
            director_advance(world->director, last);
        }
    }
}

static void place_sound(const Edit *edit, Reel *reel, const SoundPlay *play) {
    double fps = reel->options.frames_per_second, opening = (double)reel->first_number / fps;
    if (!isnan(play->film_time)) {
        soundtrack_place(&reel->soundtrack, play->path, play->film_time - opening, play->volume);
        return;
    }
    for (size_t at = 0; at < edit_cut_count(edit); at++) {
        FilmCut cut = edit_cut(edit, at);
        if (play->time >= cut.from && play->time < cut.to) {
            double into = tick_to_seconds(play->time - cut.from) / cut.speed;
            soundtrack_place(&reel->soundtrack, play->path,
                             (double)cut.first / fps + into - opening, play->volume);
        }
    }
}

// No frame shows the run's last instant, but an animation should get there.
static void export_ending(void *context) {
    tk_world *world = context;
    const Reel *reel = world->reel;
    const World *runtime = world_runtime(world);
    if (!tk_film_is_cut(world) && reel->next_number == reel->options.total_frames &&
        runtime->now == runtime->settings.end) {
        Shot shot = {reel->options.width, reel->options.height, .exporter = reel->exporter};
        export_expect(reel->exporter, reel->next_number);
        heap_free(runtime->heap, director_capture(world->director, &shot));
    }
}

static void finish_export(tk_world *world) {
    const char *left_out = export_finish(world->reel->exporter);
    if (left_out) {
        report(&world_runtime(world)->reporter, SEVERITY_NOTE, (SourceSpan){0},
               "'%s' cannot carry these: %s", world->reel->options.path, left_out);
    }
}

static void finish_film(void *context) {
    tk_world *world = context;
    Reel *reel = world->reel;
    Soundtrack *track = &reel->soundtrack;
    if (track->files.count) {
        ARRAY_EACH (const SoundPlay, play, script_sounds(world_runtime(world))->plays) {
            place_sound(&world->edit, reel, play);
        }
    }
    soundtrack_show(track, seconds_added(reel), NULL);
    if (reel->takes_subtitles && !track->subtitle_count) {
        pass_note(world, "no CAPTION shows at the bottom, so there are no subtitles");
    }
    if (reel->exporter) {
        finish_export(world);
    } else {
        film_finish(&world->handle.heap, running_film(world));
    }
    reel->film = NULL;
    if (reel->srt) {
        fputs(buffer_text(&track->subtitles), reel->srt);
    }
}

tk_status tk_film_finish(tk_world *world) {
    tk_status status = world->reel ? world_may_step(world) : world_refuse(world, "no film is open");
    if (status == TK_OK) {
        if (world->reel->soundtrack.files.count) {
            status = world_run(world, reach_all_sounds, world);
        } else if (world->reel->exporter) {
            status = world_run(world, export_ending, world);
        }
        status = status == TK_OK ? world_try(world, finish_film, world) : status;
        drop_reel(world);
    }
    return status;
}
