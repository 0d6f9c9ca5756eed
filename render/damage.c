#include "render/damage.h"

#include <string.h>

enum { PIXEL_MARGIN = 2 };

// The same cells of some bands.
typedef struct {
    int first_band, end_band;
    uint64_t cells;
} Patch;

void damage_clear(Heap *heap, Damage *damage, const View *view, int band_rows) {
    *damage =
        (Damage){*view, divide_up(view->height, band_rows), band_rows, .cells = damage->cells};
    while (1 << damage->cell_shift < MAX_LANES || 64 << damage->cell_shift < view->width) {
        damage->cell_shift++;
    }
    ARRAY_RESERVE(heap, damage->cells, damage->bands);
    memset(damage->cells.items, 0, (size_t)damage->bands * sizeof(uint64_t));
}

void damage_all(Damage *damage) {
    memset(damage->cells.items, 0xff, (size_t)damage->bands * sizeof(uint64_t));
    damage->is_whole = true;
}

static Patch patch_of_pixels(const Damage *damage, double left, double top, double right,
                             double bottom) {
    int width = damage->view.width;
    int height = damage->view.height;
    if (!isfinite(left + top + right + bottom)) {
        return (Patch){0, damage->bands, UINT64_MAX};
    }
    if (right < -PIXEL_MARGIN || left > width + PIXEL_MARGIN || bottom < -PIXEL_MARGIN ||
        top > height + PIXEL_MARGIN) {
        return (Patch){0};
    }
    int first = (int)clamp(left - PIXEL_MARGIN, 0, width - 1) >> damage->cell_shift;
    int last = (int)clamp(right + PIXEL_MARGIN, 0, width - 1) >> damage->cell_shift;
    return (Patch){(int)clamp(top - PIXEL_MARGIN, 0, height - 1) / damage->band_rows,
                   (int)clamp(bottom + PIXEL_MARGIN, 0, height - 1) / damage->band_rows + 1,
                   UINT64_MAX << first & UINT64_MAX >> (63 - last)};
}

static Patch patch_of_sphere(const Damage *damage, Vec3 centre, double radius) {
    const View *view = &damage->view;
    centre = affine_point(&view->from_world, centre);
    if (centre.z + radius < view->near) {
        return (Patch){0};
    }
    // Of the cube around it: the scale of its near and its far face.
    double large = view->focal / (view->parallel ? 1 : greater(centre.z - radius, view->near));
    double small = view->focal / (view->parallel ? 1 : centre.z + radius);
    Vec3 low = vec3_sub(centre, vec3(radius, radius, 0));
    Vec3 high = vec3_add(centre, vec3(radius, radius, 0));
    return patch_of_pixels(damage, view->centre_x + low.x * (low.x < 0 ? large : small),
                           view->centre_y + low.y * (low.y < 0 ? large : small),
                           view->centre_x + high.x * (high.x > 0 ? large : small),
                           view->centre_y + high.y * (high.y > 0 ? large : small));
}

static void add_patch(Damage *damage, Patch patch) {
    for (int band = patch.first_band; band < patch.end_band; band++) {
        damage->cells.items[band] |= patch.cells;
    }
}

void damage_add_pixels(Damage *damage, double left, double top, double right, double bottom) {
    add_patch(damage, patch_of_pixels(damage, left, top, right, bottom));
}

void damage_add_sphere(Damage *damage, Vec3 centre, double radius) {
    add_patch(damage, patch_of_sphere(damage, centre, radius));
}

static bool meets_patch(const Damage *damage, Patch patch) {
    for (int band = patch.first_band; band < patch.end_band; band++) {
        if (damage->cells.items[band] & patch.cells) {
            return true;
        }
    }
    return false;
}

bool damage_is_empty(const Damage *damage) {
    return !meets_patch(damage, (Patch){0, damage->bands, UINT64_MAX});
}

bool damage_meets_sphere(const Damage *damage, Vec3 centre, double radius) {
    return damage->is_whole || meets_patch(damage, patch_of_sphere(damage, centre, radius));
}

static int end_of_run(const Damage *damage, int band, int x, bool damaged) {
    while (x < damage->view.width &&
           damage_at(damage->cells.items[band], damage->cell_shift, x) == damaged) {
        x += 1 << damage->cell_shift;
    }
    return int_min(x, damage->view.width);
}

bool damage_next_run(const Damage *damage, int band, ColumnRange *run) {
    run->left = end_of_run(damage, band, run->right, false);
    run->right = end_of_run(damage, band, run->left, true);
    return run->left < run->right;
}
