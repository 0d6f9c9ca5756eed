#include "runtime/geometry/import/gltf_model.h"

#include <string.h>

static bool is_read(const char *extension) {
    // Lights are named in the warning in plain words. The rest change nothing that is drawn.
    static const char *const names[] = {"EXT_mesh_gpu_instancing",
                                        "KHR_materials_unlit",
                                        "KHR_materials_emissive_strength",
                                        "KHR_materials_pbrSpecularGlossiness",
                                        "KHR_materials_transmission",
                                        "KHR_mesh_quantization",
                                        "KHR_texture_transform",
                                        "KHR_lights_punctual",
                                        "KHR_xmp_json_ld",
                                        GLTF_DRACO};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (!strcmp(extension, names[i])) {
            return true;
        }
    }
    return false;
}

static const char *listed_name(const Gltf *gltf, const char *list, size_t index) {
    const char *name = json_string_value(json_array_get(json_object_get(gltf->root, list), index));
    return name ? name : "";
}

bool gltf_check_extensions(Gltf *gltf) {
    bool needs_draco = false;
    for (size_t i = 0; i < gltf_count(gltf, "extensionsRequired"); i++) {
        const char *name = listed_name(gltf, "extensionsRequired", i);
        if (!is_read(name)) {
            gltf_fail(gltf, "it requires the extension %s, which tookima lacks; export it without",
                      name);
        }
        needs_draco |= !strcmp(name, GLTF_DRACO);
    }
    for (size_t i = 0; i < gltf_count(gltf, "extensionsUsed"); i++) {
        const char *name = listed_name(gltf, "extensionsUsed", i);
        if (!is_read(name)) {
            gltf_leave_out(gltf, name);
        }
    }
    return needs_draco;
}

static Affine placement(const double *move, const double *turn, const double *scale) {
    Quat rotation = {turn[3], turn[0], turn[1], turn[2]};
    return affine_from_parts(vec3(move[0], move[1], move[2]), quat_unit(rotation),
                             vec3(scale[0], scale[1], scale[2]));
}

static Affine node_transform(const Gltf *gltf, const json_t *node) {
    double m[16];
    if (gltf_numbers(gltf, node, "matrix", m, 16)) {
        return (Affine){
            {m[0], m[1], m[2]}, {m[4], m[5], m[6]}, {m[8], m[9], m[10]}, {m[12], m[13], m[14]}};
    }
    double move[3] = {0, 0, 0};
    double turn[4] = {0, 0, 0, 1};
    double scale[3] = {1, 1, 1};
    gltf_numbers(gltf, node, "translation", move, 3);
    gltf_numbers(gltf, node, "rotation", turn, 4);
    gltf_numbers(gltf, node, "scale", scale, 3);
    return placement(move, turn, scale);
}

typedef struct {
    const ModelPart **parts;
    uint32_t count;
} GltfParts;

typedef struct {
    GltfReader reader;
    ImportedModel *model;
    GltfParts *meshes; // by index; each is read on first use
    bool *is_placed;   // for each of the file's nodes
    ARRAY(int) depths; // for each of the model's
} GltfTree;

static GltfParts parts_of(GltfTree *tree, const json_t *node) {
    GltfReader *reader = &tree->reader;
    const json_t *index = json_object_get(node, "mesh");
    if (!index) {
        return (GltfParts){NULL, 0};
    }
    size_t number = gltf_index(reader->gltf, "meshes", index);
    const json_t *mesh = gltf_entry(reader->gltf, "meshes", index);
    const json_t *own_weights = json_object_get(node, "weights");
    if (tree->meshes[number].parts && !own_weights) {
        return tree->meshes[number];
    }
    const json_t *primitives = json_object_get(mesh, "primitives");
    GltfParts made = {HEAP_ARRAY(reader->heap, const ModelPart *, json_array_size(primitives)), 0};
    for (size_t i = 0; i < json_array_size(primitives); i++) {
        ModelPart part =
            gltf_primitive(reader, json_array_get(primitives, i),
                           own_weights ? own_weights : json_object_get(mesh, "weights"));
        part.file_mesh = (uint32_t)number;
        part.file_primitive = (uint32_t)i;
        if (part.mesh) {
            made.parts[made.count++] = heap_copy(reader->heap, &part, 1, sizeof part);
        }
    }
    if (!own_weights) {
        tree->meshes[number] = made;
    }
    return made;
}

static void add_node(GltfTree *tree, ModelNode node) {
    Gltf *gltf = tree->reader.gltf;
    int depth = node.parent < 0 ? 0 : tree->depths.items[node.parent] + 1;
    if (tree->model->nodes.count == MAX_MODEL_NODES || depth > MAX_MODEL_DEPTH) {
        gltf_fail(gltf, "a model may have at most %d nodes, nested %d deep", MAX_MODEL_NODES,
                  MAX_MODEL_DEPTH);
    }
    if (!vec3_is_finite(affine_point(&node.to_parent, vec3(1, 1, 1)))) {
        gltf_fail(gltf, "a node's transform is not finite");
    }
    gltf_spend(gltf, 256 * (uint64_t)node.part_count); // Each will be an actor.
    ARRAY_PUSH(gltf->heap, tree->depths, depth);
    ARRAY_PUSH(tree->reader.heap, tree->model->nodes, node);
}

static void add_file_node(GltfTree *tree, size_t index, int32_t parent) {
    Gltf *gltf = tree->reader.gltf;
    const json_t *node = json_array_get(json_object_get(gltf->root, "nodes"), index);
    for (int32_t above = parent; tree->is_placed[index] && above >= 0;
         above = tree->model->nodes.items[above].parent) {
        if (tree->model->nodes.items[above].file_node == (int32_t)index) {
            gltf_fail(gltf, "node %zu is its own ancestor", index);
        }
    }
    tree->is_placed[index] = true;
    // Every export of ours has the film's camera, which is no part of the model.
    if (json_object_get(node, "camera") && strcmp(gltf_text(node, "name"), "film camera") != 0) {
        gltf_leave_out(gltf, "cameras");
    }
    if (gltf_extension(node, "KHR_lights_punctual")) {
        gltf_leave_out(gltf, "lights");
    }
    GltfParts held = parts_of(tree, node);
    add_node(tree,
             (ModelNode){.name = heap_format(tree->reader.heap, "%s", gltf_text(node, "name")),
                         .to_parent = node_transform(gltf, node),
                         .parent = parent,
                         .parts = held.parts,
                         .part_count = held.count,
                         .file_node = (int32_t)index});
}

// Each instance becomes a nameless child, which takes over the node's meshes.
static void add_instances(GltfTree *tree, int32_t holder, const json_t *attributes) {
    static const char *const names[] = {"TRANSLATION", "ROTATION", "SCALE"};
    Gltf *gltf = tree->reader.gltf;
    GltfFloats given[3] = {{0}};
    size_t count = 0;
    for (int k = 0; k < 3; k++) {
        const json_t *index = json_object_get(attributes, names[k]);
        if (index) {
            given[k] = gltf_floats(gltf, index, k == 1 ? 4 : 3);
            if ((count && given[k].count != count) || !given[k].count || !given[k].is_finite) {
                gltf_fail(gltf, "the %s of a node's instances is damaged", names[k]);
            }
            count = given[k].count;
        }
    }
    ModelNode instance = tree->model->nodes.items[holder];
    instance.name = "";
    instance.parent = holder;
    instance.file_node = -1;
    for (size_t i = 0; i < count; i++) {
        double parts[3][4] = {{0, 0, 0}, {0, 0, 0, 1}, {1, 1, 1}};
        for (int k = 0; k < 3; k++) {
            for (int n = 0; n < given[k].width; n++) {
                parts[k][n] = given[k].values[i * (size_t)given[k].width + (size_t)n];
            }
        }
        instance.to_parent = placement(parts[0], parts[1], parts[2]);
        add_node(tree, instance);
        tree->model->nodes.items[holder].part_count = 0;
    }
}

typedef ARRAY(size_t) GltfRoots;

// A file with no scene shows the nodes that have no parent.
static GltfRoots scene_roots(Gltf *gltf) {
    GltfRoots roots = {0};
    const json_t *chosen = json_object_get(gltf->root, "scene");
    const json_t *scene = chosen ? gltf_entry(gltf, "scenes", chosen)
                                 : json_array_get(json_object_get(gltf->root, "scenes"), 0);
    if (gltf_count(gltf, "scenes") > 1) {
        gltf_leave_out(gltf, "other scenes");
    }
    const json_t *listed = json_object_get(scene, "nodes");
    for (size_t i = 0; i < json_array_size(listed); i++) {
        ARRAY_PUSH(gltf->heap, roots, gltf_index(gltf, "nodes", json_array_get(listed, i)));
    }
    const json_t *nodes = scene ? NULL : json_object_get(gltf->root, "nodes");
    bool *is_child = HEAP_ARRAY(gltf->heap, bool, json_array_size(nodes));
    for (size_t i = 0; i < json_array_size(nodes); i++) {
        const json_t *children = json_object_get(json_array_get(nodes, i), "children");
        for (size_t k = 0; k < json_array_size(children); k++) {
            is_child[gltf_index(gltf, "nodes", json_array_get(children, k))] = true;
        }
    }
    for (size_t i = 0; i < json_array_size(nodes); i++) {
        if (!is_child[i]) {
            ARRAY_PUSH(gltf->heap, roots, i);
        }
    }
    return roots;
}

static void read_nodes(GltfTree *tree) {
    Gltf *gltf = tree->reader.gltf;
    GltfRoots roots = scene_roots(gltf);
    if (roots.count != 1) {
        add_node(tree, (ModelNode){"", AFFINE_IDENTITY, .parent = -1, .file_node = -1});
    }
    for (size_t i = 0; i < roots.count; i++) {
        add_file_node(tree, roots.items[i], roots.count == 1 ? -1 : 0);
    }
    for (int32_t i = 0; (size_t)i < tree->model->nodes.count; i++) {
        int32_t index = tree->model->nodes.items[i].file_node;
        const json_t *node =
            index < 0 ? NULL : json_array_get(json_object_get(gltf->root, "nodes"), (size_t)index);
        const json_t *children = json_object_get(node, "children");
        for (size_t k = 0; k < json_array_size(children); k++) {
            add_file_node(tree, gltf_index(gltf, "nodes", json_array_get(children, k)), i);
        }
        add_instances(
            tree, i,
            json_object_get(gltf_extension(node, "EXT_mesh_gpu_instancing"), "attributes"));
    }
}

static void warn_of_left_out(Heap *heap, const Gltf *gltf, ImportedModel *model) {
    if (!gltf->left_out.count) {
        return;
    }
    Buffer text = {0};
    buffer_printf(heap, &text, "these are left out of '%s'", gltf->path);
    for (size_t i = 0; i < gltf->left_out.count; i++) {
        buffer_printf(heap, &text, "%s %s", i ? "," : ":", gltf->left_out.items[i]);
    }
    ARRAY_PUSH(heap, model->warnings, text.items);
}

void gltf_read_model(Heap *heap, Gltf *gltf, double crease, ImportedModel *model) {
    Heap *scratch = gltf->heap;
    GltfTree tree = {
        .reader = {heap, gltf, crease, .images = {heap, scratch, gltf->path, .model = model},
                   .surfaces = HEAP_ARRAY(scratch, GltfSurface, gltf_count(gltf, "materials")),
                   .embedded = HEAP_ARRAY(scratch, GltfBytes, gltf_count(gltf, "images"))},
        .model = model,
        .meshes = HEAP_ARRAY(scratch, GltfParts, gltf_count(gltf, "meshes")),
        .is_placed = HEAP_ARRAY(scratch, bool, gltf_count(gltf, "nodes"))};
    read_nodes(&tree);
    model->is_rigged = gltf_count(gltf, "skins") || gltf_count(gltf, "animations");
    ARRAY_EACH (const ModelNode, node, model->nodes) {
        model->is_rigged |= node->part_count && node->parts[0]->file_vertices;
    }
    warn_of_left_out(heap, gltf, model);
}
