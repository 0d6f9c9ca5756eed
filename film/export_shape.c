// Meshes as they come, bend and change. A glTF node keeps one mesh and one material, so each that
// an actor has in turn gets a node of its own, which shows for just those frames.
#include "film/export_scene.h"
#include "runtime/base/random.h"

#include <string.h>

// Web players keep a mesh's targets in a texture, which is sure to have 256 layers.
enum { MAX_FORMS = 250 };

static void add_attribute(GlbFile *file, Buffer *json, const char *name, const void *data,
                          const Mesh *mesh, int width) {
    bool is_first = json->items[json->count - 1] == '{';
    if (data) {
        buffer_printf(file->heap, json, "%s\"%s\":%d", is_first ? "" : ",", name,
                      glb_accessor(file, data, mesh->vertex_count, width,
                                   *name == 'J' ? GLB_SHORTS : GLB_FLOATS,
                                   *name == 'P' ? GLB_POSITIONS : GLB_VERTICES));
    }
}

static void *flipped_uvs(Heap *heap, const Mesh *mesh, float (*uvs)[2]) {
    float(*flipped)[2] = uvs ? heap_copy(heap, uvs, mesh->vertex_count, sizeof *uvs) : NULL;
    for (uint32_t i = 0; uvs && i < mesh->vertex_count; i++) {
        flipped[i][1] = 1 - uvs[i][1];
    }
    return flipped;
}

// A pattern fills space, and each vertex takes it from the side that it faces most.
static void *pattern_uvs(Heap *heap, const Mesh *mesh, double cell) {
    float(*uvs)[2] = heap_alloc(heap, mesh->vertex_count, sizeof *uvs);
    for (uint32_t i = 0; i < mesh->vertex_count; i++) {
        const float *normal = mesh->normals[i];
        int axis = vec3_greatest_axis(vec3(fabsf(normal[0]), fabsf(normal[1]), fabsf(normal[2])));
        for (int k = 0; k < 2; k++) {
            double place = mesh->sheet_size[0] > 0 ? mesh->uvs[i][k] * mesh->sheet_size[k]
                                                   : mesh->positions[i][(axis + 1 + k) % 3];
            uvs[i][k] = (float)(place / (2 * cell));
        }
    }
    return uvs;
}

static void add_influences(GlbFile *file, Heap *scratch, Buffer *json, const Deformer *deformer) {
    size_t count = deformer->mesh->vertex_count;
    uint16_t(*joints)[4] = heap_alloc(scratch, count, sizeof *joints);
    float(*weights)[4] = heap_alloc(scratch, count, sizeof *weights);
    for (int set = 0; set < deformer->sets; set++) {
        for (size_t i = 0; i < count; i++) {
            const Influences *given = &deformer->influences[i * deformer->sets + set];
            memcpy(joints[i], given->joints, sizeof *joints);
            memcpy(weights[i], given->weights, sizeof *weights);
        }
        add_attribute(file, json, heap_format(scratch, "JOINTS_%d", set), joints, deformer->mesh,
                      4);
        add_attribute(file, json, heap_format(scratch, "WEIGHTS_%d", set), weights, deformer->mesh,
                      4);
    }
}

// `deformer` is NULL for a mesh that has none.
static NodeShape *new_shape(GlbFile *file, const Mesh *mesh, const Material *material,
                            const Deformer *deformer) {
    Heap *scratch = heap_scratch(file->heap);
    NodeShape *shape = HEAP_NEW(file->heap, NodeShape);
    shape->base = mesh;
    shape->material = glb_material(file, material, mesh);
    Buffer *json = &shape->primitive;
    buffer_add(file->heap, json, "\"attributes\":{");
    add_attribute(file, json, "POSITION", mesh->positions, mesh, 3);
    float(*normals)[3] = heap_alloc(scratch, mesh->vertex_count, sizeof *normals);
    for (uint32_t i = 0; i < mesh->vertex_count; i++) {
        mesh_set_normal(&(Mesh){.normals = normals}, i, vec3_load(mesh->normals[i]));
    }
    add_attribute(file, json, "NORMAL", normals, mesh, 3);
    if (glb_bakes_pattern(material)) {
        add_attribute(file, json, "TEXCOORD_0", pattern_uvs(scratch, mesh, material->pattern_size),
                      mesh, 2);
    } else if (mesh->uvs && (material->texture || material->maps)) {
        add_attribute(file, json, "TEXCOORD_0", flipped_uvs(scratch, mesh, mesh->uvs), mesh, 2);
        add_attribute(file, json, "TEXCOORD_1", flipped_uvs(scratch, mesh, mesh->second_uvs), mesh,
                      2);
    }
    float *colors =
        mesh->colors ? HEAP_ARRAY(scratch, float, 4 * (size_t)mesh->vertex_count) : NULL;
    for (size_t i = 0; colors && i < 4 * (size_t)mesh->vertex_count; i++) {
        colors[i] = (float)clamp(mesh->colors[i / 4][i % 4], 0, 1);
    }
    add_attribute(file, json, "COLOR_0", colors, mesh, 4);
    if (deformer) {
        add_influences(file, scratch, json, deformer);
    }
    buffer_printf(file->heap, json, "},\"material\":%d,\"indices\":%d", shape->material,
                  glb_accessor(file, mesh->triangles, 3 * (size_t)mesh->triangle_count, 1,
                               GLB_INTEGERS, GLB_INDICES));
    heap_free(file->heap, scratch);
    return shape;
}

static void add_target(GlbFile *file, NodeShape *shape, MorphTarget target) {
    void *zeros = heap_alloc(file->heap, shape->base->vertex_count, sizeof *target.positions);
    Buffer *json = &shape->targets;
    buffer_add(file->heap, json, shape->target_count++ ? ",{" : "{");
    add_attribute(file, json, "POSITION", target.positions ? target.positions : zeros, shape->base,
                  3);
    add_attribute(file, json, "NORMAL", target.normals, shape->base, 3);
    buffer_add(file->heap, json, "}");
    heap_free(file->heap, zeros);
}

static void add_form(GlbFile *file, NodeShape *shape, const Mesh *mesh) {
    size_t count = mesh->vertex_count;
    float(*moves)[3] = heap_alloc(file->heap, 2 * count, sizeof *moves);
    for (size_t i = 0; i < count; i++) {
        for (int k = 0; k < 3; k++) {
            moves[i][k] = mesh->positions[i][k] - shape->base->positions[i][k];
            moves[count + i][k] = mesh->normals[i][k] - shape->base->normals[i][k];
        }
    }
    add_target(file, shape, (MorphTarget){moves, moves + count});
    heap_free(file->heap, moves);
}

static uint64_t hash_rows(uint64_t hash, const void *rows, size_t count, size_t size) {
    return rows ? hash_combine(hash, hash_bytes(rows, count * size)) : hash;
}

// The hash of its faces, and then that of all.
static const uint64_t *mesh_hashes(SceneExport *exporter, const Mesh *mesh) {
    uint32_t at = index_map_get(&exporter->held_meshes, (uintptr_t)mesh);
    if (at == NO_INDEX) {
        Heap *heap = exporter->file.heap;
        size_t count = mesh->vertex_count;
        uint64_t hash = hash_rows(count, mesh->triangles, mesh->triangle_count, 12);
        hash = hash_rows(hash_rows(hash, mesh->uvs, count, 8), mesh->colors, count, 16);
        at = (uint32_t)exporter->mesh_hashes.count;
        ARRAY_PUSH(heap, exporter->mesh_hashes, hash);
        ARRAY_PUSH(
            heap, exporter->mesh_hashes,
            hash_rows(hash_rows(hash, mesh->positions, count, 12), mesh->normals, count, 12));
        glb_hold(&exporter->file, mesh);
        index_map_add(heap, &exporter->held_meshes, (uintptr_t)mesh, at);
    }
    return exporter->mesh_hashes.items + at;
}

// Finds or makes the node and the morph target that show the item.
static void fill_slot(SceneExport *exporter, ExportSlot *slot, uint64_t key, int parent,
                      const FrameItem *item) {
    GlbFile *file = &exporter->file;
    const uint64_t *hashes = mesh_hashes(exporter, item->mesh);
    int material = glb_material(file, &item->material, item->mesh);
    key = hash_combine(hash_combine(key, hashes[1]), (uint64_t)material);
    uint32_t known = index_map_get(&exporter->form_keys, key);
    NodeShape *last = slot->node < 0 ? NULL : exporter->nodes.items[slot->node].shape;
    if (known != NO_INDEX) {
        slot->node = (int)(known / (MAX_FORMS + 1));
        slot->form = known % (MAX_FORMS + 1);
    } else if (last && last->faces == hashes[0] && last->material == material &&
               last->target_count < MAX_FORMS) {
        add_form(file, last, item->mesh);
        slot->form = (uint32_t)last->target_count;
    } else {
        slot->node = export_node(exporter, key, "", parent);
        slot->form = 0;
        NodeShape *shape = new_shape(file, item->mesh, &item->material, NULL);
        shape->faces = hashes[0];
        shape->first_frame = exporter->frame;
        exporter->nodes.items[slot->node].shape = shape;
    }
    if (known == NO_INDEX) {
        index_map_add(file->heap, &exporter->form_keys, key,
                      (uint32_t)slot->node * (MAX_FORMS + 1) + slot->form);
    }
    slot->item = *item;
}

static void tie_joints(SceneExport *exporter, World *world, NodeShape *shape,
                       const ActorSkin *skin) {
    Heap *heap = exporter->file.heap;
    float(*matrices)[4][4] = heap_alloc(heap, skin->joint_count, sizeof *matrices);
    for (int i = 0; i < skin->joint_count; i++) {
        const Affine *bind = &skin->inverse_binds[i];
        vec3_store(matrices[i][0], bind->x);
        vec3_store(matrices[i][1], bind->y);
        vec3_store(matrices[i][2], bind->z);
        vec3_store(matrices[i][3], bind->origin);
        matrices[i][3][3] = 1;
        int joint = export_actor(exporter, world, skin->joints[i]);
        ARRAY_PUSH(heap, shape->joints, joint);
    }
    if (skin->joint_count) {
        shape->inverse_binds =
            glb_accessor(&exporter->file, matrices, skin->joint_count, 16, GLB_FLOATS, GLB_PLAIN);
    }
    heap_free(heap, matrices);
}

static void export_skin(SceneExport *exporter, World *world, uint64_t key, int parent,
                        const FrameItem *item, const ActorSkin *skin) {
    GlbFile *file = &exporter->file;
    const Deformer *deformer = skin->deformer;
    int node = export_node(exporter, key, "", parent);
    NodeShape *shape = exporter->nodes.items[node].shape;
    if (!shape) {
        shape = exporter->nodes.items[node].shape =
            new_shape(file, deformer->mesh, &item->material, deformer);
        shape->has_own_targets = true;
        shape->first_frame = exporter->frame;
        for (size_t i = 0; i < deformer->target_count; i++) {
            add_target(file, shape, deformer->targets[i]);
        }
        tie_joints(exporter, world, shape, skin);
    } else if (shape->material != glb_material(file, &item->material, deformer->mesh)) {
        glb_leave_out(file, "changes to a character's surface");
    }
    for (int i = 0; i < skin->joint_count; i++) {
        export_actor(exporter, world, skin->joints[i]);
    }
    size_t count = shape->target_count;
    while (shape->weights.count < (exporter->frame - shape->first_frame + 1) * count) {
        ARRAY_PUSH(file->heap, shape->weights, skin->weights[shape->weights.count % count]);
    }
    Affine placed = skin->joint_count ? item->to_world : affine_mul(&item->to_world, &skin->place);
    export_place(exporter, node, &placed);
}

void export_item(SceneExport *exporter, World *world, Actor *actor, size_t which,
                 const FrameItem *item) {
    Heap *heap = exporter->file.heap;
    uint64_t key = hash_combine(hash_mix(actor ? actor->serial + 2 : 1), which);
    int parent = actor ? export_actor(exporter, world, actor) : -1;
    Heap *scratch = heap_scratch(heap);
    ActorSkin skin;
    bool is_skin = actor && actor_skin(world, scratch, actor, &skin);
    if (is_skin) {
        export_skin(exporter, world, key, parent, item, &skin);
    }
    heap_free(heap, scratch);
    if (is_skin || !item->mesh->triangle_count) {
        return;
    }
    uint32_t index = index_map_get(&exporter->slot_keys, key);
    if (index == NO_INDEX) {
        index = (uint32_t)exporter->slots.count;
        ARRAY_PUSH(heap, exporter->slots, (ExportSlot){.node = -1});
        index_map_add(heap, &exporter->slot_keys, key, index);
    }
    ExportSlot *slot = &exporter->slots.items[index];
    slot->item.to_world = item->to_world;
    if (slot->node < 0 || !frame_items_equal(&slot->item, item)) {
        fill_slot(exporter, slot, key, parent, item);
    }
    NodeShape *shape = exporter->nodes.items[slot->node].shape;
    while (shape->target_count && shape->first_frame + shape->forms.count <= exporter->frame) {
        bool is_now = shape->first_frame + shape->forms.count == exporter->frame;
        uint32_t before = shape->forms.count ? shape->forms.items[shape->forms.count - 1] : 0;
        ARRAY_PUSH(heap, shape->forms, is_now ? slot->form : before);
    }
    export_place(exporter, slot->node, &item->to_world);
}
