#include "runtime/motion/rig.h"

#include "runtime/base/index_map.h"
#include "runtime/geometry/import/gltf.h"

#include <string.h>

typedef struct {
    Heap *heap;
    Gltf *gltf;
    ImportedModel *model;
    Rig *rig;
    int *bones; // for each of the file's nodes; -1 for one that is not in the scene
    const Skin **skins;
    IndexMap known_parts;
    ARRAY(const Deformer *) deformers;
    const json_t *animation; // the one in hand
} RigReader;

static const json_t *listed(const Gltf *gltf, const char *list, size_t index) {
    return json_array_get(json_object_get(gltf->root, list), index);
}

static const Skin *read_skin(RigReader *reader, const json_t *index) {
    Gltf *gltf = reader->gltf;
    size_t number = gltf_index(gltf, "skins", index);
    if (reader->skins[number]) {
        return reader->skins[number];
    }
    const json_t *joints = json_object_get(listed(gltf, "skins", number), "joints");
    const json_t *binds = json_object_get(listed(gltf, "skins", number), "inverseBindMatrices");
    size_t count = json_array_size(joints);
    GltfFloats given = binds ? gltf_floats(gltf, binds, 16) : (GltfFloats){count, 16, NULL, true};
    if (!count || count > SKIN_MAX_JOINTS || given.count < count || !given.is_finite) {
        gltf_fail(gltf, "skin %zu needs from 1 to %d joints, each with a finite matrix", number,
                  SKIN_MAX_JOINTS);
    }
    Skin *skin = HEAP_NEW(reader->heap, Skin);
    *skin = (Skin){(int)count, HEAP_ARRAY(reader->heap, int, count),
                   HEAP_ARRAY(reader->heap, Affine, count)};
    for (size_t i = 0; i < count; i++) {
        skin->bones[i] = reader->bones[gltf_index(gltf, "nodes", json_array_get(joints, i))];
        if (skin->bones[i] < 0) {
            gltf_fail(gltf, "a joint of skin %zu is not in the scene", number);
        }
        const float *m = given.values ? given.values + 16 * i : NULL;
        skin->inverse_binds[i] =
            m ? (Affine){vec3_load(m), vec3_load(m + 4), vec3_load(m + 8), vec3_load(m + 12)}
              : AFFINE_IDENTITY;
    }
    return reader->skins[number] = skin;
}

static size_t file_vertex(const Gltf *gltf, const ModelPart *part, size_t vertex, size_t count) {
    if (part->file_vertices[vertex] >= count) {
        gltf_fail(gltf, "a mesh's joints, weights or morph targets do not match its vertices");
    }
    return part->file_vertices[vertex];
}

// Fills `to`, or new rows if that is NULL. It gives NULL for an attribute that is absent.
static void *read_vectors(RigReader *reader, const ModelPart *part, const json_t *index,
                          float (*to)[3]) {
    if (!index) {
        return NULL;
    }
    GltfFloats given = gltf_floats(reader->gltf, index, 3);
    gltf_spend(reader->gltf, 3 * (uint64_t)part->mesh->vertex_count);
    to = to ? to : heap_alloc(reader->heap, part->mesh->vertex_count, sizeof *to);
    for (size_t i = 0; i < part->mesh->vertex_count; i++) {
        memcpy(to[i], given.values + 3 * file_vertex(reader->gltf, part, i, given.count),
               sizeof *to);
    }
    return to;
}

static const json_t *numbered(const json_t *attributes, const char *name, int set) {
    char key[32];
    snprintf(key, sizeof key, "%s_%d", name, set);
    return json_object_get(attributes, key);
}

static void read_influences(RigReader *reader, const ModelPart *part, const json_t *attributes,
                            Deformer *deformer) {
    Gltf *gltf = reader->gltf;
    while (numbered(attributes, "JOINTS", deformer->sets)) {
        if (++deformer->sets > SKIN_MAX_SETS) {
            gltf_fail(gltf, "a vertex may follow at most %d joints", 4 * SKIN_MAX_SETS);
        }
    }
    size_t count = part->mesh->vertex_count;
    gltf_spend(gltf, 6 * count * deformer->sets);
    deformer->influences = HEAP_ARRAY(reader->heap, Influences, count * deformer->sets);
    for (int set = 0; set < deformer->sets; set++) {
        GltfIntegers joints = gltf_integers(gltf, numbered(attributes, "JOINTS", set), 4);
        GltfFloats weights = gltf_floats(gltf, numbered(attributes, "WEIGHTS", set), 4);
        for (size_t i = 0; i < 4 * count; i++) {
            Influences *to = &deformer->influences[i / 4 * deformer->sets + set];
            uint32_t joint =
                joints.values[4 * file_vertex(gltf, part, i / 4, joints.count) + i % 4];
            to->joints[i % 4] = (uint16_t)lesser(joint, SKIN_MAX_JOINTS);
            to->weights[i % 4] =
                weights.values[4 * file_vertex(gltf, part, i / 4, weights.count) + i % 4];
        }
    }
    deformer_normalize(deformer);
}

static const Deformer *read_deformer(RigReader *reader, const ModelPart *part) {
    uint32_t known = index_map_get(&reader->known_parts, (uintptr_t)part);
    if (known != NO_INDEX) {
        return reader->deformers.items[known];
    }
    const json_t *primitive = json_array_get(
        json_object_get(listed(reader->gltf, "meshes", part->file_mesh), "primitives"),
        part->file_primitive);
    const json_t *attributes = json_object_get(primitive, "attributes");
    const json_t *targets = json_object_get(primitive, "targets");
    Deformer *deformer = HEAP_NEW(reader->heap, Deformer);
    *deformer = (Deformer){.mesh = part->mesh, .target_count = json_array_size(targets)};
    deformer->targets = HEAP_ARRAY(reader->heap, MorphTarget, deformer->target_count);
    if (deformer->target_count) { // The part has the default weights worked in.
        Mesh *plain = mesh_placed(reader->heap, part->mesh, &AFFINE_IDENTITY);
        read_vectors(reader, part, json_object_get(attributes, "POSITION"), plain->positions);
        read_vectors(reader, part, json_object_get(attributes, "NORMAL"), plain->normals);
        mesh_finish(plain, plain->closed);
        deformer->mesh = plain;
    }
    for (size_t i = 0; i < deformer->target_count; i++) {
        const json_t *target = json_array_get(targets, i);
        deformer->targets[i].positions =
            read_vectors(reader, part, json_object_get(target, "POSITION"), NULL);
        deformer->targets[i].normals =
            read_vectors(reader, part, json_object_get(target, "NORMAL"), NULL);
    }
    read_influences(reader, part, attributes, deformer);
    index_map_add(reader->gltf->heap, &reader->known_parts, (uintptr_t)part,
                  (uint32_t)reader->deformers.count);
    ARRAY_PUSH(reader->gltf->heap, reader->deformers, deformer);
    return deformer;
}

static void read_node(RigReader *reader, const ModelNode *node, RigNode *to) {
    Gltf *gltf = reader->gltf;
    to->deformers = HEAP_ARRAY(reader->heap, const Deformer *, node->part_count);
    if (node->file_node < 0 || !node->part_count) {
        return;
    }
    const json_t *entry = listed(gltf, "nodes", (size_t)node->file_node);
    const json_t *skin = json_object_get(entry, "skin");
    to->skin = skin ? read_skin(reader, skin) : NULL;
    for (uint32_t k = 0; k < node->part_count; k++) {
        const Deformer *deformer =
            node->parts[k]->file_vertices ? read_deformer(reader, node->parts[k]) : NULL;
        if (deformer && deformer->sets && !skin) { // With no skin, its joints mean nothing.
            Deformer *loose = heap_copy(reader->heap, deformer, 1, sizeof *deformer);
            loose->sets = 0;
            deformer = loose->target_count ? loose : NULL;
        }
        if (deformer && to->skin && deformer->joints_needed > to->skin->joint_count) {
            gltf_fail(gltf, "a vertex names joint %d, and its skin has only %d",
                      deformer->joints_needed - 1, to->skin->joint_count);
        }
        if (deformer && deformer->target_count > to->weight_count) {
            to->weight_count = deformer->target_count;
        }
        to->deformers[k] = deformer;
    }
    const json_t *weights = json_object_get(entry, "weights");
    if (!weights) {
        weights = json_object_get(listed(gltf, "meshes", node->parts[0]->file_mesh), "weights");
    }
    gltf_spend(gltf, 2 * to->weight_count);
    to->weights = HEAP_ARRAY(reader->heap, double, to->weight_count);
    for (size_t i = 0; i < to->weight_count; i++) {
        to->weights[i] = json_number_value(json_array_get(weights, i));
    }
}

static double *as_doubles(RigReader *reader, GltfFloats given) {
    size_t count = given.count * (size_t)given.width;
    gltf_spend(reader->gltf, 2 * count);
    if (!given.is_finite) {
        gltf_fail(reader->gltf, "a key is not finite");
    }
    double *numbers = HEAP_ARRAY(reader->heap, double, count);
    for (size_t i = 0; i < count; i++) {
        numbers[i] = given.values[i];
    }
    return numbers;
}

static const KeyCurve *read_curve(RigReader *reader, const json_t *sampler, size_t width,
                                  bool turns) {
    Gltf *gltf = reader->gltf;
    const char *kind = gltf_text(sampler, "interpolation");
    GltfFloats times = gltf_floats(gltf, json_object_get(sampler, "input"), 1);
    GltfFloats given = gltf_floats(gltf, json_object_get(sampler, "output"), 0);
    KeyCurve curve = {.kind = !strcmp(kind, "STEP")          ? KEYS_STEP
                              : !strcmp(kind, "CUBICSPLINE") ? KEYS_CUBIC
                                                             : KEYS_LINEAR,
                      .count = times.count,
                      .width = width,
                      .times = as_doubles(reader, times)};
    size_t needed = curve.count * width * (curve.kind == KEYS_CUBIC ? 3 : 1);
    if (!curve.count || given.count * (size_t)given.width != needed) {
        gltf_fail(gltf, "a sampler's values do not match its times");
    }
    double *values = as_doubles(reader, given);
    for (size_t i = 0; i < curve.count; i++) {
        if (i && curve.times[i] < curve.times[i - 1]) {
            gltf_fail(gltf, "a sampler's times run backwards");
        }
        if (turns && curve.kind != KEYS_CUBIC) {
            double *q = values + 4 * i;
            Quat unit = quat_unit((Quat){q[3], q[0], q[1], q[2]});
            memcpy(q, (double[]){unit.x, unit.y, unit.z, unit.w}, 4 * sizeof *q);
        }
    }
    curve.values = values;
    return heap_copy(reader->heap, &curve, 1, sizeof curve);
}

static void read_channel(RigReader *reader, const json_t *channel, Clip *clip) {
    const json_t *target = json_object_get(channel, "target");
    const json_t *node = json_object_get(target, "node");
    int bone = node ? reader->bones[gltf_index(reader->gltf, "nodes", node)] : -1;
    if (bone < 0) {
        return;
    }
    BoneTrack *track = &clip->tracks[bone];
    static const char *const paths[] = {"translation", "rotation", "scale", "weights"};
    const KeyCurve **curves[] = {&track->position, &track->rotation, &track->scale,
                                 &track->weights};
    const size_t widths[] = {3, 4, 3, reader->rig->nodes[bone].weight_count};
    const json_t *sampler = json_array_get(json_object_get(reader->animation, "samplers"),
                                           gltf_size(reader->gltf, channel, "sampler", 0));
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        if (widths[i] && !strcmp(gltf_text(target, "path"), paths[i])) {
            const KeyCurve *curve = *curves[i] = read_curve(reader, sampler, widths[i], i == 1);
            clip->duration = greater(clip->duration, curve->times[curve->count - 1]);
        }
    }
}

static void read_clip(void *context) {
    RigReader *reader = context;
    Rig *rig = reader->rig;
    if ((rig->clips.count + 1) * (size_t)rig->skeleton.bone_count > RIG_MAX_TRACKS) {
        gltf_fail(reader->gltf, "its nodes times its clips pass the limit of %d", RIG_MAX_TRACKS);
    }
    const char *name = gltf_text(reader->animation, "name");
    bool is_free = *name;
    ARRAY_EACH (const Clip *, other, rig->clips) {
        is_free = is_free && strcmp((*other)->name, name) != 0;
    }
    name = is_free
               ? heap_format(reader->heap, "%s", name)
               : heap_format(reader->heap, "%s_%zu", *name ? name : "animation", rig->clips.count);
    Clip *clip = clip_new(reader->heap, name, &rig->skeleton);
    const json_t *channels = json_object_get(reader->animation, "channels");
    for (size_t i = 0; i < json_array_size(channels); i++) {
        read_channel(reader, json_array_get(channels, i), clip);
    }
    ARRAY_PUSH(reader->heap, rig->clips, clip);
}

// A damaged clip costs the model only its clips from there on.
static void read_clips(RigReader *reader) {
    Heap *heap = reader->heap;
    for (size_t i = 0; i < gltf_count(reader->gltf, "animations"); i++) {
        reader->animation = listed(reader->gltf, "animations", i);
        if (!heap_try(heap, read_clip, reader)) {
            if (heap->error.kind == ERROR_OUT_OF_MEMORY) {
                heap_fail_again(heap);
            }
            ARRAY_PUSH(heap, reader->model->warnings,
                       heap_format(heap, "%s; animation %zu and any after it are left out",
                                   heap->error.message, i));
            return;
        }
    }
}

static Bounds default_bounds(Heap *heap, const Rig *rig, const ImportedModel *model) {
    Affine *maps = HEAP_ARRAY(heap, Affine, model->nodes.count);
    for (size_t i = 0; i < model->nodes.count; i++) {
        maps[i] = model->nodes.items[i].to_parent;
    }
    skeleton_compose(&rig->skeleton, &AFFINE_IDENTITY, maps);
    Bounds bounds = BOUNDS_EMPTY;
    for (size_t i = 0; i < model->nodes.count; i++) {
        const RigNode *node = &rig->nodes[i];
        int count = node->skin ? node->skin->joint_count : 0;
        Affine *joints = HEAP_ARRAY(heap, Affine, count);
        for (int k = 0; k < count; k++) {
            joints[k] = affine_mul(&maps[node->skin->bones[k]], &node->skin->inverse_binds[k]);
        }
        for (uint32_t k = 0; k < model->nodes.items[i].part_count; k++) {
            const Deformer *deformer = node->deformers[k];
            Mesh *posed = deformer && deformer->sets
                              ? deformer_apply(heap, deformer, node->weights, joints, count)
                              : NULL;
            const Mesh *rigid = model->nodes.items[i].parts[k]->mesh;
            bounds = bounds_union(bounds, posed ? posed->bounds : mesh_bounds(rigid, &maps[i]));
            heap_free(heap, posed);
        }
        heap_free(heap, joints);
    }
    return bounds;
}

const Rig *rig_read(Heap *heap, const char *path, ImportedModel *model) {
    Heap *scratch = heap_scratch(heap);
    Gltf *gltf = gltf_open(scratch, path);
    if (!gltf) {
        heap_fail(heap, "'%s' changed while it was being read", path);
    }
    size_t count = model->nodes.count, file_nodes = gltf_count(gltf, "nodes");
    Rig *rig = HEAP_NEW(heap, Rig);
    rig->skeleton =
        (Skeleton){heap_format(heap, "%s", path), (int)count, HEAP_ARRAY(heap, Bone, count)};
    rig->nodes = HEAP_ARRAY(heap, RigNode, count);
    RigReader reader = {heap,
                        gltf,
                        model,
                        rig,
                        HEAP_ARRAY(scratch, int, file_nodes),
                        .skins = HEAP_ARRAY(scratch, const Skin *, gltf_count(gltf, "skins"))};
    memset(reader.bones, -1, file_nodes * sizeof(int));
    for (size_t i = count; i--;) {
        const ModelNode *node = &model->nodes.items[i];
        rig->skeleton.bones[i] = (Bone){node->name, node->parent, bone_pose_of(&node->to_parent)};
        if (node->file_node >= 0 && (size_t)node->file_node < file_nodes) {
            reader.bones[node->file_node] = (int)i;
        }
    }
    for (size_t i = 0; i < count; i++) {
        read_node(&reader, &model->nodes.items[i], &rig->nodes[i]);
    }
    read_clips(&reader);
    model->bounds = default_bounds(scratch, rig, model);
    heap_free(heap, scratch);
    return rig;
}
