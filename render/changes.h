// What differs between two frames, and where that shows in the picture.
#pragma once

#include "render/damage.h"
#include "render/draw_item.h"
#include "render/lighting.h"

// A sphere around an item that only one of the frames has. An item that moves makes two.
typedef struct {
    Vec3 centre;
    double radius;
    bool casts_shadow;
} ChangedSphere;

typedef ARRAY(ChangedSphere) Changes;

void changes_find(Heap *heap, Changes *changes, const Frame *before, const Frame *now);

// The next two are for frames with equal views. The lighting is the later frame's, and its shadow
// maps must lie where the earlier one's did.
// Marks the changed items, their shadows and their contact shading.
void changes_mark_items(Damage *damage, const Changes *changes, const DrawItems *draw_items,
                        const Lighting *lighting);
void changes_mark_sprites(Damage *damage, const Frame *before, const Frame *now);
