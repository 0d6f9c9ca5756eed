#include "film/director.h"

#include "film/export.h"
#include "film/rehearsal.h"
#include "film/tiles.h"
#include "film/timeline.h"
#include "runtime/builtins/stage/camera.h"
#include "runtime/builtins/stage/lighting.h"
#include "runtime/builtins/stage/overlay.h"
#include "runtime/builtins/stage/shots.h"

// What a script's actors can show: nothing, only flat panels, or a scene in space.
typedef enum { CONTENT_NONE, CONTENT_PANELS, CONTENT_SCENE } Content;

struct Director {
    Simulation *simulation;
    World *world;
    DirectorOptions options;
    Tick sampling_period, next_sample;

    bool has_opened; // the first instant has been seen
    bool is_framed;
    FramedView view;
    Director *first; // whose view it takes; usually NULL

    Content content;
    StateSamples *history; // for a timeline that the script did not ask for
    Font *font;
};

static Content content_of(const Bytecode *bytecode) {
    Content content = CONTENT_NONE;
    ARRAY_EACH (const Constructor, constructor, bytecode->constructors) {
        const Overlay *overlay = kind_overlay(constructor->kind);
        if (overlay && overlay->is_panel) {
            content = CONTENT_PANELS;
        } else if (overlay ? overlay->paint || overlay->sample
                           : !kind_is_setting(constructor->kind) && !constructor->kind->is_unseen) {
            return CONTENT_SCENE;
        }
    }
    return content;
}

Director *director_open(Simulation *simulation, const DirectorOptions *options) {
    World *world = &simulation->world;
    Director *director = HEAP_NEW(world->heap, Director);
    director->simulation = simulation;
    director->world = world;
    director->options = options ? *options : (DirectorOptions){0};
    director->sampling_period = sampling_period(world);
    director->next_sample = world->settings.start;
    director->content = content_of(world->bytecode);
    bool adds_panel = director->options.timeline && !script_has_timeline(world->bytecode);
    if (simulation->machines.count && (director->content == CONTENT_NONE || adds_panel)) {
        director->history = director->content != CONTENT_NONE ? timeline_panel_history(simulation)
                                                              : timeline_page_history(simulation);
    }
    return director;
}

Director *director_open_like(Simulation *simulation, Director *first) {
    Director *director = director_open(simulation, &first->options);
    director->first = first;
    return director;
}

Font *director_font(Director *director) {
    Font *chosen = overlays_font(director->world);
    if (!chosen && !director->font) {
        director->font = font_open(director->world->heap, NULL);
    }
    return chosen ? chosen : director->font;
}

// The need for a rehearsal is judged at the first instant, whichever frame is taken first.
static void see_opening(Director *director) {
    director->has_opened = true;
    simulation_advance(director->simulation, director->world->settings.start);
    if (!camera_filming(director->world) &&
        (director->content != CONTENT_SCENE || director->options.never_rehearse ||
         scene_is_still(director->simulation))) {
        director->view = frame_present(director->simulation);
        director->is_framed = true;
    }
}

void director_advance(Director *director, Tick until) {
    if (!director->has_opened) {
        see_opening(director);
    }
    const Simulation *simulation = director->simulation;
    Tick last =
        simulation->options.endless ? until : tick_min(until, director->world->settings.end);
    for (; director->sampling_period && director->next_sample <= last;
         director->next_sample += director->sampling_period) {
        if (director->next_sample >= director->world->now) {
            simulation_advance(director->simulation, director->next_sample);
            overlays_sample(director->world);
        }
    }
    simulation_advance(director->simulation, until);
}

static const FramedView *default_view(Director *director) {
    director = director->first ? director->first : director;
    if (!director->is_framed) {
        director->view = director->options.never_rehearse ? frame_present(director->simulation)
                                                          : rehearse(director->simulation);
        director->is_framed = true;
    }
    return &director->view;
}

// A CAMERA, a SPLIT or NULL.
static Actor *filming_at(World *world, const FilmMoment *moment) {
    Actor *camera = moment && moment->shot ? shot_camera(world, moment->shot - 1) : NULL;
    return camera ? camera : camera_or_split_filming(world);
}

static SplitViews views_of(World *world, const Shot *shot) {
    return split_views(world, shot->camera ? NULL : filming_at(world, shot->moment));
}

static TileGrid grid_of(const Shot *shot, const SplitViews *views) {
    return (TileGrid){shot->width, shot->height, views->count, views->columns, false};
}

static Frame *expose_tiles(World *world, const Shot *shot, const SplitViews *views) {
    TileGrid grid = grid_of(shot, views);
    Frame *whole = tiles_frame(world->heap, grid);
    for (int at = 0; at < views->count; at++) {
        TilePlace place = tile_place(grid, at);
        Frame *tile = frame_new(world->heap, place.width, place.height);
        tile->unit = canvas_unit(shot->width, shot->height);
        tile->camera = camera_view(world, views->cameras[at]);
        stage_capture(world, tile, NULL);
        tiles_add(world->heap, whole, tile, place);
    }
    whole->camera = whole->layers.items->frame->camera;
    return whole;
}

static Frame *expose(Director *director, const Shot *shot) {
    World *world = director->world;
    SplitViews views = views_of(world, shot);
    if (views.count) {
        return expose_tiles(world, shot, &views);
    }
    Frame *frame = frame_new(world->heap, shot->width, shot->height);
    Actor *camera = camera_leading(world, filming_at(world, shot->moment));
    if (shot->camera) {
        frame->camera = *shot->camera;
    } else if (camera) {
        frame->camera = camera_view(world, camera);
    } else {
        frame->camera = framed_camera(default_view(director), (double)shot->width / shot->height);
    }
    stage_capture(world, frame, shot->item_actors);
    return frame;
}

static Canvas open_canvas(Director *director, Frame *frame) {
    return canvas_open(heap_scratch(director->world->heap), frame, director_font(director));
}

static void paint_over_tiles(Director *director, const Shot *shot, Frame *whole) {
    World *world = director->world;
    SplitViews views = views_of(world, shot);
    Canvas canvas = open_canvas(director, whole);
    for (int at = 0; at < views.count; at++) {
        tile_paint_label(&canvas, grid_of(shot, &views), at, views.labels[at]);
    }
    ARRAY_EACH (FrameLayer, tile, whole->layers) {
        overlays_paint_tile(world, tile->frame);
    }
    overlays_paint_over_tiles(world, whole, &canvas.panels);
    heap_free(world->heap, canvas.heap);
}

static void set_film_time(World *world, const FilmMoment *moment) {
    film_time_set(world, moment ? moment->film_time : NAN);
}

Frame *director_capture(Director *director, const Shot *shot) {
    World *world = director->world;
    set_film_time(world, shot->moment);
    Frame *frame = expose(director, shot);
    frame->takes_subtitle = shot->takes_subtitle;
    if (director->history) {
        Canvas canvas = open_canvas(director, frame);
        if (director->content != CONTENT_NONE) {
            timeline_paint_panel(&canvas, director->history);
        } else {
            timeline_paint_page(&canvas, director->history);
        }
        heap_free(world->heap, canvas.heap);
    }
    if (frame->layers.count) {
        paint_over_tiles(director, shot, frame);
    } else {
        overlays_paint(world, frame);
    }
    if (shot->exporter) {
        export_sample(shot->exporter, world, frame);
    }
    set_film_time(world, NULL);
    return frame;
}

// The later frame takes over the heap's hold on the earlier. Tiles are blurred one by one, and not
// across a cut to another number of them.
static void chain(Heap *heap, Frame *later, Frame *earlier) {
    if (earlier && earlier->layers.count == later->layers.count) {
        for (size_t at = 0; at < later->layers.count; at++) {
            block_retain(earlier->layers.items[at].frame);
            later->layers.items[at].frame->next_exposure = earlier->layers.items[at].frame;
        }
        if (!later->layers.count) {
            block_retain(earlier);
            later->next_exposure = earlier;
        }
    }
    heap_free(heap, earlier);
}

// The time of the run from one frame to the next, in ticks.
static double frame_period(const World *world, const FilmMoment *moment) {
    return TICKS_PER_SECOND / sample_rate(&world->settings) * moment->speed;
}

static bool may_blur(const World *world, const FilmMoment *moment) {
    return script_blurs(world) && !moment->follows_cut &&
           (moment->time > world->settings.start || moment->film_time > 0);
}

// The shutter is read when the frame's period opens, whether or not a frame was taken then.
static Tick opening_time(const World *world, const FilmMoment *moment) {
    if (!may_blur(world, moment)) {
        return moment->time;
    }
    double reach = frame_period(world, moment) * (1 - 0.5 / MAX_EXPOSURES);
    return moment->time - llrint(lesser(reach, (double)(moment->time - world->settings.start)));
}

bool director_can_film(const Director *director, const FilmMoment *moment) {
    const World *world = director->world;
    return !director->simulation->finished &&
           tick_max(opening_time(world, moment), world->settings.start) >= world->now;
}

static Frame *expose_earlier(Director *director, const Shot *shot) {
    World *world = director->world;
    const FilmMoment *moment = shot->moment;
    director_advance(director,
                     tick_min(tick_max(opening_time(world, moment), world->now), moment->time));
    set_film_time(world, moment);
    MotionBlur blur = motion_blur(world);
    set_film_time(world, NULL);
    Frame *earlier = NULL;
    for (int back = blur.exposures - 1; back > 0; back--) {
        double ticks = frame_period(world, moment) * blur.shutter * back / blur.exposures;
        Tick time = moment->time - llrint(lesser(ticks, TICK_NEVER));
        if (time >= world->now) {
            director_advance(director, time);
            double seconds = blur.shutter * back / blur.exposures / sample_rate(&world->settings);
            film_time_set(world, greater(moment->film_time - seconds, 0));
            Frame *exposure = expose(director, shot);
            set_film_time(world, NULL);
            chain(world->heap, exposure, earlier);
            earlier = exposure;
        }
    }
    return earlier;
}

Frame *director_film(Director *director, const Shot *shot) {
    World *world = director->world;
    director->simulation->next_picture = opening_time(world, shot->moment);
    Frame *earlier = may_blur(world, shot->moment) ? expose_earlier(director, shot) : NULL;
    director_advance(director, shot->moment->time);
    Frame *frame = director_capture(director, shot);
    chain(world->heap, frame, earlier);
    return frame;
}

static Vec3 focus_of(Director *director, Actor *camera) {
    World *world = director->world;
    if (!camera) {
        return default_view(director)->focus;
    }
    Vec3 target;
    if (camera_target(world, camera, &target)) {
        return target;
    }
    // The focus is the point on the camera's axis that is nearest to the action.
    Affine placed = camera_view(world, camera).to_world;
    Vec3 offset = vec3_sub(placed.origin, frame_present(director->simulation).focus);
    return vec3_add_scaled(placed.origin, placed.z, -greater(vec3_dot(offset, placed.z), 1));
}

Vec3 director_focus(Director *director, const FilmMoment *moment) {
    World *world = director->world;
    set_film_time(world, moment);
    Vec3 focus = focus_of(director, camera_leading(world, filming_at(world, moment)));
    set_film_time(world, NULL);
    return focus;
}

static void on_film(Call *call) {
    const World *world = call->world;
    Tick end = tick_after(world->now, tick_from_seconds(greater(take_number(call), 0)));
    give_bool(call, end >= world->simulation->next_picture);
}

static const Builtin entries[] = {
    {"bool on_film(number seconds)",
     "For a FILM_ONLY machine: FALSE if no frame will show the next seconds, so that it can skip "
     "work on a motion that is over by then.",
     .call = on_film, .effects = EFFECT_READS, SAFE, .traits = TRAIT_SEES_FRAMES},
};
const BuiltinTable film_builtins = {"Directing", entries, COUNT_OF(entries), NULL};
