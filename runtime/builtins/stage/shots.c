#include "runtime/builtins/stage/shots.h"

#include "runtime/builtins/stage/camera.h"
#include "runtime/builtins/stage/lighting.h"
#include "runtime/builtins/stage/overlay.h"

typedef struct {
    ARRAY(Value) shots;
    bool has_film_time;
    double film_time;
    bool is_asking;
    ShotCues cues;           // while asking
    const ShotCues *answers; // while answering
    size_t answered;
} ShotList;

static void mark_cues(World *world, void *state) {
    ARRAY_EACH (const ShotCue, cue, ((ShotList *)state)->cues) {
        store_mark(world, &cue->condition, 1);
    }
}

static const Module shot_module = {.state_size = sizeof(ShotList), .mark = mark_cues};

static ShotList *list_of_shots(World *world) {
    return world_module(world, &shot_module);
}

static bool is_freeze(World *world, const Actor *shot) {
    return attribute_find(world, shot, "seconds") >= 0;
}

static bool is_plain(World *world, const Actor *shot, const char *name) {
    return value_is_none(actor_cell(shot, attribute_named(world, shot, name))->formula);
}

static double number_within(World *world, Actor *shot, const char *name, double least,
                            double most) {
    double number = actor_number(world, shot, name);
    if (!(number >= least && number <= most)) {
        world_fail_at(world, shot->span, "a shot's '%s' must be from %g to %g, not %.10g", name,
                      least, most, number);
    }
    return number;
}

// With `only_plain`, a live number is passed over, since it may rest on `when`.
static ShotTerms read_terms(World *world, Actor *shot, bool only_plain) {
    ShotTerms terms = {0};
    bool freezes = is_freeze(world, shot);
    const struct {
        const char *name;
        double *number, least, most;
    } parts[] = {{freezes ? "at" : "from", &terms.from, -MAX_SECONDS, MAX_SECONDS},
                 {freezes ? NULL : "to", &terms.to, -MAX_SECONDS, MAX_SECONDS},
                 {freezes ? NULL : "speed", &terms.speed, SLOWEST_SHOT, FASTEST_SHOT},
                 {freezes ? "seconds" : NULL, &terms.seconds, 1e-6, MAX_SECONDS / 2},
                 {"fade", &terms.fade, 0, MAX_SECONDS}};
    const ShotList *list = list_of_shots(world);
    for (size_t at = 0; at < COUNT_OF(parts); at++) {
        const char *name = parts[at].name;
        if (name && (!only_plain || is_plain(world, shot, name))) {
            *parts[at].number =
                list->is_asking && !is_plain(world, shot, name)
                    ? actor_number(world, shot, name)
                    : number_within(world, shot, name, parts[at].least, parts[at].most);
        }
    }
    return terms;
}

static void note_shot(World *world, Actor *shot) {
    ShotList *list = list_of_shots(world);
    if (shot->is_prototype || world->scene->is_running) {
        world_fail(world, "a SHOT is declared at the start, and cannot be made while running");
    }
    if (list->shots.count == MAX_SHOTS) {
        world_fail(world, "there are over %d shots, which is the limit", MAX_SHOTS);
    }
    ShotTerms terms = read_terms(world, shot, true);
    if (!is_freeze(world, shot) && is_plain(world, shot, "from") && is_plain(world, shot, "to") &&
        terms.to <= terms.from) {
        world_fail(world,
                   "the shot ends at %.10g, which is not after its start at %.10g; "
                   "SHOT(at = ..., seconds = ...) is a freeze",
                   terms.to, terms.from);
    }
    ARRAY_PUSH(world->heap, list->shots, shot->handle);
}

static const Kind shot_kind = {.appear = note_shot, .is_unseen = true};

size_t shots_count(World *world) {
    const ShotList *list = list_of_shots(world);
    return list ? list->shots.count : 0;
}

Actor *shot_actor(World *world, size_t number) {
    return number < shots_count(world)
               ? actor_find(world, list_of_shots(world)->shots.items[number])
               : NULL;
}

static void read_all(World *world, ShotTerms *terms) {
    for (size_t at = 0; at < shots_count(world); at++) {
        world->epoch++;
        terms[at] = read_terms(world, shot_actor(world, at), false);
    }
}

ShotCues *shots_ask(World *world, ShotTerms *terms) {
    ShotList *list = list_of_shots(world);
    list->cues.count = 0;
    list->is_asking = true;
    read_all(world, terms);
    list->is_asking = false;
    return &list->cues;
}

void shots_answer(World *world, const ShotCues *answers, ShotTerms *terms) {
    ShotList *list = list_of_shots(world);
    list->answers = answers;
    list->answered = 0;
    read_all(world, terms);
    list->answers = NULL;
}

Actor *shot_camera(World *world, size_t number) {
    Actor *shot = shot_actor(world, number);
    Actor *camera = shot ? actor_actor(world, shot, "camera") : NULL;
    if (camera && !kind_films(actor_kind(camera))) {
        world_fail_at(world, shot->span, "a shot takes a CAMERA or a SPLIT, and '%s' is neither",
                      camera->name);
    }
    return camera;
}

static void give_cue(Call *call, ShotCue cue) {
    World *world = call->world;
    ShotList *list = list_of_shots(world);
    double count = take_number(call);
    if (count < 1 || count > 1e15 || count != floor(count)) {
        world_fail(world, "the count of 'when' must be a whole number from 1, not %.10g", count);
    }
    cue.count = (int64_t)count;
    cue.otherwise = skip_none(call, 1) ? NAN : take_number(call);
    cue.span = world->span;
    double answer = tick_to_seconds(world->settings.start);
    if (list->is_asking) {
        if (list->cues.count == MAX_SHOT_CUES) {
            world_fail(world, "the shots call 'when' over %d times, which is the limit",
                       MAX_SHOT_CUES);
        }
        ARRAY_PUSH(world->heap, list->cues, cue);
    } else if (list->answers) {
        const ShotCue *asked =
            list->answered < list->answers->count ? &list->answers->items[list->answered++] : NULL;
        if (!asked || asked->span != cue.span || asked->count != cue.count ||
            asked->event != cue.event) {
            world_fail(world, "what this 'when' asks must not depend on the answer of another");
        }
        answer = asked->answer;
    }
    give_number(call, answer);
}

static void when_raised(Call *call) {
    const Text *label = text_of(call->world, take_value(call));
    if (label->event < 0) {
        world_fail(call->world, "\"%s\" is not the label of an event", label->bytes);
    }
    give_cue(call, (ShotCue){.condition = VALUE_NONE, .event = label->event});
}

static void when_true(Call *call) {
    give_cue(call, (ShotCue){.condition = take_value(call), .event = -1});
}

static void film_time(Call *call) {
    World *world = call->world;
    const ShotList *list = list_of_shots(world);
    world_depend_on_time(world);
    give_number(call, list->has_film_time ? list->film_time
                                          : tick_to_seconds(world->now - world->settings.start));
}

void film_time_set(World *world, double seconds) {
    ShotList *list = list_of_shots(world);
    if (list) {
        list->has_film_time = !isnan(seconds);
        list->film_time = seconds;
        world->epoch++;
    }
}

bool builtin_is_film_time(const Builtin *builtin) {
    return builtin->call == film_time;
}

bool builtin_is_cue(const Builtin *builtin) {
    return builtin->call == when_true || builtin->call == when_raised;
}

bool kind_is_shot(const Kind *kind) {
    return kind == &shot_kind;
}

bool kind_is_for_the_eye(const Kind *kind) {
    return kind_films(kind) || kind_is_light(kind) || kind_is_setting(kind) || kind_overlay(kind);
}

static const Builtin entries[] = {
    {"SHOT(number from, number to, number speed = 1, actor camera = NONE, number fade = 0)",
     "Films that stretch of the run, at `speed` simulated seconds for each second of film. The "
     "film is the shots in order. The shot fades in over `fade` seconds.",
     .kind = &shot_kind},
    {"SHOT(number at, number seconds, actor camera = NONE, number fade = 0)",
     "Holds the scene at that time for some seconds of film.", .kind = &shot_kind},
    {"number film_time", "Seconds of film, for cameras, lights and overlays to follow.",
     .call = film_time, .effects = EFFECT_READS, SAFE, RANGE(0, 2 * MAX_SECONDS)},
    {"number when(bool condition(), number count = 1, number otherwise = NONE)",
     "For a SHOT: the time at which the condition comes true for the count-th time in this run.",
     .call = when_true, .effects = EFFECT_READS, TRIED},
    {"number when_raised(event event, number count = 1, number otherwise = NONE)",
     "For a SHOT: the time at which the event is raised for the count-th time in this run.",
     .call = when_raised, .effects = EFFECT_READS, TRIED},
};
const BuiltinTable shot_builtins = {"Directing", entries, COUNT_OF(entries), &shot_module};
