// A ROBOT is made of ordinary actors: one for each link, with its shapes as children, and with a
// joint and a body as a script would give them.
#include "runtime/builtins/physics/robot.h"

#include "runtime/base/file.h"
#include "runtime/base/map.h"
#include "runtime/builtins/motion/jointed.h"
#include "runtime/geometry/import/urdf.h"
#include "runtime/scene/motion.h"

#include <string.h>
#include <strings.h>

// What a link that moves is given where the file leaves it none: kilograms, and the square of a
// radius in metres.
#define LEAST_MASS 1e-6
#define LEAST_SPREAD 1e-6

// Each file is read once in a world.
typedef struct {
    Map files;
} Robots;

typedef struct {
    World *world;
    const char *path;
    bool is_dynamic, is_fixed, has_warned;
} RobotMaker;

static const Kind link_kind = {.detail = "link"};
static const Constructor link_constructor = {.name = "link of a ROBOT", .kind = &link_kind};

uint64_t robot_family(World *world, Actor *actor) {
    if (actor_kind(actor) != &link_kind) {
        return 0;
    }
    while (actor && actor_kind(actor) == &link_kind) {
        actor = actor->parent;
    }
    return actor && actor_is_made_by(actor, "ROBOT") && !actor_bool(world, actor, "self_collision")
               ? actor->handle.bits
               : 0;
}

static void set_value(World *world, Actor *actor, const char *name, Value value) {
    actor_set(world, actor, attribute_named(world, actor, name), (Value[3]){value, value, value});
}

// An infinite one is left out.
static void set_number(World *world, Actor *actor, const char *name, double number) {
    if (fabs(number) < 1e15) {
        set_value(world, actor, name, value_number(number));
    }
}

static void set_vec(World *world, Actor *actor, const char *name, Vec3 value) {
    actor_set_vec(world, actor, attribute_named(world, actor, name), value);
}

// Its parameters start as NONE.
static Actor *make(World *world, const char *constructor, const char *name) {
    Actor *actor = actor_new(world, name);
    ARRAY_EACH (const Constructor, known, world->bytecode->constructors) {
        actor->constructor = strcmp(known->name, constructor) == 0 ? known : actor->constructor;
    }
    ARRAY_EACH (const AttributeId, id, actor->constructor->parameters) {
        actor_set(world, actor, *id, (Value[3]){VALUE_NONE, VALUE_NONE, VALUE_NONE});
    }
    return actor;
}

static Actor *make_setting(World *world, Actor *owner, const char *attribute,
                           const char *constructor) {
    Actor *setting = make(world, constructor, constructor);
    setting->is_prototype = setting->anonymous = true;
    set_value(world, owner, attribute, setting->handle);
    return setting;
}

static void place(World *world, Actor *actor, const Actor *parent, Pose pose) {
    actor_set(world, actor, ATTRIBUTE_PARENT, &parent->handle);
    actor_parent(world, actor);
    actor_set_vec(world, actor, ATTRIBUTE_POSITION, pose.position);
    actor_set_vec(world, actor, ATTRIBUTE_ROTATION, quat_to_degrees(pose.rotation));
}

static Value companion(const RobotMaker *maker, const UrdfShape *shape, const char *name) {
    const char *found = urdf_find(maker->world->heap, maker->path, name);
    if (!found) {
        world_fail(maker->world,
                   "'%s', line %d: there is no file '%s'; a package's folder must lie beside the "
                   "robot's file or above it",
                   maker->path, shape->line, name);
    }
    return text_from(maker->world, found);
}

static Actor *make_form(const RobotMaker *maker, const UrdfShape *shape, const char *name) {
    static const char *const constructors[] = {[URDF_BOX] = "BOX",
                                               [URDF_SPHERE] = "SPHERE",
                                               [URDF_CYLINDER] = "CYLINDER",
                                               [URDF_CAPSULE] = "CAPSULE",
                                               [URDF_MESH] = "MESH"};
    World *world = maker->world;
    Actor *actor = make(world, constructors[shape->form], name);
    if (shape->form == URDF_BOX) {
        set_vec(world, actor, "size", shape->size);
        set_number(world, actor, "rounding", 0);
    } else if (shape->form == URDF_MESH) {
        set_value(world, actor, "file", companion(maker, shape, shape->file));
        set_number(world, actor, "center", false);
        set_value(world, actor, "up", text_from(world, "z"));
        actor_set_vec(world, actor, ATTRIBUTE_SCALE, shape->size);
    } else {
        set_number(world, actor, "radius", shape->radius);
        set_number(world, actor, "segments", 48);
        if (shape->form != URDF_SPHERE) {
            set_number(world, actor, "height",
                       shape->length + (shape->form == URDF_CAPSULE ? 2 * shape->radius : 0));
        }
    }
    return actor;
}

static bool is_collada(const UrdfShape *shape) {
    return shape->file && strcasecmp(path_extension(shape->file), "dae") == 0;
}

static void make_shapes(RobotMaker *maker, const UrdfLink *link, Actor *holder) {
    World *world = maker->world;
    bool lacks_looks = false;
    ARRAY_EACH (const UrdfShape, shape, link->shapes) {
        lacks_looks |= !shape->collides && is_collada(shape);
    }
    if (lacks_looks && !maker->has_warned) {
        world_warn(world,
                   "'%s' has COLLADA (.dae) meshes, which cannot be read, so its collision shapes "
                   "are drawn; convert them to OBJ or GLB",
                   maker->path);
        maker->has_warned = true;
    }
    ARRAY_EACH (const UrdfShape, shape, link->shapes) {
        if (!shape->collides && lacks_looks) {
            continue;
        }
        Actor *actor = make_form(maker, shape, shape->collides ? "collision" : "visual");
        place(world, actor, holder, shape->pose);
        set_number(world, actor, "solid", shape->collides);
        set_number(world, actor, "visible", !shape->collides || lacks_looks);
        const UrdfMaterial *material = &shape->material;
        if (material->has_color) {
            set_vec(world, actor, "color", material->color);
            set_number(world, actor, "opacity", material->opacity);
        }
        if (material->texture && !shape->collides) {
            set_value(world, actor, "texture", companion(maker, shape, material->texture));
        }
    }
}

static void make_joint(const RobotMaker *maker, const UrdfJoint *joint, Actor *actor) {
    World *world = maker->world;
    if (joint->kind == URDF_PLANAR) {
        set_vec(world, make_setting(world, actor, "joint", "PLANAR"), "normal", joint->axis);
    }
    if (joint->kind < URDF_REVOLUTE || joint->kind > URDF_PRISMATIC) {
        return;
    }
    bool slides = joint->kind == URDF_PRISMATIC;
    double unit = slides ? 1 : degrees(1);
    Actor *setting = make_setting(world, actor, "joint", slides ? "SLIDER" : "HINGE");
    set_vec(world, setting, "axis", joint->axis);
    // A mimic goes where its leader takes it.
    if (!joint->leader) {
        set_number(world, setting, "min", unit * joint->lower);
        set_number(world, setting, "max", unit * joint->upper);
    }
    if (!slides) {
        set_vec(world, setting, "pivot", vec3(0, 0, 0));
    }
    double first = clamp(0, joint->lower, joint->upper);
    if (joint->leader) {
        first = joint->multiplier * clamp(0, joint->leader->lower, joint->leader->upper) +
                joint->offset;
        set_value(world, actor, "joint_leader", text_from(world, joint->leader->child));
        set_number(world, actor, "joint_ratio", joint->multiplier);
        set_number(world, actor, "joint_offset", joint->offset);
    }
    set_number(world, actor, slides ? "slide" : "angle", unit * first);
    set_number(world, actor, "joint_damping", joint->damping);
    set_number(world, actor, "joint_friction", joint->friction);
    set_number(world, actor, "joint_effort", joint->effort > 0 ? joint->effort : INFINITY);
}

// The inertia about the frame's origin, with the first moment as its own origin.
typedef struct {
    double mass;
    Affine inertia;
} MassSum;

static void add_point_mass(Affine *inertia, Vec3 at, double mass) {
    double square = mass * vec3_dot(at, at);
    inertia->x = vec3_add(inertia->x, vec3_add_scaled(vec3(square, 0, 0), at, -mass * at.x));
    inertia->y = vec3_add(inertia->y, vec3_add_scaled(vec3(0, square, 0), at, -mass * at.y));
    inertia->z = vec3_add(inertia->z, vec3_add_scaled(vec3(0, 0, square), at, -mass * at.z));
}

// Links on fixed joints are parts of the body above them.
static void add_masses(MassSum *sum, const UrdfLink *link, Pose pose) {
    Pose centre = pose_mul(pose, link->centre);
    Affine out = pose_map((Pose){.rotation = centre.rotation});
    Affine in = pose_map((Pose){.rotation = quat_inverse(centre.rotation)});
    Affine own = affine_mul(&link->inertia, &in);
    own = affine_mul(&out, &own);
    add_point_mass(&own, centre.position, link->mass);
    sum->mass += link->mass;
    sum->inertia = (Affine){vec3_add(sum->inertia.x, own.x), vec3_add(sum->inertia.y, own.y),
                            vec3_add(sum->inertia.z, own.z),
                            vec3_add_scaled(sum->inertia.origin, centre.position, link->mass)};
    for (const UrdfLink *child = link->first_child; child; child = child->next_sibling) {
        if (child->joint->kind == URDF_FIXED) {
            add_masses(sum, child, pose_mul(pose, child->joint->pose));
        }
    }
}

static void make_body(const RobotMaker *maker, const UrdfLink *link, Actor *actor) {
    World *world = maker->world;
    if (!link->joint && maker->is_fixed) {
        make_setting(world, actor, "body", "FIXED");
        return;
    }
    MassSum sum = {0};
    add_masses(&sum, link, POSE_IDENTITY);
    double mass = greater(sum.mass, LEAST_MASS);
    Vec3 centre = vec3_scale(sum.inertia.origin, sum.mass > 0 ? 1 / sum.mass : 0);
    Affine inertia = sum.inertia;
    add_point_mass(&inertia, centre, -sum.mass);
    Vec3 own = vec3(inertia.x.x, inertia.y.y, inertia.z.z);
    if (lesser(own.x, lesser(own.y, own.z)) < LEAST_SPREAD * mass) {
        own = vec3_add_scaled(own, vec3(1, 1, 1), LEAST_SPREAD * mass);
    }
    inertia.x.x = own.x;
    inertia.y.y = own.y;
    inertia.z.z = own.z;
    if (!(own.x * own.y > inertia.x.y * inertia.x.y && affine_determinant(&inertia) > 0)) {
        world_fail(world, "'%s', line %d: the inertia of the link '%s' is negative about some axis",
                   maker->path, link->line, link->name);
    }
    Actor *body = make_setting(world, actor, "body", "RIGID");
    set_value(world, body, "mass", value_number(mass));
    set_number(world, body, "restitution", 0);
    set_number(world, body, "friction", 0.8);
    set_number(world, body, "drag", 0);
    set_vec(world, body, "mass_center", centre);
    set_vec(world, body, "inertia", own);
    set_vec(world, body, "inertia_products", vec3(inertia.x.y, inertia.x.z, inertia.y.z));
}

static void make_link(RobotMaker *maker, const UrdfLink *link, const Actor *parent) {
    World *world = maker->world;
    Actor *actor = actor_new(world, link->name);
    actor->constructor = &link_constructor;
    place(world, actor, parent, link->joint ? link->joint->pose : POSE_IDENTITY);
    if (link->joint) {
        actor->alias = link->joint->name;
        make_joint(maker, link->joint, actor);
    }
    if (maker->is_dynamic && (!link->joint || link->joint->kind != URDF_FIXED)) {
        make_body(maker, link, actor);
    }
    make_shapes(maker, link, actor);
    for (const UrdfLink *child = link->first_child; child; child = child->next_sibling) {
        make_link(maker, child, actor);
    }
}

static void follow_leader(World *world, const Motion *motion, double seconds, Value *out) {
    (void)seconds;
    Actor *actor = actor_of(world, motion->actor), *leader = joint_leader(world, actor);
    ActorJoint own, leading;
    if (leader && actor_joint(world, actor, &own) && actor_joint(world, leader, &leading)) {
        JointValue value = joint_read(world, leader, &leading);
        value.amount = actor_number(world, actor, "joint_ratio") * value.amount +
                       actor_number(world, actor, "joint_offset");
        out->number = joint_attribute_value(&own.joint, value).x;
    }
}

// Without a body, a mimic joint's value is a motion that never ends. Each instance has its own.
static void actor_appeared(World *world, void *state, Actor *actor) {
    (void)state;
    ActorJoint joint;
    if (actor_kind(actor) != &link_kind || !*actor_text(world, actor, "joint_leader") ||
        actor_actor(world, actor, "body") || !actor_joint(world, actor, &joint)) {
        return;
    }
    Motion *motion = actor->data = HEAP_NEW(world->heap, Motion);
    *motion = (Motion){.curve = follow_leader,
                       .actor = actor->handle,
                       .attribute = joint.attribute,
                       .began = world->settings.start,
                       .paused_at = TICK_NEVER};
    actor_take_over(world, actor, joint.attribute)->motions[0] = motion;
}

static const Module robots_module = {.state_size = sizeof(Robots),
                                     .actor_appeared = actor_appeared};

static void make_robot(World *world, Actor *whole) {
    Robots *robots = world_module(world, &robots_module);
    RobotMaker maker = {world, heap_format(world->heap, "%s", actor_text(world, whole, "file")),
                        actor_bool(world, whole, "dynamic"), actor_bool(world, whole, "fixed"),
                        false};
    Urdf *robot = map_get(&robots->files, maker.path);
    maker.has_warned = robot != NULL;
    if (!robot) {
        Buffer file = file_read(world->heap, maker.path, MAX_URDF_BYTES);
        robot = urdf_parse(world->heap, maker.path, buffer_text(&file), file.count);
        heap_free(world->heap, file.items);
        map_put(world->heap, &robots->files, maker.path, robot);
    }
    Actor *before = world->scene->last;
    make_link(&maker, robot->root, whole);
    for (Actor *part = before->next; part; part = part->next) {
        actor_appear(world, part);
    }
}

static const Kind robot_kind = {.appear = make_robot};

static const char *const robot_parts[] = {"BOX",   "SPHERE", "CYLINDER", "CAPSULE",
                                          "MESH",  "HINGE",  "SLIDER",   "PLANAR",
                                          "RIGID", "FIXED",  "texture",  NULL};

static const Builtin entries[] = {
    {"ROBOT(path file, bool dynamic = FALSE, bool fixed = TRUE, bool self_collision = FALSE)",
     "A robot from a URDF file; `child` finds its links by their names or their joints'.",
     .kind = &robot_kind, .uses = robot_parts},
};
const BuiltinTable robot_builtins = {"Importing", entries, COUNT_OF(entries), &robots_module};
