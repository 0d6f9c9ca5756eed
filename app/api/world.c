// Opening a world, moving it through time, and the way in that all calls on it share.
#include "app/api/external.h"
#include "render/renderer.h"
#include "runtime/base/spelling.h"
#include "runtime/builtins/stage/camera.h"
#include "runtime/data/dates.h"

tk_status world_try(tk_world *world, void (*body)(void *context), void *context) {
    if (!world->call) {
        return handle_try(&world->handle, body, context);
    }
    if (heap_try(&world->handle.heap, body, context)) {
        return TK_OK;
    }
    tk_fail(world->call, world->handle.heap.error.message);
    return TK_FAILED;
}

tk_status world_run(tk_world *world, void (*body)(void *context), void *context) {
    if (world->call) {
        return call_has_failed(world->call) ? TK_FAILED : world_try(world, body, context);
    }
    if (world->failed || world->busy) {
        return world_may_step(world);
    }
    locale_t outer = uselocale(world->handle.c_locale);
    world->busy = true;
    world->failed = !simulation_try(world->simulation, body, context);
    world->busy = false;
    uselocale(outer);
    return world->failed ? TK_FAILED : TK_OK;
}

tk_status world_refuse(tk_world *world, const char *format, ...) {
    locale_t outer = uselocale(world->handle.c_locale);
    Error error;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error.message, sizeof error.message, format, arguments);
    va_end(arguments);
    if (world->call) {
        tk_fail(world->call, error.message);
    } else {
        Reporter reporter = handle_reporter(&world->handle);
        report(&reporter, SEVERITY_ERROR, (SourceSpan){0}, "%s", error.message);
    }
    uselocale(outer);
    return TK_BAD_CALL;
}

tk_status world_may_step(tk_world *world) {
    if (world->busy) {
        return world_refuse(world, "a callback cannot step or draw the world that called it");
    }
    return world->failed ? world_refuse(world, "the run has ended in an error") : TK_OK;
}

tk_status world_may_change(tk_world *world) {
    if (world->call) {
        return call_may_change(world->call);
    }
    return world->simulation->finished ? world_refuse(world, "the run has finished")
                                       : world_may_step(world);
}

static void print_line(void *context, const char *line, size_t size) {
    const tk_host *host = &((tk_world *)context)->handle.host;
    if (host->print) {
        host->print(host->context, line, size);
    }
}

tk_world *world_handle(const World *runtime) {
    return runtime->printer.write == print_line ? runtime->printer.context : NULL;
}

tk_world_options tk_world_defaults(void) {
    return (tk_world_options){.seed = 1, .filming = true, .check_wiring = true};
}

typedef struct {
    tk_world *world;
    const tk_program *program;
    const tk_world_options *options;
} WorldOpening;

static void make_simulation(void *context) {
    const WorldOpening *opening = context;
    const tk_world_options *given = opening->options;
    Handle *handle = &opening->world->handle;
    const Playback *playback = opening->program->playback;
    size_t count = given->definition_count + (playback ? playback->replay->definitions.count : 0);
    Definition *definitions = HEAP_ARRAY(&handle->heap, Definition, count);
    // A replay's own come last, and so win.
    for (size_t index = given->definition_count; index < count; index++) {
        definitions[index] = playback->replay->definitions.items[index - given->definition_count];
    }
    for (size_t index = 0; index < given->definition_count; index++) {
        definitions[index].name = heap_format(&handle->heap, "%s", given->definitions[index].name);
        definitions[index].value =
            heap_format(&handle->heap, "%s", given->definitions[index].value);
    }
    RunOptions options = {.seed = given->seed,
                          .definitions = definitions,
                          .definition_count = count,
                          .fps = given->fps,
                          .width = given->width,
                          .height = given->height,
                          .warmup = tick_from_seconds(given->warmup),
                          .replication = given->replication,
                          .filming = given->filming,
                          .endless = given->endless,
                          .check_wiring = given->check_wiring,
                          .reporter = handle_reporter(handle),
                          .printer = {print_line, opening->world}};
    opening->world->simulation =
        simulation_new(&handle->heap, opening->program->compiled, &options);
}

static void build(void *context) {
    const WorldOpening *opening = context;
    tk_world *world = opening->world;
    simulation_build(world->simulation);
    world->edit = (Edit){.simulation = world->simulation,
                         .stretch = {NAN, NAN, NAN},
                         .may_run_again = !opening->program->never_rehearse};
    world->viewed_frame = -1;
    if (opening->options->filming) {
        DirectorOptions options = {.never_rehearse = opening->program->never_rehearse,
                                   .timeline = opening->options->timeline};
        world->director = director_open(world->simulation, &options);
        world->projector = projector_open(world->simulation, world->director);
        edit_settle(&world->edit);
        World *runtime = world_runtime(world);
        if (opening->program->calls_c && runtime->scene->first && !camera_filming(runtime)) {
            report(&runtime->reporter, SEVERITY_NOTE, (SourceSpan){0},
                   "with functions in C and no CAMERA, only the opening scene is framed");
        }
    }
}

static tk_status set_up(WorldOpening *opening) {
    tk_world *world = opening->world;
    const tk_world_options *options = opening->options;
    world->program = opening->program;
    if (!words_are_zero(&options->reserved, sizeof options->reserved) ||
        !room_is_empty(&options->host.reserved)) {
        return world_refuse(world, ROOM_IN_USE);
    }
    if (options->width > RENDER_MAX_SIDE || options->height > RENDER_MAX_SIDE ||
        (int64_t)options->width * options->height > RENDER_MAX_PIXELS) {
        return world_refuse(world, "%dx%d is past the limit of %d pixels a side and %d in all",
                            options->width, options->height, RENDER_MAX_SIDE, RENDER_MAX_PIXELS);
    }
    if (!(options->warmup >= 0 && options->warmup <= MAX_SECONDS)) {
        return world_refuse(world, "a warm-up lasts from 0 to %g seconds", (double)MAX_SECONDS);
    }
    if (!isfinite(options->fps)) {
        return world_refuse(world, "the frame rate is not finite");
    }
    tk_status status = world_try(world, make_simulation, opening);
    if (status == TK_OK && world_run(world, build, opening) != TK_OK) {
        return world->simulation->bad_definition ? TK_BAD_CALL : TK_FAILED;
    }
    return status;
}

tk_status tk_open(const tk_program *program, const tk_world_options *options, tk_world **world) {
    *world = handle_new(&options->host, sizeof **world);
    tk_status status = *world ? set_up(&(WorldOpening){*world, program, options}) : TK_FAILED;
    if (status != TK_OK) {
        tk_close(*world);
        *world = NULL;
    }
    return status;
}

void tk_close(tk_world *world) {
    if (world) {
        handle_free(&world->handle);
    }
}

tk_settings tk_world_settings(const tk_world *world) {
    const Settings *settings = &world_runtime(world)->settings;
    return (tk_settings){.start = tick_to_seconds(settings->start),
                         .end = tick_to_seconds(settings->end),
                         .fps = sample_rate(settings),
                         .frame_count = edit_frame_count(&world->edit),
                         .width = settings->width,
                         .height = settings->height};
}

double tk_frame_time(const tk_world *world, int64_t number) {
    return tick_to_seconds(edit_moment(&world->edit, number).time);
}

double tk_time(const tk_world *world) {
    return tick_to_seconds(world_runtime(world)->now);
}

double tk_parse_seconds(const char *text) {
    locale_t c_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!c_locale) {
        return NAN;
    }
    locale_t outer = uselocale(c_locale);
    double seconds = seconds_parse(text);
    uselocale(outer);
    freelocale(c_locale);
    return seconds;
}

typedef struct {
    tk_world *world;
    Tick until;
} Advance;

static void advance(void *context) {
    const Advance *step = context;
    step->world->has_advanced = true;
    if (step->world->director) {
        director_advance(step->world->director, step->until);
    } else {
        simulation_advance(step->world->simulation, step->until);
    }
}

tk_status tk_advance(tk_world *world, double time) {
    tk_status status = world_may_step(world);
    if (status != TK_OK) {
        return status;
    }
    const World *runtime = world_runtime(world);
    if (isnan(time) || tick_seen_from(runtime->now, time) < runtime->now) {
        return world_refuse(world, "cannot go from time %.10g to %.10g", tk_time(world), time);
    }
    Tick last = world->simulation->options.endless ? TICK_NEVER - 1 : runtime->settings.end;
    Advance step = {world, tick_min(tick_seen_from(runtime->now, time), last)};
    return world->simulation->finished ? TK_OK : world_run(world, advance, &step);
}

static void finish(void *context) {
    Simulation *simulation = context;
    simulation->next_picture = simulation->world.settings.end;
    simulation_finish(simulation);
}

tk_status tk_finish(tk_world *world) {
    tk_status status = world_may_step(world);
    world->has_advanced = true;
    return status != TK_OK || world->simulation->finished
               ? status
               : world_run(world, finish, world->simulation);
}

bool tk_has_failed(const tk_world *world) {
    return world->failed;
}

void describe_unknown_event(Error *error, const Simulation *simulation, const char *name) {
    Speller speller = speller_for(name);
    ARRAY_EACH (const Event, event, simulation->events) {
        speller_try(&speller, event->name);
    }
    error_set(error, "the script has no event '%.200s'%s", name, speller_hint(&speller));
}

typedef struct {
    tk_world *world;
    const char *name;
    const Event *event;
} Raising;

static void find_event(void *context) {
    Raising *raising = context;
    raising->event = event_named(raising->world->simulation, raising->name);
}

static void raise_event(void *context) {
    const Raising *raising = context;
    World *runtime = world_runtime(raising->world);
    if (raising->world->call) {
        world_raise(runtime, raising->event->label);
    } else {
        simulation_schedule(raising->world->simulation, runtime->now, raising->event);
    }
}

tk_status tk_raise(tk_world *world, const char *event) {
    Raising raising = {world, event, NULL};
    tk_status status = world_may_change(world);
    if (status != TK_OK || (status = world_try(world, find_event, &raising)) != TK_OK) {
        return status;
    }
    if (!raising.event) {
        Error error;
        describe_unknown_event(&error, world->simulation, event);
        return world_refuse(world, "%s", error.message);
    }
    return world_run(world, raise_event, &raising);
}
