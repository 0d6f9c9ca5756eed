#include "film/projector.h"

#include "film/understudy.h"

struct Projector {
    Simulation *simulation;
    Director *director;
    // The second run, on a heap of its own. All three are NULL until a frame lies in the past.
    Heap *replay_heap;
    Simulation *replay;
    Director *replay_director;
    Frame *held; // what a shot fades in from
    int64_t held_number;
};

Projector *projector_open(Simulation *simulation, Director *director) {
    Projector *projector = HEAP_NEW(simulation->world.heap, Projector);
    *projector = (Projector){.simulation = simulation, .director = director};
    return projector;
}

typedef struct {
    Projector *projector;
    const Shot *shot;
    Frame *frame;
} Retake;

static void retake(void *context) {
    Retake *job = context;
    Projector *projector = job->projector;
    if (!projector->replay_director) {
        understudy_build_alike(projector->replay, projector->simulation);
        projector->replay_director = director_open_like(projector->replay, projector->director);
    }
    job->frame = director_film(projector->replay_director, job->shot);
}

static Frame *take_again(Projector *projector, const Shot *shot) {
    World *world = &projector->simulation->world;
    if (!projector->replay_director ||
        !director_can_film(projector->replay_director, shot->moment)) {
        heap_free(world->heap, projector->replay_heap);
        projector->replay_heap = NULL;
        projector->replay_director = NULL;
        projector->replay_heap = heap_scratch(world->heap);
        projector->replay = understudy_new(projector->replay_heap, projector->simulation,
                                           projector->simulation->options);
    }
    Retake job = {projector, shot, NULL};
    if (!heap_try(projector->replay_heap, retake, &job)) {
        world->span = projector->replay->world.span;
        heap_fail_with(world->heap, &projector->replay_heap->error);
    }
    // The frame must outlast the second run, so one of the real run's holds it.
    Frame *frame = frame_new(world->heap, shot->width, shot->height);
    frame_add_layer(world->heap, frame, (FrameLayer){job.frame, .opacity = 1});
    heap_free(projector->replay_heap, job.frame);
    return frame;
}

static Frame *take(Projector *projector, const Edit *edit, FilmMoment moment, Shot shot) {
    const Settings *run = &projector->simulation->world.settings;
    if (edit->simulation != projector->simulation) {
        moment.time = tick_max(tick_min(moment.time, run->end), run->start);
    }
    shot.moment = &moment;
    // The plain film is never run again, so its blur starts from where the world stands.
    bool is_past =
        edit->cuts.count && edit->may_run_again && !director_can_film(projector->director, &moment);
    return is_past ? take_again(projector, &shot) : director_film(projector->director, &shot);
}

static void hold_what_is_under(Projector *projector, const Edit *edit, const FilmMoment *moment,
                               const Shot *shot) {
    const Frame *held = projector->held;
    bool has_it = held && projector->held_number == moment->under && held->width == shot->width &&
                  held->height == shot->height;
    if (!has_it || moment->strength >= 1) {
        heap_free(projector->simulation->world.heap, projector->held);
        projector->held = NULL;
    }
    if (!has_it && moment->strength < 1 && moment->under >= 0) {
        Shot plain = {
            .width = shot->width, .height = shot->height, .takes_subtitle = shot->takes_subtitle};
        FilmMoment still = edit_moment(edit, moment->under);
        still.follows_cut = true; // a picture that is held has no blur
        projector->held = take(projector, edit, still, plain);
        projector->held_number = moment->under;
    }
}

Frame *projector_fade(Projector *projector, const Edit *edit, int64_t number, Shot shot,
                      Frame *frame) {
    FilmMoment moment = edit_moment(edit, number);
    hold_what_is_under(projector, edit, &moment, &shot);
    if (moment.strength >= 1) {
        return frame;
    }
    Heap *heap = projector->simulation->world.heap;
    Frame *mixed = frame_new(heap, shot.width, shot.height);
    if (projector->held) {
        frame_add_layer(heap, mixed, (FrameLayer){projector->held, .opacity = 1});
    }
    frame_add_layer(heap, mixed, (FrameLayer){frame, .opacity = (float)moment.strength});
    heap_free(heap, frame);
    return mixed;
}

Frame *projector_frame(Projector *projector, const Edit *edit, int64_t number, Shot shot) {
    // The earlier frame comes first, so that the run need not go back for it.
    FilmMoment moment = edit_moment(edit, number);
    hold_what_is_under(projector, edit, &moment, &shot);
    return projector_fade(projector, edit, number, shot, take(projector, edit, moment, shot));
}
