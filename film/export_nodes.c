// Turns what an export has seen into nodes and their animation, and writes the file.
#include "film/export_scene.h"

#include <string.h>

// One node's place against its parent, frame by frame.
typedef struct {
    double *positions, *rotations, *scales;
    bool *hidden;
    size_t first, end; // the frames in which it ever shows
    bool has_shear, lacks_base, differs;
} NodeTrack;

typedef struct {
    SceneExport *exporter;
    GlbFile *file;
    GlbAnimation animation;
    NodeTrack track;
    int *numbers;     // in the file, for each node; -1 for one whose parent took its contents
    int *contents;    // the node whose mesh or light each has, or -1
    Buffer *children; // the last is for the top
} NodeWriter;

// NULL where the node does not show. `at` moves on with the frames.
static const Affine *place_at(const ExportNode *node, size_t frame, size_t *at) {
    while (*at + 1 < node->samples.count && node->samples.items[*at + 1].frame <= frame) {
        ++*at;
    }
    const NodeSample *sample = &node->samples.items[*at];
    return sample->frame <= frame && frame < node->seen && sample->is_shown ? &sample->to_world
                                                                            : NULL;
}

static bool maps_agree(const Affine *a, const Affine *b) {
    double miss = vec3_distance(a->x, b->x) + vec3_distance(a->y, b->y) + vec3_distance(a->z, b->z);
    return miss <= 1e-5 * vec3_length(affine_scale(a));
}

static void store_pose(NodeTrack *track, size_t frame, BonePose pose) {
    Quat q = pose.rotation;
    double *turn = track->rotations + 4 * frame;
    const double *before = frame > track->first ? turn - 4 : (const double[]){0, 0, 0, 1};
    double sign =
        q.x * before[0] + q.y * before[1] + q.z * before[2] + q.w * before[3] < 0 ? -1 : 1;
    memcpy(turn, (double[]){sign * q.x, sign * q.y, sign * q.z, sign * q.w}, 4 * sizeof *turn);
    for (int k = 0; k < 3; k++) {
        track->positions[3 * frame + k] = vec3_along(pose.position, k);
        track->scales[3 * frame + k] = vec3_along(pose.scale, k);
    }
}

// While its parent is hidden, a node stays as it was.
static void follow_node(NodeWriter *writer, const ExportNode *node) {
    const SceneExport *exporter = writer->exporter;
    const ExportNode *parent = node->parent < 0 ? NULL : &exporter->nodes.items[node->parent];
    NodeTrack *track = &writer->track;
    track->first = node->samples.items[0].frame;
    track->end = node->seen;
    track->has_shear = track->lacks_base = track->differs = false;
    BonePose pose = bone_pose(POSE_IDENTITY);
    const Affine *last_own = NULL, *last_above = NULL, top = AFFINE_IDENTITY;
    for (size_t frame = 0, own_at = 0, above_at = 0; frame < exporter->frame_count; frame++) {
        const Affine *own = place_at(node, frame, &own_at);
        const Affine *above = parent ? place_at(parent, frame, &above_at) : &top;
        track->hidden[frame] = above ? !own : frame && track->hidden[frame - 1];
        if (own && above && (own != last_own || above != last_above)) {
            Affine local = top;
            if (!frame_places_equal(own, above)) {
                track->differs = true;
                track->lacks_base |= !affine_invert(above, &local);
                local = affine_mul(&local, own);
            }
            pose = bone_pose_of(&local);
            Affine again = bone_pose_map(pose);
            track->has_shear |= !maps_agree(&local, &again);
            last_own = own;
            last_above = above;
        }
        track->differs |= track->hidden[frame];
        store_pose(track, frame, pose);
    }
    for (size_t i = 0; i < 3 * track->first; i++) {
        track->scales[i] = track->scales[3 * track->first + i % 3];
    }
}

static void add_numbers(Heap *heap, Buffer *json, const char *name, const double *numbers,
                        size_t count, const double *usual) {
    bool is_usual = usual;
    for (size_t k = 0; k < count && usual; k++) {
        is_usual = is_usual && fabs(numbers[k] - usual[k]) < 1e-12;
    }
    for (size_t k = 0; k < count && !is_usual; k++) {
        buffer_printf(heap, json, k ? ",%.0s%.9g" : ",\"%s\":[%.9g", name, numbers[k]);
    }
    buffer_add(heap, json, is_usual ? "" : "]");
}

static void add_motion(NodeWriter *writer, int number, Buffer *json) {
    static const double zeros[4] = {0, 0, 0, 1}, ones[3] = {1, 1, 1};
    const NodeTrack *track = &writer->track;
    Heap *heap = writer->file->heap;
    size_t first = track->first, count = track->end - first;
    const double *positions = track->positions + 3 * first;
    const double *rotations = track->rotations + 4 * first;
    add_numbers(heap, json, "translation", positions, 3, zeros);
    add_numbers(heap, json, "rotation", rotations, 4, zeros);
    add_numbers(heap, json, "scale", track->hidden[0] ? zeros : track->scales, 3, ones);
    // The first node is the film's camera, whose keys give the animation its length.
    const GlbChannel channels[] = {
        {number, "translation", first, count, 3, positions, NULL, number == 0},
        {number, "rotation", first, count, 4, rotations, NULL, false},
        {number, "scale", 0, writer->exporter->frame_count, 3, track->scales, track->hidden,
         false}};
    for (size_t i = 0; i < COUNT_OF(channels); i++) {
        glb_animate(writer->file, &writer->animation, &channels[i]);
    }
}

static void add_weights(NodeWriter *writer, int number, Buffer *json, const NodeShape *shape) {
    Heap *heap = writer->file->heap;
    size_t width = shape->target_count;
    size_t frames = shape->has_own_targets ? shape->weights.count / width : shape->forms.count;
    double *forms = shape->has_own_targets ? NULL : HEAP_ARRAY(heap, double, frames *width);
    for (size_t i = 0; forms && i < frames; i++) {
        if (shape->forms.items[i]) {
            forms[i * width + shape->forms.items[i] - 1] = 1;
        }
    }
    const double *weights = forms ? forms : shape->weights.items;
    add_numbers(heap, json, "weights", weights, width, NULL);
    glb_animate(
        writer->file, &writer->animation,
        &(GlbChannel){number, "weights", shape->first_frame, frames, width, weights, NULL, false});
    heap_free(heap, forms);
}

static void add_shape(NodeWriter *writer, int number, Buffer *json, const NodeShape *shape) {
    Heap *heap = writer->file->heap;
    Buffer text = {0};
    buffer_printf(heap, &text, "\"primitives\":[{%s", shape->primitive.items);
    if (shape->target_count) {
        buffer_printf(heap, &text, ",\"targets\":[%s]", shape->targets.items);
        add_weights(writer, number, json, shape);
    }
    buffer_add(heap, &text, "}]");
    buffer_printf(heap, json, ",\"mesh\":%d", glb_entry(writer->file, GLB_MESHES, text.items));
    text.count = 0;
    buffer_printf(heap, &text, "\"inverseBindMatrices\":%d,\"joints\":", shape->inverse_binds);
    for (size_t i = 0; i < shape->joints.count; i++) {
        buffer_printf(heap, &text, "%c%d", i ? ',' : '[', writer->numbers[shape->joints.items[i]]);
    }
    if (shape->joints.count) {
        buffer_add(heap, &text, "]");
        buffer_printf(heap, json, ",\"skin\":%d", glb_entry(writer->file, GLB_SKINS, text.items));
    }
    heap_free(heap, text.items);
}

// A node goes to the top if no keys can say where it is against one parent. A mesh or a light that
// always stands as its actor does needs no node of its own. True if a joint went to the top.
static bool arrange_nodes(NodeWriter *writer) {
    SceneExport *exporter = writer->exporter;
    bool lifted = false;
    int count = 0;
    for (size_t i = 0; i < exporter->nodes.count; i++) {
        ExportNode *node = &exporter->nodes.items[i];
        bool has_skin = node->shape && node->shape->joints.count;
        follow_node(writer, node);
        if (has_skin && writer->track.differs) {
            glb_leave_out(writer->file, "the hiding of a skin apart from its bones");
        }
        if (node->changes_parent || writer->track.lacks_base || writer->track.has_shear) {
            lifted |= node->parent >= 0 && !node->shape;
            node->parent = -1;
            follow_node(writer, node);
        }
        if (writer->track.has_shear) {
            glb_leave_out(writer->file, "the shear of parts that turn in a stretched parent");
        }
        bool is_content = node->shape || node->light >= 0;
        bool merges = is_content && node->parent >= 0 && !writer->track.differs &&
                      writer->contents[node->parent] < 0;
        writer->contents[i] = is_content ? (int)i : -1;
        writer->numbers[i] = merges ? -1 : count++;
        Buffer *siblings =
            &writer->children[node->parent < 0 ? exporter->nodes.count : (size_t)node->parent];
        if (merges) {
            writer->contents[node->parent] = (int)i;
        } else {
            buffer_printf(writer->file->heap, siblings, ",%d", writer->numbers[i]);
        }
    }
    return lifted;
}

static void write_node(NodeWriter *writer, size_t index) {
    Heap *heap = writer->file->heap;
    const ExportNode *node = &writer->exporter->nodes.items[index];
    int held = writer->contents[index], number = writer->numbers[index];
    const ExportNode *content = held < 0 ? node : &writer->exporter->nodes.items[held];
    Buffer json = {0};
    glb_add_name(writer->file, &json, node->name);
    follow_node(writer, node);
    add_motion(writer, number, &json);
    if (content->shape) {
        add_shape(writer, number, &json, content->shape);
    }
    if (content->light >= 0) {
        buffer_printf(heap, &json, ",\"extensions\":{\"KHR_lights_punctual\":{\"light\":%d}}",
                      content->light);
        if (content->samples.items[0].frame || content->seen < writer->exporter->frame_count) {
            glb_leave_out(writer->file, "changes to lights");
        }
    }
    if (node->camera >= 0) {
        buffer_printf(heap, &json, ",\"camera\":%d", node->camera);
    }
    if (writer->children[index].count) {
        buffer_printf(heap, &json, ",\"children\":[%s]", writer->children[index].items + 1);
    }
    glb_append(writer->file, GLB_NODES, json.items);
    heap_free(heap, json.items);
}

const char *export_finish(SceneExport *exporter) {
    GlbFile *file = &exporter->file;
    Heap *heap = file->heap;
    size_t count = exporter->nodes.count, frames = exporter->frame_count;
    if (!frames) {
        heap_fail(heap, "cannot write '%s': it was given no frames", exporter->path);
    }
    NodeWriter writer = {exporter,
                         file,
                         {.frames_per_second = exporter->frames_per_second},
                         {.positions = HEAP_ARRAY(heap, double, 3 * frames),
                          .rotations = HEAP_ARRAY(heap, double, 4 * frames),
                          .scales = HEAP_ARRAY(heap, double, 3 * frames),
                          .hidden = HEAP_ARRAY(heap, bool, frames)},
                         HEAP_ARRAY(heap, int, count),
                         HEAP_ARRAY(heap, int, count),
                         HEAP_ARRAY(heap, Buffer, count + 1)};
    bool lifted = arrange_nodes(&writer);
    for (size_t i = 0; i < count; i++) {
        if (writer.numbers[i] >= 0) {
            write_node(&writer, i);
        }
    }
    const char *top = writer.children[count].items + 1;
    if (lifted && file->counts[GLB_SKINS]) { // A skin's joints must have a common root.
        top = heap_format(heap, "%d",
                          glb_append(file, GLB_NODES, heap_format(heap, "\"children\":[%s]", top)));
    }
    glb_append(file, GLB_SCENES, heap_format(heap, "\"nodes\":[%s]", top));
    glb_append(file, GLB_ANIMATIONS,
               heap_format(heap, "\"name\":\"run\",\"samplers\":[%s],\"channels\":[%s]",
                           writer.animation.samplers.items, writer.animation.channels.items));
    glb_write(file, exporter->path);
    Buffer list = {0};
    ARRAY_EACH (const char *, what, file->left_out) {
        buffer_printf(heap, &list, "%s%s", list.count ? "; " : "", *what);
    }
    return list.items;
}
