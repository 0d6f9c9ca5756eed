#include "runtime/motion/skin.h"

#include <string.h>

// The columns of a map, each padded to four, so that blending them is whole vector operations.
typedef struct {
    float columns[4][4];
} JointMatrix;

static void add_scaled(float *restrict to, const float *restrict from, float weight, size_t count) {
    for (size_t i = 0; i < count; i++) {
        to[i] += weight * from[i];
    }
}

static void morph(Mesh *mesh, const Deformer *deformer, const double *weights) {
    size_t floats = 3 * (size_t)mesh->vertex_count;
    memcpy(mesh->positions, deformer->mesh->positions, floats * sizeof(float));
    memcpy(mesh->normals, deformer->mesh->normals, floats * sizeof(float));
    for (size_t i = 0; i < deformer->target_count; i++) {
        const MorphTarget *target = &deformer->targets[i];
        if (weights[i] != 0 && target->positions) {
            add_scaled((float *)mesh->positions, (float *)target->positions, (float)weights[i],
                       floats);
        }
        if (weights[i] != 0 && target->normals) {
            add_scaled((float *)mesh->normals, (float *)target->normals, (float)weights[i], floats);
        }
    }
}

static inline JointMatrix blend_joints(const JointMatrix *joints, const Influences *sets,
                                       int count) {
    JointMatrix sum = {{{0}}};
    for (const Influences *set = sets; set < sets + count; set++) {
        for (int k = 0; k < 4; k++) {
            for (int column = 0; column < 4 && set->weights[k] != 0; column++) {
                add_scaled(sum.columns[column], joints[set->joints[k]].columns[column],
                           set->weights[k], 4);
            }
        }
    }
    return sum;
}

static inline void add_cross(float sum[3], const float *a, const float *b, float weight) {
    sum[0] += weight * (a[1] * b[2] - a[2] * b[1]);
    sum[1] += weight * (a[2] * b[0] - a[0] * b[2]);
    sum[2] += weight * (a[0] * b[1] - a[1] * b[0]);
}

static inline void move_vertex(const JointMatrix *map, float side, float position[3],
                               float normal[3]) {
    const float(*m)[4] = map->columns;
    float moved[4], turned[3] = {0};
    for (int k = 0; k < 4; k++) {
        moved[k] = m[0][k] * position[0] + m[1][k] * position[1] + m[2][k] * position[2] + m[3][k];
    }
    memcpy(position, moved, 3 * sizeof *moved);
    add_cross(turned, m[1], m[2], normal[0]);
    add_cross(turned, m[2], m[0], normal[1]);
    add_cross(turned, m[0], m[1], normal[2]);
    float square = turned[0] * turned[0] + turned[1] * turned[1] + turned[2] * turned[2];
    bool has_length = square > 1e-36F && square < 1e36F;
    float scale = has_length ? side / sqrtf(square) : 0;
    for (int k = 0; k < 3; k++) {
        normal[k] = has_length ? turned[k] * scale : (float)(k == 1);
    }
}

static void copy_surface(Mesh *mesh, const Mesh *from, bool mirrors) {
    if (from->uvs) {
        memcpy(mesh->uvs, from->uvs, from->vertex_count * sizeof *from->uvs);
    }
    if (from->colors) {
        memcpy(mesh->colors, from->colors, from->vertex_count * sizeof *from->colors);
    }
    memcpy(mesh->triangles, from->triangles, from->triangle_count * sizeof *from->triangles);
    for (uint32_t i = 0; mirrors && i < from->triangle_count; i++) {
        mesh->triangles[i][0] = from->triangles[i][2];
        mesh->triangles[i][2] = from->triangles[i][0];
    }
}

Mesh *deformer_apply(Heap *heap, const Deformer *deformer, const double *weights,
                     const Affine *joints, int joint_count) {
    const Mesh *base = deformer->mesh;
    Mesh *mesh = mesh_new(heap, base->vertex_count, base->triangle_count, mesh_extras(base));
    JointMatrix *matrices = HEAP_ARRAY(heap, JointMatrix, joint_count);
    for (int i = 0; i < joint_count; i++) {
        vec3_store(matrices[i].columns[0], joints[i].x);
        vec3_store(matrices[i].columns[1], joints[i].y);
        vec3_store(matrices[i].columns[2], joints[i].z);
        vec3_store(matrices[i].columns[3], joints[i].origin);
    }
    int sets = deformer->sets;
    bool mirrors = affine_determinant(&joints[sets ? deformer->influences->joints[0] : 0]) < 0;
    morph(mesh, deformer, weights);
    Bounds bounds = BOUNDS_EMPTY;
    float total = 0;
    for (size_t i = 0; i < mesh->vertex_count; i++) {
        JointMatrix map =
            sets ? blend_joints(matrices, deformer->influences + i * sets, sets) : matrices[0];
        float *position = mesh->positions[i];
        move_vertex(&map, mirrors ? -1 : 1, position, mesh->normals[i]);
        bounds = bounds_with_point(bounds, vec3_load(position));
        total += 0 * (position[0] + position[1] + position[2]);
    }
    heap_free(heap, matrices);
    if (!isfinite(total)) {
        heap_fail(heap, "the bones or morph targets put a vertex at no finite place");
    }
    copy_surface(mesh, base, mirrors);
    mesh->bounds = bounds;
    mesh->closed = base->closed;
    return mesh;
}

void deformer_normalize(Deformer *deformer) {
    int count = 4 * deformer->sets;
    for (size_t i = 0; i < deformer->mesh->vertex_count && count; i++) {
        Influences *sets = deformer->influences + i * deformer->sets;
        double sum = 0;
        for (int k = 0; k < count; k++) {
            float *weight = &sets[k / 4].weights[k % 4];
            *weight = *weight > 0 ? *weight : 0;
            // A joint that is named twice counts once, with both weights.
            for (int before = 0; before<k && * weight> 0; before++) {
                if (sets[before / 4].joints[before % 4] == sets[k / 4].joints[k % 4] &&
                    sets[before / 4].weights[before % 4] > 0) {
                    sets[before / 4].weights[before % 4] += *weight;
                    sum += *weight;
                    *weight = 0;
                }
            }
            sum += *weight;
        }
        for (int k = 0; k < count; k++) {
            float *weight = &sets[k / 4].weights[k % 4];
            uint16_t *joint = &sets[k / 4].joints[k % 4];
            *weight = sum > 0 ? (float)(*weight / sum) : (float)(k == 0);
            *joint = *weight > 0 ? *joint : 0;
            deformer->joints_needed = (int)greater(deformer->joints_needed, *joint + 1);
        }
    }
}

static double segment_distance(const BoneSegment *segment, Vec3 point) {
    Vec3 along = vec3_sub(segment->to, segment->from);
    double square = vec3_dot(along, along);
    double share = square > 0 ? vec3_dot(vec3_sub(point, segment->from), along) / square : 0;
    return vec3_distance(point, vec3_lerp(segment->from, segment->to, clamp(share, 0, 1)));
}

// Keeps the four heaviest joints, each with its greatest weight.
static void offer_joint(Influences *set, int joint, float weight) {
    int place = 0;
    for (int k = 0; k < 4; k++) {
        if (set->joints[k] == joint && set->weights[k] > 0) {
            place = k;
            break;
        }
        place = set->weights[k] < set->weights[place] ? k : place;
    }
    if (weight > set->weights[place]) {
        set->joints[place] = (uint16_t)joint;
        set->weights[place] = weight;
    }
}

void deformer_bind(Heap *heap, Deformer *deformer, const BoneSegment *segments, size_t count,
                   double blend) {
    const Mesh *mesh = deformer->mesh;
    deformer->sets = 1;
    deformer->influences = HEAP_ARRAY(heap, Influences, mesh->vertex_count);
    for (uint32_t i = 0; i < mesh->vertex_count; i++) {
        Vec3 point = mesh_position(mesh, i);
        double nearest = INFINITY;
        for (size_t k = 0; k < count; k++) {
            nearest = lesser(nearest, segment_distance(&segments[k], point));
        }
        for (size_t k = 0; k < count; k++) {
            double closeness = 1 - (segment_distance(&segments[k], point) - nearest) / blend;
            if (closeness > 0) {
                offer_joint(&deformer->influences[i], segments[k].joint,
                            (float)(closeness * closeness * closeness));
            }
        }
    }
    deformer_normalize(deformer);
}
