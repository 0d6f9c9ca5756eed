#include "runtime/base/elementary.h"
#include "runtime/geometry/sweep.h"

// Where a section stands. Seen from ahead, its x runs along `across`.
typedef struct {
    Vec3 position, heading, across;
    Vec3 corner;    // the direction in which the path turns here
    double stretch; // of the section that way, so that a mitre keeps the walls parallel
    double share;   // of the length
} DuctStation;

typedef struct {
    Builder builder;
    const Duct *duct;
    Points *sections; // anticlockwise
    size_t section_count;
    ARRAY(DuctStation) stations;
    double roll; // radians from end to end
} DuctSweep;

static Points circle(Heap *heap, double radius, int segments) {
    Vec3 *points = HEAP_ARRAY(heap, Vec3, segments);
    for (int i = 0; i < segments; i++) {
        points[i] = vec3_scale(turn_point(-(double)i / segments), radius);
    }
    return (Points){points, (size_t)segments};
}

// Each side is cut into `pieces`.
static Points anticlockwise(Heap *heap, Points section, size_t count, size_t pieces) {
    if (section.count != count || count < 3) {
        heap_fail(heap, "the sections need the same number of points, and at least 3");
    }
    size_t step = polygon_normal(section).z < 0 ? count - 1 : 1;
    Vec3 *points = HEAP_ARRAY(heap, Vec3, count * pieces);
    for (size_t i = 0; i < count * pieces; i++) {
        size_t side = i / pieces;
        points[i] =
            vec3_lerp(section.items[side * step % count], section.items[(side + 1) * step % count],
                      (double)(i % pieces) / (double)pieces);
        if (points[i].z != 0) {
            heap_fail(heap, "a section's points are (x, y, 0)");
        }
    }
    return (Points){points, count * pieces};
}

static void gather_sections(DuctSweep *sweep) {
    const Duct *duct = sweep->duct;
    Heap *heap = sweep->builder.scratch;
    sweep->section_count = duct->section_count ? duct->section_count : 1;
    sweep->sections = HEAP_ARRAY(heap, Points, sweep->section_count);
    sweep->sections[0] = circle(heap, duct->radius, duct->segments);
    // A broad side that twists would fold along the diagonals of its strips.
    bool twists = duct->twist != 0 || duct->path->closed || duct->section_count > 1;
    for (size_t i = 0; i < duct->section_count; i++) {
        size_t count = duct->sections[0].count;
        sweep->sections[i] =
            anticlockwise(heap, duct->sections[i], count, twists && count ? 1 + 64 / count : 1);
    }
}

// They stand closer where a twist or a changing section needs it.
static void place_stations(DuctSweep *sweep) {
    const Duct *duct = sweep->duct;
    Heap *heap = sweep->builder.scratch;
    size_t keys = duct->scale_count > duct->section_count ? duct->scale_count : duct->section_count;
    double cuts = greater(fabs(duct->twist) / 4, keys > 1 ? 8.0 * (double)(keys - 1) : 0);
    Points samples = path_sample(heap, duct->path, duct->segments < 48 ? 48 : duct->segments,
                                 duct->path->length / cuts);
    double length = 0;
    for (size_t i = 0; i < samples.count; i++) {
        length += i ? vec3_distance(samples.items[i - 1], samples.items[i]) : 0;
        ARRAY_PUSH(heap, sweep->stations,
                   (DuctStation){.position = samples.items[i], .share = length});
    }
    ARRAY_EACH (DuctStation, station, sweep->stations) {
        station->share /= length;
    }
}

// The direction of the run that leaves a station, or of the nearest run for one beyond the ends.
static Vec3 run_from(const DuctSweep *sweep, ptrdiff_t index) {
    const CurvePath *path = sweep->duct->path;
    ptrdiff_t runs = (ptrdiff_t)sweep->stations.count - 1;
    if (!path->closed && (index < 0 || index == runs)) {
        return path_place(path, index < 0 ? 0 : 1).heading;
    }
    const DuctStation *start = &sweep->stations.items[(index + runs) % runs];
    return vec3_unit(vec3_sub(start[1].position, start->position));
}

// Sections start upright and roll as little as they can. A closed duct then makes up the roll that
// is needed for its ends to meet.
static void orient_stations(DuctSweep *sweep) {
    Vec3 arriving = run_from(sweep, -1);
    Vec3 across = level_across(arriving);
    DuctStation *stations = sweep->stations.items;
    size_t last = sweep->stations.count - 1;
    for (size_t i = 0; i <= last; i++) {
        Vec3 leaving = run_from(sweep, (ptrdiff_t)i);
        Vec3 between = vec3_add(arriving, leaving);
        bool is_open_end = !sweep->duct->path->closed && (i == 0 || i == last);
        bool is_square = is_open_end || vec3_length(between) < 1e-6;
        stations[i].heading = is_square ? (i == last ? leaving : arriving) : vec3_unit(between);
        stations[i].across = carried(across, arriving, stations[i].heading);
        stations[i].corner = vec3_unit(vec3_sub(leaving, arriving));
        stations[i].stretch = is_square ? 1 : lesser(2 / vec3_length(between), 4);
        across = carried(across, arriving, leaving);
        arriving = leaving;
    }
    sweep->roll = radians(sweep->duct->twist);
    if (sweep->duct->path->closed) {
        Vec3 turn = vec3_cross(stations[last].across, stations[0].across);
        sweep->roll += portable_atan2(vec3_dot(turn, stations[0].heading),
                                      vec3_dot(stations[last].across, stations[0].across));
    }
}

// Splits a share into the first of two neighbouring keys and the weight of the second.
static size_t key_before(double share, size_t count, double *weight) {
    double place = share * (double)(count - 1);
    double key = lesser(floor(place), (double)count - 2);
    *weight = place - key;
    return (size_t)key;
}

static Vec3 section_point(const DuctSweep *sweep, double share, size_t index) {
    const Duct *duct = sweep->duct;
    double weight;
    Vec3 point = sweep->sections[0].items[index];
    if (sweep->section_count > 1) {
        const Points *pair = sweep->sections + key_before(share, sweep->section_count, &weight);
        point = vec3_lerp(pair[0].items[index], pair[1].items[index], weight);
    }
    if (duct->scale_count > 1) {
        const double *pair = duct->scales + key_before(share, duct->scale_count, &weight);
        return vec3_scale(point, lerp(pair[0], pair[1], weight));
    }
    return duct->scale_count ? vec3_scale(point, duct->scales[0]) : point;
}

static void add_section(DuctSweep *sweep, const DuctStation *station) {
    size_t count = sweep->sections[0].count;
    Quat roll = quat_from_axis(station->heading, sweep->roll * station->share);
    Vec3 x = quat_rotate(roll, station->across);
    Vec3 y = vec3_cross(station->heading, x);
    for (size_t i = 0; i <= count; i++) {
        Vec3 point = section_point(sweep, station->share, i % count);
        Vec3 offset = vec3_add_scaled(vec3_scale(x, point.x), y, point.y);
        offset = vec3_add_scaled(offset, station->corner,
                                 (station->stretch - 1) * vec3_dot(offset, station->corner));
        builder_vertex(&sweep->builder, (Vertex){.position = vec3_add(station->position, offset),
                                                 .u = (double)i / (double)count,
                                                 .v = station->share});
    }
}

static void add_cap(DuctSweep *sweep, bool is_start) {
    Builder *builder = &sweep->builder;
    size_t count = sweep->sections[0].count;
    size_t ring = is_start ? 0 : (sweep->stations.count - 1) * (count + 1);
    uint32_t *vertices = HEAP_ARRAY(builder->scratch, uint32_t, count);
    Outline figure = {0};
    for (size_t i = 0; i < count; i++) {
        vertices[figure.points.count] = (uint32_t)(ring + i);
        outline_add_point(builder->scratch, &figure, section_point(sweep, is_start ? 0 : 1, i));
    }
    outline_close(builder->scratch, &figure);
    Triangles fill = {0};
    outline_fill(builder->scratch, &figure, &fill);
    ARRAY_EACH (const Triangle, triangle, fill) {
        const uint32_t *at = triangle->corners;
        builder_triangle(builder, vertices[at[0]], vertices[at[is_start ? 2 : 1]],
                         vertices[at[is_start ? 1 : 2]]);
    }
}

// Gives the last section the very places of the first where they meet, however it is twisted.
static void join_ends(DuctSweep *sweep) {
    size_t columns = sweep->sections[0].count + 1;
    Vertex *first = sweep->builder.vertices.items;
    Vertex *last = first + sweep->builder.vertices.count - columns;
    double tolerance = 1e-7 * sweep->duct->path->length;
    for (size_t i = 0; i < columns; i++) {
        for (size_t k = 0; k < columns; k++) {
            if (vec3_distance(last[i].position, first[k].position) < tolerance) {
                last[i].position = first[k].position;
            }
        }
    }
}

Mesh *mesh_duct(Heap *heap, const Duct *duct) {
    require_not_negative(heap, "radius", duct->radius);
    require_between(heap, "segments", duct->segments, 3, MAX_SEGMENTS);
    require_between(heap, "twist", duct->twist, -360000, 360000);
    for (size_t i = 0; i < duct->scale_count; i++) {
        require_not_negative(heap, "scales", duct->scales[i]);
    }
    if (duct->section_count && duct->sections[0].count > MAX_OUTLINE_POINTS) {
        heap_fail(heap, "a section may have at most %d points", MAX_OUTLINE_POINTS);
    }
    DuctSweep sweep = {.builder = builder_open(heap), .duct = duct};
    gather_sections(&sweep);
    place_stations(&sweep);
    orient_stations(&sweep);
    ARRAY_EACH (const DuctStation, station, sweep.stations) {
        add_section(&sweep, station);
    }
    builder_grid(&sweep.builder, sweep.stations.count, sweep.sections[0].count + 1);
    if (duct->path->closed) {
        join_ends(&sweep);
    } else if (duct->capped) {
        add_cap(&sweep, true);
        add_cap(&sweep, false);
    }
    return builder_finish_smooth(&sweep.builder);
}
