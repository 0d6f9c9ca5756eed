// The parts of a view that may differ from its last drawing. The rest is kept as it is.
#pragma once

#include "render/view.h"

// A zeroed one is ready for damage_clear.
typedef struct {
    View view;
    int bands, band_rows;
    int cell_shift;        // a cell is 2 to this power pixels wide, and at least MAX_LANES
    ARRAY(uint64_t) cells; // for each band, a bit for each stretch of columns
    bool is_whole;
} Damage;

void damage_clear(Heap *heap, Damage *damage, const View *view, int band_rows);
void damage_all(Damage *damage);
void damage_add_pixels(Damage *damage, double left, double top, double right, double bottom);
// Spheres are in the world.
void damage_add_sphere(Damage *damage, Vec3 centre, double radius);

bool damage_is_empty(const Damage *damage);
bool damage_meets_sphere(const Damage *damage, Vec3 centre, double radius);
// Moves on to a band's next run of damaged columns, from a zeroed one. False if there is none.
bool damage_next_run(const Damage *damage, int band, ColumnRange *run);

static inline bool damage_at(uint64_t cells, int cell_shift, int x) {
    return cells >> (x >> cell_shift) & 1;
}
