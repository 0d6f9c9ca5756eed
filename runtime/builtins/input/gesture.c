#include "runtime/builtins/input/gesture.h"

#include "runtime/base/elementary.h"
#include "runtime/builtins/input/controls.h"

#include <string.h>

// Rates, a second: at which the hand nears the pointer, the body nears the hand, and spin dies.
#define HAND_RATE 30.0
#define BODY_RATE 40.0
#define SPIN_DECAY 8.0
// In metres a second. It bounds the push on whatever stands between the body and the hand.
#define MAX_CATCH_UP 4.0

const GestureForm gesture_forms[GESTURE_KINDS] = {
    [GESTURE_POINT] = {"@point", true, true},      [GESTURE_PRESS] = {"@press", true, false},
    [GESTURE_RELEASE] = {"@release", true, false}, [GESTURE_GRAB] = {"@grab", true, true},
    [GESTURE_DRAG] = {"@drag", false, true},       [GESTURE_DROP] = {"@drop", false, false},
};

// An imported part's name may hold what an event file takes for a separator.
static char plain(char character) {
    bool separates = (unsigned char)character <= ' ' || strchr(",;\"'#:/", character);
    return character && separates ? '_' : character;
}

static bool bears_name(World *world, Actor *actor, const char *name) {
    size_t at = 0;
    while (name[at] && plain(actor->name[at]) == name[at]) {
        at++;
    }
    return !name[at] && !actor->name[at] && actor_in_scene(world, actor);
}

Gesture gesture_on(Heap *heap, World *world, GestureKind kind, Actor *actor) {
    char *name = heap_format(heap, "%s", actor->name);
    for (char *at = name; *at; at++) {
        *at = plain(*at);
    }
    Gesture gesture = {.kind = kind, .actor = name};
    for (Actor *earlier = actor->previous; earlier; earlier = earlier->previous) {
        gesture.namesakes += bears_name(world, earlier, name);
    }
    return gesture;
}

static Actor *subject_of(World *world, const Gesture *gesture) {
    size_t passed = 0;
    for (Actor *actor = world->scene->first; actor; actor = actor->next) {
        if (bears_name(world, actor, gesture->actor) && passed++ == gesture->namesakes) {
            return actor;
        }
    }
    return NULL;
}

Actor *body_to_grab(World *world, Actor *actor) {
    for (; actor; actor = actor_parent(world, actor)) {
        const Actor *body = actor_actor(world, actor, "body");
        if (body) {
            return attribute_find(world, body, "mass") >= 0 ? actor : NULL;
        }
    }
    return NULL;
}

// A critically damped spring, in closed form.
static void move_hand(Hand *hand, Tick now) {
    double elapsed = tick_to_seconds(now - hand->moved), fade = portable_exp(-HAND_RATE * elapsed);
    Vec3 gap = vec3_sub(hand->position, hand->target);
    Vec3 drift = vec3_add_scaled(hand->velocity, gap, HAND_RATE);
    hand->position = vec3_add_scaled(hand->target, vec3_add_scaled(gap, drift, elapsed), fade);
    hand->velocity = vec3_scale(vec3_add_scaled(hand->velocity, drift, -HAND_RATE * elapsed), fade);
    hand->moved = now;
}

void hand_tug(World *world, Hand *hand) {
    Actor *body = actor_find(world, hand->body);
    if (!body) {
        hand->due = TICK_NEVER;
        return;
    }
    move_hand(hand, world->now);
    double step = tick_to_seconds(world->solver_step);
    Vec3 gap = vec3_sub(vec3_add(hand->position, hand->offset), actor_to_world(world, body).origin);
    double speed = lesser(vec3_length(gap) * lesser(BODY_RATE, 1 / step), MAX_CATCH_UP);
    actor_set_vec(world, body, attribute_named(world, NULL, "velocity"),
                  vec3_add_scaled(hand->velocity, vec3_unit(gap), speed));
    actor_set_vec(world, body, attribute_named(world, NULL, "spin"),
                  vec3_scale(actor_vec(world, body, "spin"), portable_exp(-SPIN_DECAY * step)));
    Tick into_step = (world->now - world->settings.start) % world->solver_step;
    hand->due = world->now - into_step + world->solver_step;
}

static void steer_hand(World *world, Hand *hand, const Gesture *gesture) {
    if (hand->due == TICK_NEVER) {
        return;
    }
    move_hand(hand, world->now);
    if (gesture->kind == GESTURE_DRAG) {
        hand->target = gesture->point;
        return;
    }
    Actor *body = actor_find(world, hand->body);
    if (body) {
        actor_set_vec(world, body, attribute_named(world, NULL, "velocity"), hand->velocity);
    }
    hand->due = TICK_NEVER;
}

void gesture_perform(World *world, Hand *hand, const Gesture *gesture) {
    if (!gesture_forms[gesture->kind].has_actor) {
        steer_hand(world, hand, gesture);
        return;
    }
    Actor *actor = subject_of(world, gesture);
    bool grabs = gesture->kind == GESTURE_GRAB;
    if (!actor ||
        (grabs ? body_to_grab(world, actor) != actor : !kind_is_pointer(actor_kind(actor)))) {
        report(&world->reporter, SEVERITY_WARNING, gesture->span, "%s finds no %s '%s'",
               gesture_forms[gesture->kind].word, grabs ? "moving body" : "POINTER",
               gesture->actor);
    } else if (grabs) {
        *hand = (Hand){.due = world->now,
                       .body = actor->handle,
                       .target = gesture->point,
                       .position = gesture->point,
                       .offset = vec3_sub(actor_to_world(world, actor).origin, gesture->point),
                       .moved = world->now};
    } else if (gesture->kind == GESTURE_POINT) {
        pointer_move(world, actor, gesture->point);
    } else {
        pointer_press(world, actor, gesture->kind == GESTURE_PRESS);
    }
}
