#include "film/edit.h"

#include "film/scout.h"

static Settings frames_of(const Edit *edit, const FilmCut *cut) {
    return (Settings){.start = cut->from, .end = cut->to, .fps = edit->fps / cut->speed};
}

static bool has_problem(const Edit *edit) {
    return *edit->problem.message;
}

static void add_remark(void *context, Severity severity, SourceSpan place, const char *text) {
    Edit *edit = context;
    Heap *heap = edit->simulation->world.heap;
    ARRAY_PUSH(heap, edit->remarks, (EditRemark){severity, place, heap_format(heap, "%s", text)});
}

static void add_cut(Edit *edit, FilmCut cut, double seconds) {
    cut.first = edit->cuts.count ? edit_frame_count(edit) : 0;
    if ((double)cut.first + seconds * edit->fps > MAX_FRAME_COUNT) {
        error_set(&edit->problem, "the film has %.0f frames or more, which is past the limit of %d",
                  (double)cut.first + seconds * edit->fps, MAX_FRAME_COUNT);
        return;
    }
    Settings frames = cut.speed > 0
                          ? frames_of(edit, &cut)
                          : (Settings){.end = tick_from_seconds(seconds), .fps = edit->fps};
    cut.count = sample_count(&frames);
    cut.fade = lesser(cut.fade, seconds);
    ARRAY_PUSH(edit->simulation->world.heap, edit->cuts, cut);
}

static void add_running_cut(Edit *edit, FilmCut cut) {
    add_cut(edit, cut, tick_to_seconds(cut.to - cut.from) / cut.speed);
}

static FilmCut cut_within_run(const Edit *edit, double from, double to, double speed) {
    const Settings *run = &edit->simulation->world.settings;
    return (FilmCut){.from =
                         isnan(from) ? run->start : tick_max(tick_from_seconds(from), run->start),
                     .to = isnan(to) ? run->end : tick_min(tick_from_seconds(to), run->end),
                     .speed = isnan(speed) ? 1 : speed};
}

static void cut_stretch(Edit *edit) {
    const Settings *run = &edit->simulation->world.settings;
    const FilmStretch *stretch = &edit->stretch;
    FilmCut cut = cut_within_run(edit, stretch->from, stretch->to, stretch->speed);
    double start = tick_to_seconds(run->start), end = tick_to_seconds(run->end);
    if (cut.from >= cut.to || stretch->from < start) {
        error_set(&edit->problem,
                  "cannot film from %.10g s to %.10g s of a run from %.10g s to %.10g s",
                  isnan(stretch->from) ? start : stretch->from,
                  isnan(stretch->to) ? end : stretch->to, start, end);
        return;
    }
    if (stretch->to > end) {
        report(&(Reporter){add_remark, edit}, SEVERITY_NOTE, (SourceSpan){0},
               "the film ends with the run, at %.10g s", end);
    }
    add_running_cut(edit, cut);
}

// A shot that rests on `when` may be cut short or left with nothing, and that is no mistake.
static void cut_shot(Edit *edit, size_t number, const ShotTerms *terms, bool has_cues) {
    World *world = &edit->simulation->world;
    const Settings *run = &world->settings;
    bool freezes = terms->speed == 0;
    double to = freezes ? terms->from : terms->to;
    FilmCut cut = cut_within_run(edit, terms->from, to, terms->speed);
    cut.fade = terms->fade;
    cut.shot = number + 1;
    bool is_left_out = !freezes && cut.from >= cut.to;
    if (is_left_out || cut.from != tick_from_seconds(terms->from) ||
        cut.to != tick_from_seconds(to)) {
        report(&(Reporter){add_remark, edit}, has_cues ? SEVERITY_NOTE : SEVERITY_WARNING,
               *shot_actor(world, number)->span,
               "this shot is from %.10g s to %.10g s and the run from %.10g s to %.10g s, so %s",
               terms->from, to, tick_to_seconds(run->start), tick_to_seconds(run->end),
               is_left_out ? "it is left out"
               : freezes   ? "it shows the nearest end"
                           : "it is cut short");
    }
    if (freezes) {
        cut.from = cut.to = tick_min(cut.from, run->end);
        add_cut(edit, cut, terms->seconds);
    } else if (!is_left_out) {
        add_running_cut(edit, cut);
    }
}

#define NO_SECOND_RUN "needs a second run, which a script with functions in C cannot have"

static void refuse_going_back(Edit *edit) {
    for (size_t at = 1; at < edit->cuts.count && !has_problem(edit); at++) {
        const FilmCut *cut = &edit->cuts.items[at];
        if (cut->from < edit_moment(edit, cut->first - 1).time) {
            edit->problem_place = *shot_actor(&edit->simulation->world, cut->shot - 1)->span;
            error_set(&edit->problem, "a shot that goes back in time " NO_SECOND_RUN);
        }
    }
}

static void cut_shots(Edit *edit) {
    World *world = &edit->simulation->world;
    ShotTerms *terms = HEAP_ARRAY(world->heap, ShotTerms, shots_count(world));
    ShotCues *cues = shots_ask(world, terms);
    if (cues->count && !edit->may_run_again) {
        edit->problem_place = *cues->items->span;
        error_set(&edit->problem, "finding this moment " NO_SECOND_RUN);
    } else if (!cues->count ||
               scout_cues(edit->simulation, cues, &edit->problem, &edit->problem_place)) {
        shots_answer(world, cues, terms);
    }
    for (size_t at = 0; at < shots_count(world) && !has_problem(edit); at++) {
        shot_camera(world, at);
        if (actor_is_shown(world, shot_actor(world, at))) {
            edit->problem_place = *shot_actor(world, at)->span;
            cut_shot(edit, at, &terms[at], cues->count);
        }
    }
    if (!edit->may_run_again) {
        refuse_going_back(edit);
    }
    if (!edit->cuts.count && !has_problem(edit) && edit->problem_place.source) {
        error_set(&edit->problem, "no shot lies within the run, so the film has no frames");
    }
    heap_free(world->heap, terms);
}

bool edit_has_stretch(const Edit *edit) {
    return !isnan(edit->stretch.from) || !isnan(edit->stretch.to) || !isnan(edit->stretch.speed);
}

bool edit_is_stale(const Edit *edit) {
    return simulation_outside_event(edit->simulation, edit->outside_count);
}

void edit_settle(Edit *edit) {
    World *world = &edit->simulation->world;
    edit->cuts.count = edit->remarks.count = 0;
    edit->problem = (Error){0};
    edit->problem_place = (SourceSpan){0};
    edit->fps = sample_rate(&world->settings);
    while (edit_is_stale(edit)) {
        edit->outside_count++;
    }
    if (edit_has_stretch(edit)) {
        cut_stretch(edit);
    } else if (shots_count(world)) {
        cut_shots(edit);
    }
    if (has_problem(edit)) {
        edit->cuts.count = 0;
    }
}

size_t edit_cut_count(const Edit *edit) {
    return edit->cuts.count ? edit->cuts.count : 1;
}

FilmCut edit_cut(const Edit *edit, size_t index) {
    const Settings *run = &edit->simulation->world.settings;
    return edit->cuts.count
               ? edit->cuts.items[index]
               : (FilmCut){
                     .count = sample_count(run), .from = run->start, .to = run->end, .speed = 1};
}

int64_t edit_frame_count(const Edit *edit) {
    FilmCut last = edit_cut(edit, edit_cut_count(edit) - 1);
    return last.first + last.count;
}

static const FilmCut *cut_of_frame(const Edit *edit, int64_t number) {
    size_t low = 0, high = edit->cuts.count;
    while (high - low > 1) {
        size_t middle = low + (high - low) / 2;
        *(edit->cuts.items[middle].first <= number ? &low : &high) = middle;
    }
    return &edit->cuts.items[low];
}

FilmMoment edit_moment(const Edit *edit, int64_t number) {
    if (!edit->cuts.count) {
        const Settings *run = &edit->simulation->world.settings;
        Tick time = sample_time(run, number);
        return (FilmMoment){time, tick_to_seconds(time - run->start), .speed = 1, .strength = 1};
    }
    const FilmCut *cut = cut_of_frame(edit, number);
    int64_t into = number - cut->first;
    FilmMoment moment = {.time = cut->from,
                         .film_time = (double)number / edit->fps,
                         .speed = cut->speed,
                         .shot = cut->shot,
                         .follows_cut = into == 0 && number > 0,
                         .strength =
                             cut->fade > 0 ? lesser((double)into / edit->fps / cut->fade, 1) : 1,
                         .under = cut->first - 1};
    if (cut->speed > 0) {
        Settings frames = frames_of(edit, cut);
        moment.time = sample_time(&frames, into);
    }
    return moment;
}
