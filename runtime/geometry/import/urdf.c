#include "runtime/geometry/import/urdf.h"

#include "runtime/base/file.h"
#include "runtime/base/map.h"
#include "runtime/geometry/import/companion.h"

#include <expat.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// The deepest element that means anything is robot/link/visual/geometry/box.
enum { DEPTH = 5 };

typedef enum {
    IN_NOTHING, // something that is passed over
    IN_ROBOT,
    IN_LINK,
    IN_JOINT,
    IN_INERTIAL,
    IN_SHAPE,
    IN_GEOMETRY,
    IN_MATERIAL
} UrdfPlace;

typedef struct {
    Heap *heap;
    const char *path;
    XML_Parser parser;
    Urdf *robot;
    UrdfPlace places[DEPTH + 1];
    size_t depth, shapes;
    UrdfMaterial *material;
    const char *element, **attributes;
    int line;
    bool failed;
} UrdfReader;

static _Noreturn void PRINTF_LIKE(2, 3) fail(const UrdfReader *reader, const char *format, ...) {
    char cause[400];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    heap_fail(reader->heap, "'%s', line %d: %s", reader->path, reader->line, cause);
}

static _Noreturn void fail_xacro(const UrdfReader *reader) {
    fail(reader, "this is a xacro file, with macros; expand it first, as with "
                 "'xacro robot.xacro > robot.urdf'");
}

static bool is(const UrdfReader *reader, const char *element) {
    return strcmp(reader->element, element) == 0;
}

static const char *attribute(const UrdfReader *reader, const char *name, bool is_needed) {
    for (const char **at = reader->attributes; *at; at += 2) {
        if (strcmp(*at, name) == 0) {
            if (strstr(at[1], "${") || strstr(at[1], "$(")) {
                fail_xacro(reader);
            }
            return at[1];
        }
    }
    if (is_needed) {
        fail(reader, "<%s> lacks its '%s'", reader->element, name);
    }
    return NULL;
}

static const char *text(const UrdfReader *reader, const char *name, bool is_needed) {
    const char *value = attribute(reader, name, is_needed);
    return value ? heap_format(reader->heap, "%s", value) : NULL;
}

// Leaves `out` as it is if the attribute is absent.
static void numbers(const UrdfReader *reader, const char *name, bool is_needed, double *out,
                    int count) {
    const char *value = attribute(reader, name, is_needed), *at = value;
    bool fits = true;
    for (int i = 0; at && i < count; i++) {
        char *end;
        out[i] = strtod(at, &end);
        fits &= end != at && !isnan(out[i]) &&
                (fabs(out[i]) <= 1e12 || strcmp(reader->element, "limit") == 0);
        at = end;
    }
    if (at && (!fits || at[strspn(at, " \t\r\n")])) {
        fail(reader, "the '%s' of <%s> is \"%.60s\", but must be %d number%s", name,
             reader->element, value, count, count > 1 ? "s" : "");
    }
}

static double number(const UrdfReader *reader, const char *name, double absent) {
    numbers(reader, name, isnan(absent), &absent, 1);
    return absent;
}

static double amount(const UrdfReader *reader, const char *name, double absent) {
    double value = number(reader, name, absent);
    if (value < 0) {
        fail(reader, "the '%s' of <%s> is %g, but cannot be negative", name, reader->element,
             value);
    }
    return value;
}

static Vec3 triple(const UrdfReader *reader, const char *name, bool is_needed, Vec3 absent) {
    double v[3] = {absent.x, absent.y, absent.z};
    numbers(reader, name, is_needed, v, 3);
    return vec3(v[0], v[1], v[2]);
}

static Vec3 upright(Vec3 v) {
    return vec3(v.x, v.z, 0 - v.y);
}

static Pose origin(const UrdfReader *reader) {
    Quat q = quat_from_degrees(vec3_scale(triple(reader, "rpy", false, vec3(0, 0, 0)), degrees(1)));
    return (Pose){upright(triple(reader, "xyz", false, vec3(0, 0, 0))), {q.w, q.x, q.z, -q.y}};
}

static UrdfPlace begin_joint(UrdfReader *reader) {
    static const char *const kinds[] = {"fixed",     "revolute", "continuous",
                                        "prismatic", "planar",   "floating"};
    UrdfJoint joint = {.name = text(reader, "name", true),
                       .pose = POSE_IDENTITY,
                       .axis = {1, 0, 0},
                       .lower = -INFINITY,
                       .upper = INFINITY,
                       .line = reader->line};
    const char *kind = attribute(reader, "type", true);
    while (strcmp(kinds[joint.kind], kind) != 0) {
        if (++joint.kind == COUNT_OF(kinds)) {
            fail(reader,
                 "there is no joint type \"%.60s\"; there are fixed, revolute, continuous, "
                 "prismatic, planar and floating",
                 kind);
        }
    }
    ARRAY_PUSH(reader->heap, reader->robot->joints, joint);
    return IN_JOINT;
}

static UrdfPlace in_robot(UrdfReader *reader) {
    Urdf *robot = reader->robot;
    if (robot->links.count + robot->joints.count >= 2 * MAX_URDF_LINKS - 1 &&
        (is(reader, "link") || is(reader, "joint"))) {
        fail(reader, "a robot may have at most %d links", MAX_URDF_LINKS);
    }
    if (is(reader, "link")) {
        ARRAY_PUSH(reader->heap, robot->links,
                   (UrdfLink){.name = text(reader, "name", true),
                              .centre = POSE_IDENTITY,
                              .line = reader->line});
        return IN_LINK;
    }
    if (is(reader, "material")) {
        ARRAY_PUSH(reader->heap, robot->materials,
                   (UrdfMaterial){.name = text(reader, "name", true)});
        reader->material = &robot->materials.items[robot->materials.count - 1];
        return IN_MATERIAL;
    }
    return is(reader, "joint") ? begin_joint(reader) : IN_NOTHING;
}

static void in_joint(const UrdfReader *reader, UrdfJoint *joint) {
    if (is(reader, "origin")) {
        joint->pose = origin(reader);
    } else if (is(reader, "parent") || is(reader, "child")) {
        *(is(reader, "parent") ? &joint->parent : &joint->child) = text(reader, "link", true);
    } else if (is(reader, "axis")) {
        joint->axis = vec3_unit(upright(triple(reader, "xyz", false, vec3(1, 0, 0))));
        if (vec3_is_zero(joint->axis) && joint->kind != URDF_FIXED &&
            joint->kind != URDF_FLOATING) {
            fail(reader, "the axis of the joint '%s' has no length", joint->name);
        }
    } else if (is(reader, "limit")) {
        joint->effort = greater(number(reader, "effort", 0), 0);
        if (joint->kind == URDF_REVOLUTE || joint->kind == URDF_PRISMATIC) {
            joint->lower = number(reader, "lower", 0);
            joint->upper = number(reader, "upper", 0);
        }
        if (joint->lower > joint->upper || joint->lower > 1e12 || joint->upper < -1e12) {
            fail(reader, "the limits of the joint '%s' leave it no room", joint->name);
        }
    } else if (is(reader, "dynamics")) {
        joint->damping = amount(reader, "damping", 0);
        joint->friction = amount(reader, "friction", 0);
    } else if (is(reader, "mimic")) {
        joint->mimics = text(reader, "joint", true);
        joint->multiplier = number(reader, "multiplier", 1);
        joint->offset = number(reader, "offset", 0);
    }
}

static void in_inertial(const UrdfReader *reader, UrdfLink *link) {
    if (is(reader, "origin")) {
        link->centre = origin(reader);
    } else if (is(reader, "mass")) {
        link->mass = amount(reader, "value", NAN);
    } else if (is(reader, "inertia")) {
        double xy = number(reader, "ixz", 0), xz = -number(reader, "ixy", 0);
        double yz = -number(reader, "iyz", 0);
        link->inertia = (Affine){.x = {amount(reader, "ixx", 0), xy, xz},
                                 .y = {xy, amount(reader, "izz", 0), yz},
                                 .z = {xz, yz, amount(reader, "iyy", 0)}};
    }
}

static void in_geometry(const UrdfReader *reader, UrdfShape *shape) {
    if (is(reader, "box") || is(reader, "mesh")) {
        shape->form = is(reader, "box") ? URDF_BOX : URDF_MESH;
        bool is_box = shape->form == URDF_BOX;
        Vec3 size = triple(reader, is_box ? "size" : "scale", is_box, vec3(1, 1, 1));
        if (is_box && lesser(size.x, lesser(size.y, size.z)) < 0) {
            fail(reader, "the size of a box cannot be negative");
        }
        shape->size = vec3(size.x, size.z, size.y);
        shape->file = is_box ? NULL : text(reader, "filename", true);
    } else if (is(reader, "sphere") || is(reader, "cylinder") || is(reader, "capsule")) {
        shape->form = is(reader, "sphere")     ? URDF_SPHERE
                      : is(reader, "cylinder") ? URDF_CYLINDER
                                               : URDF_CAPSULE;
        shape->radius = amount(reader, "radius", NAN);
        shape->length = shape->form == URDF_SPHERE ? 0 : amount(reader, "length", NAN);
    } else {
        fail(reader, "there is no shape <%.60s>; there are box, sphere, cylinder, capsule and mesh",
             reader->element);
    }
}

static void in_material(const UrdfReader *reader) {
    UrdfMaterial *material = reader->material;
    if (is(reader, "color")) {
        double rgba[4];
        numbers(reader, "rgba", true, rgba, 4);
        material->has_color = true;
        material->color = vec3(clamp(rgba[0], 0, 1), clamp(rgba[1], 0, 1), clamp(rgba[2], 0, 1));
        material->opacity = clamp(rgba[3], 0, 1);
    } else if (is(reader, "texture")) {
        material->texture = text(reader, "filename", false);
    }
}

static UrdfPlace in_link(UrdfReader *reader, UrdfPlace place, UrdfLink *link) {
    if (place == IN_LINK && (is(reader, "visual") || is(reader, "collision"))) {
        if (++reader->shapes > MAX_URDF_SHAPES) {
            fail(reader, "a robot may have at most %d shapes", MAX_URDF_SHAPES);
        }
        ARRAY_PUSH(reader->heap, link->shapes,
                   (UrdfShape){.collides = is(reader, "collision"),
                               .pose = POSE_IDENTITY,
                               .line = reader->line});
        return IN_SHAPE;
    }
    if (place == IN_LINK) {
        return is(reader, "inertial") ? IN_INERTIAL : IN_NOTHING;
    }
    if (place == IN_INERTIAL) {
        in_inertial(reader, link);
        return IN_NOTHING;
    }
    UrdfShape *shape = &link->shapes.items[link->shapes.count - 1];
    if (place == IN_GEOMETRY) {
        in_geometry(reader, shape);
    } else if (is(reader, "origin")) {
        shape->pose = origin(reader);
    } else if (is(reader, "material")) {
        reader->material = &shape->material;
        shape->material.name = text(reader, "name", false);
        return IN_MATERIAL;
    }
    return place == IN_SHAPE && is(reader, "geometry") ? IN_GEOMETRY : IN_NOTHING;
}

static void read_element(void *context) {
    UrdfReader *reader = context;
    Urdf *robot = reader->robot;
    if (strncmp(reader->element, "xacro:", 6) == 0) {
        fail_xacro(reader);
    }
    if (reader->depth == 0 && !is(reader, "robot")) {
        fail(reader, "this is no URDF file: it begins with <%.60s>, and not <robot>",
             reader->element);
    }
    UrdfPlace place = reader->depth < DEPTH ? reader->places[reader->depth] : IN_NOTHING;
    UrdfPlace inner = reader->depth ? IN_NOTHING : IN_ROBOT;
    if (place == IN_ROBOT) {
        inner = in_robot(reader);
    } else if (place == IN_JOINT) {
        in_joint(reader, &robot->joints.items[robot->joints.count - 1]);
    } else if (place == IN_MATERIAL) {
        in_material(reader);
    } else if (place != IN_NOTHING) {
        inner = in_link(reader, place, &robot->links.items[robot->links.count - 1]);
    }
    if (reader->depth < DEPTH) {
        reader->places[reader->depth + 1] = inner;
    }
}

// A failure must not jump over the XML library, which has memory of its own to free.
static void on_start(void *context, const char *element, const char **attributes) {
    UrdfReader *reader = context;
    reader->element = element;
    reader->attributes = attributes;
    reader->line = (int)XML_GetCurrentLineNumber(reader->parser);
    if (!reader->failed && !heap_try(reader->heap, read_element, reader)) {
        reader->failed = true;
        XML_StopParser(reader->parser, XML_FALSE);
    }
    reader->depth++;
}

static void on_end(void *context, const char *element) {
    (void)element;
    ((UrdfReader *)context)->depth--;
}

static void put_once(UrdfReader *reader, Map *map, const char *name, void *item, int line) {
    reader->line = line;
    if (map_get(map, name)) {
        fail(reader, "the name '%s' is used twice", name);
    }
    map_put(reader->heap, map, name, item);
}

static void *named(const UrdfReader *reader, const Map *map, const UrdfJoint *joint,
                   const char *name, const char *role) {
    void *found = name ? map_get(map, name) : NULL;
    if (!found && name) {
        fail(reader, "the joint '%s' has '%s' as its %s, but there is none of that name",
             joint->name, name, role);
    } else if (!found) {
        fail(reader, "the joint '%s' has no <%s>", joint->name, role);
    }
    return found;
}

static bool has_one_axis(const UrdfJoint *joint) {
    return joint->kind >= URDF_REVOLUTE && joint->kind <= URDF_PRISMATIC;
}

static void find_leader(UrdfReader *reader, const Map *joints, UrdfJoint *joint) {
    reader->line = joint->line;
    for (size_t steps = 0; joint->mimics && has_one_axis(joint); steps++) {
        const UrdfJoint *leader = named(reader, joints, joint, joint->mimics, "leader");
        if (steps > reader->robot->joints.count || leader == joint || !has_one_axis(leader)) {
            fail(reader, "the joint '%s' must mimic one that turns or slides by itself",
                 joint->name);
        }
        joint->leader = leader;
        joint->mimics = leader->mimics   ? leader->mimics
                        : leader->leader ? leader->leader->name
                                         : NULL;
        if (joint->mimics) {
            joint->offset += joint->multiplier * leader->offset;
            joint->multiplier *= leader->multiplier;
        }
    }
}

static void connect(UrdfReader *reader) {
    Urdf *robot = reader->robot;
    Map links = {0}, joints = {0};
    ARRAY_EACH (UrdfLink, link, robot->links) {
        put_once(reader, &links, link->name, link, link->line);
    }
    for (size_t i = robot->joints.count; i-- > 0;) { // so that children come in the file's order
        UrdfJoint *joint = &robot->joints.items[i];
        put_once(reader, &joints, joint->name, joint, joint->line);
        UrdfLink *parent = named(reader, &links, joint, joint->parent, "parent");
        UrdfLink *child = named(reader, &links, joint, joint->child, "child");
        const UrdfLink *above = parent;
        while (above && above != child) {
            above = above->parent;
        }
        if (child->joint || above) {
            fail(reader, "the joint '%s' closes a loop, but a robot's links must form a tree",
                 joint->name);
        }
        child->joint = joint;
        child->parent = parent;
        child->next_sibling = parent->first_child;
        parent->first_child = child;
    }
    ARRAY_EACH (UrdfJoint, joint, robot->joints) {
        find_leader(reader, &joints, joint);
    }
    ARRAY_EACH (UrdfLink, link, robot->links) {
        reader->line = link->line;
        if (!link->joint && robot->root) {
            fail(reader, "no joints connect the links '%s' and '%s'", robot->root->name,
                 link->name);
        }
        robot->root = link->joint ? robot->root : link;
    }
    if (!robot->root) {
        fail(reader, "the robot has no links");
    }
}

// A material may be defined at the top or in any shape, and used by its name anywhere.
static void share_materials(UrdfReader *reader) {
    Map known = {0};
    ARRAY_EACH (UrdfMaterial, material, reader->robot->materials) {
        map_put(reader->heap, &known, material->name, material);
    }
    for (int uses = 0; uses < 2; uses++) {
        ARRAY_EACH (UrdfLink, link, reader->robot->links) {
            ARRAY_EACH (UrdfShape, shape, link->shapes) {
                UrdfMaterial *own = &shape->material;
                const UrdfMaterial *shared = own->name ? map_get(&known, own->name) : NULL;
                bool is_defined = own->has_color || own->texture;
                if (!uses && own->name && is_defined && !shared) {
                    map_put(reader->heap, &known, own->name, own);
                } else if (uses && shared && !is_defined) {
                    *own = *shared;
                }
                reader->line = shape->line;
                if (shape->form == URDF_NO_SHAPE) {
                    fail(reader, "a shape of the link '%s' has no <geometry>", link->name);
                }
            }
        }
    }
}

Urdf *urdf_parse(Heap *heap, const char *path, const char *text, size_t size) {
    UrdfReader reader = {.heap = heap, .path = path, .robot = HEAP_NEW(heap, Urdf)};
    reader.parser = XML_ParserCreate(NULL);
    if (!reader.parser) {
        heap_fail_out_of_memory(heap);
    }
    XML_SetUserData(reader.parser, &reader);
    XML_SetElementHandler(reader.parser, on_start, on_end);
    bool parsed = XML_Parse(reader.parser, text, (int)size, XML_TRUE) == XML_STATUS_OK;
    const char *cause = XML_ErrorString(XML_GetErrorCode(reader.parser));
    reader.line = (int)XML_GetCurrentLineNumber(reader.parser);
    XML_ParserFree(reader.parser);
    if (reader.failed) {
        heap_fail_again(heap);
    }
    if (!parsed) {
        fail(&reader, "this is not proper XML: %s", cause);
    }
    connect(&reader);
    share_materials(&reader);
    return reader.robot;
}

// A package is looked for in each folder above the robot's file: as a folder of its name there, or
// as that folder itself, since it may have been renamed.
const char *urdf_find(Heap *heap, const char *path, const char *name) {
    enum { MAX_CLIMB = 6 };
    const char *scheme = strstr(name, "://");
    if (!scheme || strncmp(name, "file:", 5) == 0) {
        name = scheme ? scheme + 3 : name;
        return companion_find(heap, path, name, *name != '/');
    }
    const char *whole = scheme + 3, *inner = strchr(whole, '/') ? strchr(whole, '/') + 1 : whole;
    for (int i = 0; i < 2 * MAX_CLIMB; i++) {
        char *relative = heap_format(heap, "%.*s%s", 3 * (i % MAX_CLIMB), "../../../../../",
                                     i < MAX_CLIMB ? whole : inner);
        char *found = path_beside(heap, path, relative);
        heap_free(heap, relative);
        if (file_exists(found)) {
            return found;
        }
        heap_free(heap, found);
    }
    return companion_find(heap, path, inner, true);
}
