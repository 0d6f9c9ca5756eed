#include "film/director.h"

#include "film/rehearsal.h"
#include "film/timeline.h"
#include "runtime/builtins/stage/camera.h"
#include "runtime/builtins/stage/lighting.h"
#include "runtime/builtins/stage/overlay.h"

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
                           : !kind_is_setting(constructor->kind)) {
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
        director->font = font_open(world->heap, NULL);
    }
    return director;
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
    if (!director->is_framed) {
        director->view = director->options.never_rehearse ? frame_present(director->simulation)
                                                          : rehearse(director->simulation);
        director->is_framed = true;
    }
    return &director->view;
}

static Frame *expose(Director *director, const Shot *shot) {
    World *world = director->world;
    Frame *frame = frame_new(world->heap, shot->width, shot->height);
    Actor *camera = camera_filming(world);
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

Frame *director_capture(Director *director, const Shot *shot) {
    Heap *heap = director->world->heap;
    Frame *frame = expose(director, shot);
    if (director->history) {
        Font *chosen = overlays_font(director->world);
        Canvas canvas = canvas_open(heap_scratch(heap), frame, chosen ? chosen : director->font);
        if (director->content != CONTENT_NONE) {
            timeline_paint_panel(&canvas, director->history);
        } else {
            timeline_paint_page(&canvas, director->history);
        }
        heap_free(heap, canvas.heap);
    }
    overlays_paint(director->world, frame);
    return frame;
}

// The later frame takes over the heap's hold on the earlier.
static void chain(Heap *heap, Frame *later, Frame *earlier) {
    block_retain(earlier);
    later->next_exposure = earlier;
    heap_free(heap, earlier);
}

Frame *director_film(Director *director, Tick time, const Shot *shot) {
    World *world = director->world;
    Frame *earlier = NULL;
    if (script_blurs(world) && time > world->settings.start) {
        // The shutter is read when the frame's period opens, whether or not a frame was taken then.
        double period = TICKS_PER_SECOND / sample_rate(&world->settings);
        Tick opens = tick_max(time - llrint(period * (1 - 0.5 / MAX_EXPOSURES)), world->now);
        director_advance(director, tick_min(opens, time));
        MotionBlur blur = motion_blur(world);
        for (int back = blur.exposures - 1; back > 0; back--) {
            Tick moment = time - llrint(period * blur.shutter * back / blur.exposures);
            if (moment >= world->now) {
                director_advance(director, moment);
                Frame *exposure = expose(director, shot);
                chain(world->heap, exposure, earlier);
                earlier = exposure;
            }
        }
    }
    director_advance(director, time);
    Frame *frame = director_capture(director, shot);
    chain(world->heap, frame, earlier);
    return frame;
}

Vec3 director_focus(Director *director) {
    World *world = director->world;
    Actor *camera = camera_filming(world);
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
