// The parts of a picture that may differ from the last one drawn. The rest is kept as it is.
#pragma once

#include "render/contact.h"
#include "render/prop.h"

typedef struct {
    uint64_t *cells; // for each band, a bit for each stretch of columns
    int bands, band_rows;
    int cell_shift; // a cell is 2 to this power pixels wide, and at least MAX_LANES
} Damage;

Damage damage_new(Heap *heap, int width, int height, int band_rows);
void damage_all(Damage *damage);
// Marks what differs between two frames: the items, their shadows and the sprites. `props` and
// `lighting` are those of the later frame, and its shadow maps must lie where the earlier one's
// did.
void damage_find(Damage *damage, const Frame *before, const Frame *now, const View *camera,
                 const Props *props, const Lighting *lighting);

static inline bool damage_at(uint64_t cells, int cell_shift, int x) {
    return cells >> (x >> cell_shift) & 1;
}
