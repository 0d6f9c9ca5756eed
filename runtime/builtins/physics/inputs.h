// Remembers what a piece of work read, so that it is done again only when that has changed.
#pragma once

#include "runtime/scene/actor.h"

// Where Inputs say that something has changed.
typedef struct {
    const World *world;
    AttributeId looks[12]; // attributes that change only how an actor looks
    bool changed;
    bool acted; // it was more than a look
} News;

void news_open(News *news, const World *world);
bool is_mere_look(const News *news, AttributeId attribute);

typedef struct {
    Observer observer;
    bool fresh;
    News *news;
    Observer *outer;
} Inputs;

// Whether what was read may differ at `time`.
static inline bool inputs_changed(const Inputs *inputs, Tick time) {
    return !inputs->fresh || inputs->observer.continuous || time >= inputs->observer.horizon;
}

// Between these two, reads are noted.
void inputs_begin(World *world, Inputs *inputs, News *news);
void inputs_end(World *world, Inputs *inputs);
void inputs_forget(World *world, Inputs *inputs);
