#include "runtime/builtins/stage/sounds.h"

#include "runtime/base/file.h"

#include <string.h>

#define MAX_VOLUME 100
#define MAX_SOUND_FILES 1000

static const Module sound_module = {.state_size = sizeof(ScriptSounds)};

const ScriptSounds *script_sounds(World *world) {
    return world_module(world, &sound_module);
}

static const char *file_of(World *world, Actor *sound) {
    ScriptSounds *sounds = world_module(world, &sound_module);
    const char *path = actor_text(world, sound, "file");
    ARRAY_EACH (const char *, known, sounds->files) {
        if (strcmp(*known, path) == 0) {
            return *known;
        }
    }
    if (world->scene->is_running) {
        world_fail(world,
                   "the sound '%s' must be declared with SOUND, so that it is read before "
                   "any frame is drawn",
                   path);
    }
    if (sounds->files.count == MAX_SOUND_FILES) {
        world_fail(world, "there are over %d sound files, which is the limit", MAX_SOUND_FILES);
    }
    file_note(world->heap, path);
    if (!file_exists(path)) {
        world_fail(world, "there is no sound file '%s'", path);
    }
    file_refuse_lfs_pointer(world->heap, path);
    ARRAY_PUSH(world->heap, sounds->files, heap_format(world->heap, "%s", path));
    return sounds->files.items[sounds->files.count - 1];
}

static void add_play(World *world, Actor *sound, double film_time, double gain) {
    ScriptSounds *sounds = world_module(world, &sound_module);
    SoundPlay play = {file_of(world, sound), gain * actor_number(world, sound, "volume"), film_time,
                      world->now};
    if (!(play.volume >= 0 && play.volume <= MAX_VOLUME)) {
        world_fail(world, "a sound's volume must be from 0 to %d, not %.10g", MAX_VOLUME,
                   play.volume);
    }
    // The story must not end for the sake of its sound, so plays past the limit are left out.
    if (world->filming && sounds->plays.count < MAX_SOUND_PLAYS) {
        ARRAY_PUSH(world->heap, sounds->plays, play);
        if (sounds->plays.count == MAX_SOUND_PLAYS) {
            world_warn(world,
                       "the run has played %d sounds, which is the limit; later ones are "
                       "left out",
                       MAX_SOUND_PLAYS);
        }
    }
}

static void open_sound(World *world, Actor *sound) {
    file_of(world, sound);
    Value at = actor_value(world, sound, "at");
    if (!value_is_none(at) && !(at.number >= 0 && at.number <= MAX_SECONDS)) {
        world_fail(world, "a sound starts at a time of the film from 0, not at %.10g", at.number);
    }
    if (!value_is_none(at) || actor_is_bare(sound)) {
        add_play(world, sound, value_is_none(at) ? 0 : at.number, 1);
    }
}

static const Kind sound_kind = {.appear = open_sound, .is_unseen = true};

static void play_sound(Call *call) {
    Actor *sound = take_actor(call);
    if (actor_kind(sound) != &sound_kind) {
        world_fail(call->world, "play_sound takes a SOUND, and '%s' is not one", sound->name);
    }
    add_play(call->world, sound, NAN, take_number(call));
}

static const Builtin entries[] = {
    {"SOUND(path file, number at = NONE, number volume = 1)",
     "An audio file that starts at that time of the film. With no time, a bare SOUND starts with "
     "the film, and a named one waits for play_sound.",
     .kind = &sound_kind},
    {"play_sound(actor sound, number volume = 1)",
     "Starts the sound wherever the film shows this moment. It takes no time.", .call = play_sound,
     .effects = EFFECT_CHANGES, TRIED},
};
const BuiltinTable sound_builtins = {"Directing", entries, COUNT_OF(entries), &sound_module};
