// Verifying a world's scripts, and giving its machines as Promela or as a graph.
#include "app/api/trials.h"
#include "runtime/builtins/input/controls.h"
#include "verify/graph.h"
#include "verify/replay_file.h"

#include <string.h>

_Static_assert(TK_MAX_STATES == MAX_SEARCHED_STATES, "the header states the limit");

struct tk_verification {
    Handle handle;
    const Findings *findings;
    Buffer report;
    const char *replay_path; // that is being written
};

typedef ARRAY(const char *) EventNames;

// The name may be NULL.
static void add_outside(Heap *heap, EventNames *names, const char *name) {
    ARRAY_EACH (const char *, known, *names) {
        name = name && strcmp(*known, name) != 0 ? name : NULL;
    }
    if (name) {
        ARRAY_PUSH(heap, *names, name);
    }
}

typedef struct {
    tk_world *world;
    const tk_verify_options *options;
    Heap *scratch; // on the world's heap, for the length of the call
    EventNames outside;
    const char *unknown_event;
    tk_verification *verification;
    bool is_cancelled;
} VerifyRequest;

// They are those that the script gives to keys and the pointer, and those of the options.
static void find_outside_events(void *context) {
    VerifyRequest *request = context;
    Simulation *simulation = request->world->simulation;
    Heap *heap = request->scratch = heap_scratch(&request->world->handle.heap);
    World *world = &simulation->world;
    KeyBindings keys = key_bindings(world);
    ARRAY_EACH (const KeyBinding, key, keys) {
        add_outside(heap, &request->outside, key->press);
        add_outside(heap, &request->outside, key->release);
    }
    for (Actor *actor = world->scene->first; actor; actor = actor->next) {
        for (int down = 0;
             down < 2 && actor->constructor && kind_is_pointer(actor->constructor->kind); down++) {
            Value event = actor_value(world, actor, down ? "press" : "release");
            add_outside(heap, &request->outside,
                        value_is_none(event) ? NULL : text_bytes(world, event));
        }
    }
    for (size_t at = 0; at < request->options->outside_count && !request->unknown_event; at++) {
        const char *name = request->options->outside[at];
        request->unknown_event = event_named(simulation, name) ? NULL : name;
        add_outside(heap, &request->outside, name);
    }
}

static tk_status prepare(VerifyRequest *request) {
    tk_world *world = request->world;
    const tk_verify_options *options = request->options;
    tk_room rest = options->reserved;
    memset(&rest, 0, sizeof options->timed);
    if (!room_is_empty(&rest)) {
        return world_refuse(world, ROOM_IN_USE);
    }
    if (world->has_advanced || world->program->playback) {
        return world_refuse(world, "verifying takes a world at its start, with no replay");
    }
    if (options->max_states < 1 || options->max_states > TK_MAX_STATES || !options->max_bytes) {
        return world_refuse(
            world, "a search needs memory, and from 1 to %d states; start from tk_verify_defaults",
            TK_MAX_STATES);
    }
    tk_status status = world_may_step(world);
    status = status == TK_OK ? world_try(world, find_outside_events, request) : status;
    if (status == TK_OK && request->unknown_event) {
        Error error;
        describe_unknown_event(&error, world->simulation, request->unknown_event);
        return world_refuse(world, "--outside: %s", error.message);
    }
    return status;
}

static void tell_progress(void *context, size_t states, size_t depth) {
    VerifyRequest *request = context;
    const tk_verify_options *options = request->options;
    if (options->progress && !options->progress(options->context, states, depth)) {
        request->is_cancelled = true;
        heap_fail(&request->verification->handle.heap, "%s", "");
    }
}

// The findings keep these names and values, so they are copied to `heap`.
static VerifyOptions search_options(Heap *heap, VerifyRequest *request) {
    const RunOptions *run = &request->world->simulation->options;
    Definition *definitions = HEAP_ARRAY(heap, Definition, run->definition_count);
    for (size_t at = 0; at < run->definition_count; at++) {
        definitions[at].name = heap_format(heap, "%s", run->definitions[at].name);
        definitions[at].value = heap_format(heap, "%s", run->definitions[at].value);
    }
    const char **outside = HEAP_ARRAY(heap, const char *, request->outside.count);
    for (size_t at = 0; at < request->outside.count; at++) {
        outside[at] = heap_format(heap, "%s", request->outside.items[at]);
    }
    return (VerifyOptions){.definitions = definitions,
                           .definition_count = run->definition_count,
                           .outside = outside,
                           .outside_count = request->outside.count,
                           .max_states = request->options->max_states,
                           .max_bytes = request->options->max_bytes,
                           .trials = request->options->trials,
                           .is_timed = request->options->timed,
                           .control_only = request->options->control_only,
                           .progress = request->verification ? tell_progress : NULL,
                           .context = request};
}

static void search(void *context) {
    VerifyRequest *request = context;
    tk_verification *verification = request->verification;
    Heap *heap = &verification->handle.heap;
    VerifyOptions options = search_options(heap, request);
    verification->findings = program_verify(heap, request->world->program, &options);
    describe_findings(heap, &verification->report, verification->findings);
    buffer_printf(heap, &verification->report, "result: %s\n",
                  verdict_name(verification->findings->verdict));
}

tk_verify_options tk_verify_defaults(void) {
    return (tk_verify_options){
        .max_states = 10000000, .max_bytes = (size_t)1024 << 20, .trials = 20};
}

tk_status tk_verify(tk_world *world, const tk_verify_options *options,
                    tk_verification **verification) {
    VerifyRequest request = {.world = world, .options = options};
    tk_status status = prepare(&request);
    if (status == TK_OK) {
        request.verification = handle_new(&world->handle.host, sizeof(tk_verification));
        status = request.verification ? handle_try(&request.verification->handle, search, &request)
                                      : TK_FAILED;
    }
    heap_free(&world->handle.heap, request.scratch);
    if (status != TK_OK) {
        tk_verification_free(request.verification);
    }
    *verification = status == TK_OK ? request.verification : NULL;
    return request.is_cancelled ? TK_CANCELLED : status;
}

void tk_verification_free(tk_verification *verification) {
    if (verification) {
        handle_free(&verification->handle);
    }
}

tk_findings tk_verification_findings(const tk_verification *verification) {
    static const tk_verdict verdicts[] = {
        [VERDICT_HOLDS] = TK_HOLDS, [VERDICT_BROKEN] = TK_BROKEN, [VERDICT_UNKNOWN] = TK_UNKNOWN};
    const Findings *findings = verification->findings;
    tk_findings told = {.verdict = verdicts[findings->verdict],
                        .states = findings->states,
                        .trials = findings->trials,
                        .loop_start = findings->loop_start,
                        .has_replay = findings->replay.steps.count > 0,
                        .report = buffer_text(&verification->report)};
    told.timed_verdict = findings->timed ? verdicts[findings->timed_verdict] : TK_UNKNOWN;
    return told;
}

// A search that found a fault stopped there, so it cannot tell what is never reached.
static const Remark *find_remark(const Findings *findings, tk_remark_kind kind, size_t index) {
    bool is_broken = findings->verdict == VERDICT_BROKEN;
    if (kind == TK_REMARK_FAULT) {
        return is_broken && !index ? &findings->finding : NULL;
    }
    const Remarks *lists[] = {
        [TK_REMARK_STEP] = &findings->counterexample, [TK_REMARK_WAIT] = &findings->waits,
        [TK_REMARK_TIMING] = &findings->timing,       [TK_REMARK_DOUBT] = &findings->doubts,
        [TK_REMARK_UNREACHED] = &findings->unreached, [TK_REMARK_NOTE] = &findings->notes,
        [TK_REMARK_RESPONSE] = &findings->responses};
    bool applies = (size_t)kind < COUNT_OF(lists) && is_broken == (kind <= TK_REMARK_TIMING);
    return applies && index < lists[kind]->count ? &lists[kind]->items[index] : NULL;
}

bool tk_verification_remark(const tk_verification *verification, tk_remark_kind kind, size_t index,
                            tk_remark *remark) {
    const Remark *found = find_remark(verification->findings, kind, index);
    if (found) {
        *remark = (tk_remark){.text = found->text,
                              .file = found->span.source ? found->span.source->path : NULL,
                              .line = span_line(found->span),
                              .column = span_column(found->span)};
    }
    return found != NULL;
}

static void save_replay(void *context) {
    tk_verification *verification = context;
    replay_write(&verification->handle.heap, &verification->findings->replay,
                 verification->replay_path);
}

tk_status tk_verification_save_replay(tk_verification *verification, const char *path) {
    if (!verification->findings->replay.steps.count) {
        return handle_refuse(&verification->handle, "there is no counterexample to replay");
    }
    verification->replay_path = path;
    return handle_try(&verification->handle, save_replay, verification);
}

bool tk_replay_broke_invariant(const tk_world *world) {
    const ReplayProgress *progress = replay_progress(world->simulation);
    return progress && progress->broke_invariant;
}

static void write_promela(void *context) {
    VerifyRequest *request = context;
    tk_world *world = request->world;
    VerifyOptions options = search_options(request->scratch, request);
    Buffer text = export_promela(request->scratch, world->program->module, &options);
    world->exported.count = 0;
    buffer_add(&world->handle.heap, &world->exported, buffer_text(&text));
}

tk_status tk_promela(tk_world *world, const tk_verify_options *options, const char **text) {
    VerifyRequest request = {.world = world, .options = options};
    tk_status status = prepare(&request);
    status = status == TK_OK ? world_try(world, write_promela, &request) : status;
    heap_free(&world->handle.heap, request.scratch);
    *text = status == TK_OK ? buffer_text(&world->exported) : NULL;
    return status;
}

static void write_graph(void *context) {
    tk_world *world = context;
    world->exported.count = 0;
    graph_write(&world->handle.heap, &world->exported, world->simulation);
}

tk_status tk_graph(tk_world *world, const char **text) {
    tk_status status = world_try(world, write_graph, world);
    *text = status == TK_OK ? buffer_text(&world->exported) : NULL;
    return status;
}
