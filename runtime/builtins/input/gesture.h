// What the animator does with the pointer, in the world's own terms, so that a recording needs no
// camera to be played again.
#pragma once

#include "runtime/scene/actor.h"

// In metres from the origin, along each axis.
#define MAX_GESTURE_REACH 1e6

typedef enum {
    GESTURE_POINT,
    GESTURE_PRESS,
    GESTURE_RELEASE,
    GESTURE_GRAB,
    GESTURE_DRAG,
    GESTURE_DROP,
    GESTURE_KINDS
} GestureKind;

// How a kind is written in an event file.
typedef struct {
    const char *word;
    bool has_actor, has_point;
} GestureForm;

extern const GestureForm gesture_forms[GESTURE_KINDS];

typedef struct {
    GestureKind kind;
    const char *actor;
    size_t namesakes; // how many earlier actors in the scene have that name
    Vec3 point;
    SourceSpan span; // in an event file
} Gesture;

// Holds a body by steering its velocity, so that obstacles and joints still have their say.
typedef struct {
    Tick due; // of the next tug; TICK_NEVER while the hand is empty
    Value body;
    Vec3 target;
    Vec3 position, velocity; // it follows the target smoothly
    Vec3 offset;             // of the body's origin
    Tick moved;
} Hand;

// A gesture on an actor that is missing or unfit draws a warning and does nothing.
void gesture_perform(World *world, Hand *hand, const Gesture *gesture);
void hand_tug(World *world, Hand *hand);

// The name is on `heap`.
Gesture gesture_on(Heap *heap, World *world, GestureKind kind, Actor *actor);
// The simulated body that the actor is, or is a part of; NULL if there is none.
Actor *body_to_grab(World *world, Actor *actor);
