// Looks at the scene, frame by frame.
#include "film/export_scene.h"
#include "runtime/base/file.h"
#include "runtime/base/random.h"
#include "runtime/builtins/stage/camera.h"

#include <string.h>
#include <strings.h>
#include <sys/stat.h>

enum { MAX_NODES = 1000000 };

// Blender takes 683 lumens for a watt, and a white surface is white under pi watts a square metre.
#define FULL_LUX (683 * PI)
// The share of that which the renderer gives a sun.
#define SUN_SHARE 0.72

bool export_takes_path(const char *path) {
    struct stat status;
    return !strcasecmp(path_extension(path), "glb") &&
           !(stat(path, &status) == 0 && S_ISDIR(status.st_mode));
}

SceneExport *export_open(Heap *heap, const char *path, double frames_per_second) {
    heap_free(heap, output_open(heap, path)); // A path that cannot be written fails before the run.
    SceneExport *exporter = HEAP_NEW(heap, SceneExport);
    *exporter =
        (SceneExport){.file.heap = heap, .path = path, .frames_per_second = frames_per_second};
    return exporter;
}

void export_expect(SceneExport *exporter, int64_t number) {
    exporter->first_number = exporter->frame_count ? exporter->first_number : number;
    if (number - exporter->first_number > EXPORT_MAX_FRAMES) {
        heap_fail(exporter->file.heap,
                  "an export may have at most %d frames; take fewer with --to, --speed or --fps",
                  EXPORT_MAX_FRAMES);
    }
    exporter->frame = (size_t)(number - exporter->first_number);
    exporter->is_expected = true;
}

int export_node(SceneExport *exporter, uint64_t key, const char *name, int parent) {
    Heap *heap = exporter->file.heap;
    uint32_t index = index_map_get(&exporter->node_keys, key);
    if (index == NO_INDEX) {
        index = (uint32_t)exporter->nodes.count;
        if (index == MAX_NODES) {
            heap_fail(heap, "an export may have at most %d nodes; take fewer frames", MAX_NODES);
        }
        ExportNode node = {*name ? heap_format(heap, "%s", name) : "", parent, .camera = -1,
                           .light = -1};
        ARRAY_PUSH(heap, exporter->nodes, node);
        index_map_add(heap, &exporter->node_keys, key, index);
    }
    exporter->nodes.items[index].changes_parent |= exporter->nodes.items[index].parent != parent;
    return (int)index;
}

void export_place(SceneExport *exporter, int index, const Affine *to_world) {
    ExportNode *node = &exporter->nodes.items[index];
    const NodeSample *last =
        node->samples.count ? &node->samples.items[node->samples.count - 1] : NULL;
    bool was_gone = last && node->seen < exporter->frame_count;
    if (was_gone) {
        NodeSample gone = {node->seen, false, last->to_world};
        ARRAY_PUSH(exporter->file.heap, node->samples, gone);
    }
    if (!last || was_gone || !frame_places_equal(&last->to_world, to_world)) {
        ARRAY_PUSH(exporter->file.heap, node->samples,
                   (NodeSample){exporter->frame, true, *to_world});
    }
    node->seen = exporter->frame + 1;
}

int export_actor(SceneExport *exporter, World *world, Actor *actor) {
    uint32_t known = index_map_get(&exporter->node_keys, actor->serial);
    if (known != NO_INDEX && exporter->nodes.items[known].seen > exporter->frame) {
        return (int)known;
    }
    Affine to_world = actor_to_world(world, actor);
    int parent = actor->parent ? export_actor(exporter, world, actor->parent) : -1;
    int node = export_node(exporter, actor->serial, actor->name, parent);
    export_place(exporter, node, &to_world);
    return node;
}

// The first look of a camera or a light stays.
static int settle_look(SceneExport *exporter, int index, GlbList list, const char *json) {
    ExportNode *node = &exporter->nodes.items[index];
    int *entry = list == GLB_CAMERAS ? &node->camera : &node->light;
    uint64_t look = hash_bytes(json, strlen(json));
    if (*entry < 0) {
        *entry = glb_entry(&exporter->file, list, json);
        node->look = look;
    } else if (node->look != look) {
        glb_leave_out(&exporter->file, list == GLB_CAMERAS ? "zooms" : "changes to lights");
    }
    return index;
}

static void add_camera(SceneExport *exporter, int node, const FrameCamera *camera) {
    char json[256];
    if (camera->ortho_height > 0) {
        snprintf(json, sizeof json,
                 "\"type\":\"orthographic\",\"orthographic\":{\"xmag\":%.7g,\"ymag\":%.7g,"
                 "\"znear\":0,\"zfar\":10000}",
                 camera->ortho_height / 2 * exporter->aspect, camera->ortho_height / 2);
    } else {
        snprintf(json, sizeof json,
                 "\"type\":\"perspective\",\"perspective\":{\"yfov\":%.7g,\"aspectRatio\":%.7g,"
                 "\"znear\":0.05,\"zfar\":10000}",
                 camera->fov, exporter->aspect);
    }
    settle_look(exporter, node, GLB_CAMERAS, json);
}

static void add_light(SceneExport *exporter, int parent, const FrameLight *light) {
    static const char *const types[] = {"directional", "point", "spot"};
    double most = greater(rgb_brightest(light->color), 1e-30);
    // A lamp gives half its light at its range, and glTF's falls with the square of the distance.
    double gain = light->kind == LIGHT_SUN ? SUN_SHARE : light->range * light->range / 2;
    char json[256], cone[96] = "";
    if (light->kind == LIGHT_SPOT) {
        double rim = lesser(light->angle, 1.57);
        snprintf(cone, sizeof cone, ",\"spot\":{\"innerConeAngle\":%.5g,\"outerConeAngle\":%.5g}",
                 rim * (1 - clamp(0.25 * light->softness, 0.02, 1)), rim);
    }
    snprintf(json, sizeof json, "\"type\":\"%s\",\"color\":[%.4g,%.4g,%.4g],\"intensity\":%.5g%s",
             types[light->kind], light->color.r / most, light->color.g / most,
             light->color.b / most, most * gain * FULL_LUX, cone);
    int node = export_node(exporter, hash_combine(hash_mix(3), (uint64_t)parent), "", parent);
    Affine aim =
        aim_along(light->position, light->kind == LIGHT_LAMP ? vec3(0, 0, -1) : light->direction);
    export_place(exporter, settle_look(exporter, node, GLB_LIGHTS, json), &aim);
}

static bool is_light(const Actor *actor) {
    return actor_is_made_by(actor, "SUN") || actor_is_made_by(actor, "LAMP") ||
           actor_is_made_by(actor, "SPOT");
}

// Actors with no shape of their own. Settings and overlays have no place, so they get no node.
static void add_others(SceneExport *exporter, World *world, const Frame *frame) {
    size_t lights = 0;
    for (Actor *actor = world->scene->first; actor; actor = actor->next) {
        const Kind *kind = actor_kind(actor);
        bool is_camera = actor_is_made_by(actor, "CAMERA");
        bool has_place = !kind || kind->build || is_camera || is_light(actor) ||
                         actor_is_made_by(actor, "GROUP");
        if (!has_place || !actor_is_shown(world, actor)) {
            continue;
        }
        int node = export_actor(exporter, world, actor);
        if (is_camera) {
            FrameCamera view = camera_view(world, actor);
            add_camera(exporter, node, &view);
        } else if (is_light(actor) && lights < frame->lights.count) {
            add_light(exporter, node, &frame->lights.items[lights++]);
        }
    }
}

static void note_left_out(GlbFile *file, const Frame *scene, const Frame *taken) {
    if (scene->sprites.count) {
        glb_leave_out(file, "particles that have no shape");
    }
    if (taken->marks.count) {
        glb_leave_out(file, "labels, captions and other overlays");
    }
    if (scene->setting.fog_distance > 0) {
        glb_leave_out(file, "fog");
    }
    if (scene->setting.has_background) {
        glb_leave_out(file, "the background");
    }
}

void export_sample(SceneExport *exporter, World *world, const Frame *taken) {
    if (!exporter->is_expected) {
        return;
    }
    exporter->is_expected = false;
    exporter->aspect = (double)world->settings.width / world->settings.height;
    Frame *frame = frame_new(world->heap, taken->width, taken->height);
    frame->camera = taken->camera;
    ActorHandles owners = {0};
    stage_capture(world, frame, &owners);
    int camera = export_node(exporter, hash_mix(4), "film camera", -1);
    add_camera(exporter, camera, &taken->camera);
    export_place(exporter, camera, &taken->camera.to_world);
    add_others(exporter, world, frame);
    for (size_t i = 0, which = 0; i < frame->items.count; i++) {
        which = i && owners.items[i].bits == owners.items[i - 1].bits ? which + 1 : 0;
        export_item(exporter, world, actor_find(world, owners.items[i]), which,
                    &frame->items.items[i]);
    }
    note_left_out(&exporter->file, frame, taken);
    exporter->frame_count = exporter->frame + 1;
    heap_free(world->heap, owners.items);
    heap_free(world->heap, frame);
}
