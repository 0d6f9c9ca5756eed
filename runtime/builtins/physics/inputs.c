#include "runtime/builtins/physics/inputs.h"

void news_open(News *news, const World *world) {
    static const char *const names[COUNT_OF(news->looks)] = {
        "visible", "color",   "opacity", "unlit", "roughness",     "metal",
        "glow",    "shadows", "checker", "grid",  "pattern_color", "texture"};
    news->world = world;
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        news->looks[i] = attribute_find(world, NULL, names[i]);
    }
}

bool is_mere_look(const News *news, AttributeId attribute) {
    for (size_t i = 0; i < COUNT_OF(news->looks); i++) {
        if (news->looks[i] == attribute) {
            return true;
        }
    }
    return false;
}

static void go_stale(Observer *observer) {
    Inputs *inputs = (Inputs *)observer;
    inputs->fresh = false;
    inputs->news->changed = true;
    inputs->news->acted |= !is_mere_look(inputs->news, inputs->news->world->scene->changing);
}

void inputs_begin(World *world, Inputs *inputs, News *news) {
    observer_reset(world, &inputs->observer);
    inputs->observer.wake = go_stale;
    inputs->fresh = true;
    inputs->news = news;
    inputs->outer = world->observer;
    world->observer = &inputs->observer;
    world->epoch++; // a cached value would hide what it was made from
}

void inputs_end(World *world, Inputs *inputs) {
    world->observer = inputs->outer;
}

void inputs_forget(World *world, Inputs *inputs) {
    observer_reset(world, &inputs->observer);
    inputs->fresh = false;
}
