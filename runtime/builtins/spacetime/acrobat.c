// jump() and swing(): the multibody's optimiser, put to work on jointed actors.
#include "runtime/builtins/motion/ensemble.h"
#include "runtime/builtins/motion/limb.h"
#include "runtime/builtins/physics/physics.h"
#include "runtime/motion/spacetime/manoeuvre.h"

// Of a shape's box, in kilograms a cubic metre, where no link_mass is given.
#define DEFAULT_DENSITY 500

typedef struct {
    Actor *actor; // used only until the motions have begun
    AttributeId attribute;
    Joint joint;
    int link;     // a ball takes three from here: about z, y and x
    double scale; // world metres to one of a slider's own
} AcrobatMember;

typedef struct {
    Multibody multibody;
    ManoeuvreTask task;
    AcrobatMember members[MULTIBODY_MAX_JOINTS];
    int member_count;
    Manoeuvre *manoeuvre;
    Affine from_world; // into the space of a jumper's position
} Acrobat;

static Affine rigid_part(const Affine *map) {
    return affine_from_parts(map->origin, affine_rotation(map), vec3(1, 1, 1));
}

static Affine link_from_world(World *world, const Acrobat *acrobat, Actor *actor, int link) {
    Affine spaces[MULTIBODY_MAX_LINKS];
    multibody_place(&acrobat->multibody, acrobat->task.start, spaces);
    return actor_invert(world, actor, &spaces[link]);
}

static void set_amounts(const AcrobatMember *member, JointValue value, double *amounts) {
    if (member->joint.kind != JOINT_BALL) {
        amounts[member->link] = value.amount * member->scale;
        return;
    }
    Vec3 angles = quat_to_degrees(value.turn);
    amounts[member->link] = radians(angles.z);
    amounts[member->link + 1] = radians(angles.y);
    amounts[member->link + 2] = radians(angles.x);
}

// Returns the link that carries the actor.
static int add_joint(World *world, Acrobat *acrobat, Actor *actor, const ActorJoint *joint,
                     int parent) {
    Multibody *multibody = &acrobat->multibody;
    int freedoms = joint->joint.kind == JOINT_BALL ? 3 : 1;
    if (multibody->count + freedoms > MULTIBODY_MAX_LINKS) {
        world_fail(world, "the figure has over %d freedoms; a ball joint counts as three",
                   MULTIBODY_MAX_JOINTS);
    }
    Affine mount = limb_mount(world, actor);
    Affine from_world = link_from_world(world, acrobat, actor, parent);
    Affine offset = rigid_part(&mount);
    offset = affine_mul(&from_world, &offset);
    AcrobatMember *member = &acrobat->members[acrobat->member_count++];
    *member = (AcrobatMember){actor, joint->attribute, joint->joint, multibody->count, 1};
    if (joint->joint.kind == JOINT_SLIDER) {
        member->scale = vec3_length(affine_direction(&mount, joint->joint.axis));
    }
    for (int i = 0; i < freedoms; i++) {
        Joint freedom = joint->joint;
        if (freedoms == 3) {
            freedom = (Joint){JOINT_HINGE, vec3(i == 2, i == 1, i == 0), -freedom.max, freedom.max};
        }
        freedom.min *= member->scale;
        freedom.max *= member->scale;
        parent = multibody_add_link(multibody, parent, i ? &AFFINE_IDENTITY : &offset, &freedom,
                                    joint->strength, actor->name);
    }
    set_amounts(member, joint_read(world, actor, joint), acrobat->task.start);
    set_amounts(member, joint_read(world, actor, joint), acrobat->task.end);
    return parent;
}

static void add_solid(World *world, Acrobat *acrobat, Actor *actor, int link) {
    Affine to_world = actor_to_world(world, actor);
    const Mesh *mesh = actor_mesh(world, actor);
    bool shaped = mesh && !bounds_is_empty(mesh->bounds);
    Bounds box = shaped ? mesh->bounds : (Bounds){0};
    Vec3 size = bounds_size(box);
    Value given = actor_value(world, actor, "link_mass");
    double mass = value_is_none(given) ? DEFAULT_DENSITY * size.x * size.y * size.z *
                                             fabs(affine_determinant(&to_world))
                                       : given.number;
    if (mass < 0) {
        world_fail(world, "'%s' has a link_mass of %g, which is negative", actor->name, mass);
    }
    if (shaped || mass > 0) {
        Affine map = link_from_world(world, acrobat, actor, link);
        map = affine_mul(&map, &to_world);
        multibody_add_solid(&acrobat->multibody, link, &map, box, mass);
    }
}

static bool in_limb(const Limb *limb, const Actor *actor) {
    for (int i = 0; i < limb->chain.count; i++) {
        if (limb->actors[i] == actor) {
            return true;
        }
    }
    return false;
}

// Adds an actor with all below it. With a limb, joints outside it count as stiff.
static void add_actor(World *world, Acrobat *acrobat, Actor *actor, int link, const Limb *limb) {
    ActorJoint joint;
    if (actor_joint(world, actor, &joint) && (!limb || in_limb(limb, actor))) {
        link = add_joint(world, acrobat, actor, &joint, link);
    }
    add_solid(world, acrobat, actor, link);
    for (Actor *child = actor->first_child; child; child = child->next_sibling) {
        add_actor(world, acrobat, child, link, limb);
    }
}

static void perform_manoeuvre(World *world, Ensemble *ensemble, double seconds) {
    (void)world;
    const Acrobat *acrobat = ensemble->data;
    double amounts[MULTIBODY_MAX_LINKS];
    manoeuvre_at(acrobat->manoeuvre, seconds, amounts);
    Vec3 *part = ensemble->parts;
    for (int i = 0; i < acrobat->member_count; i++) {
        const AcrobatMember *member = &acrobat->members[i];
        const double *own = amounts + member->link;
        *part++ = member->joint.kind == JOINT_BALL
                      ? vec3(degrees(own[2]), degrees(own[1]), degrees(own[0]))
                      : joint_attribute_value(&member->joint,
                                              (JointValue){.amount = own[0] / member->scale});
    }
    if (acrobat->task.flight > 0) {
        Affine spaces[MULTIBODY_MAX_LINKS];
        multibody_place(&acrobat->multibody, amounts, spaces);
        Affine local = affine_mul(&acrobat->from_world, &spaces[MULTIBODY_BASE]);
        part[0] = local.origin;
        part[1] = quat_to_degrees(affine_rotation(&local));
    }
}

static Acrobat *acrobat_new(World *world, Heap *storage, const Affine *base, const char *name,
                            Tick duration) {
    if (duration == 0) {
        world_fail(world, "a figure takes time to move: 'over' must be more than 0");
    }
    Acrobat *acrobat = HEAP_NEW(storage, Acrobat);
    multibody_start(&acrobat->multibody, base->origin, affine_rotation(base), name);
    acrobat->task.multibody = &acrobat->multibody;
    acrobat->task.gravity = physics_gravity(world);
    acrobat->task.duration = tick_to_seconds(duration);
    return acrobat;
}

static Ensemble *set_going(World *world, Heap *storage, Acrobat *acrobat, Tick duration) {
    if (!(multibody_mass(&acrobat->multibody) > 0)) {
        world_fail(world, "'%s' has no mass; give its parts shapes or a link_mass",
                   acrobat->multibody.links[MULTIBODY_BASE].name);
    }
    acrobat->manoeuvre = manoeuvre_plan(storage, &acrobat->task);
    Ensemble *ensemble = ensemble_begin(task_wait(world, duration), duration, perform_manoeuvre,
                                        storage, acrobat, acrobat->member_count + 2);
    for (int i = 0; i < acrobat->member_count; i++) {
        ensemble_join(world, ensemble, acrobat->members[i].actor, acrobat->members[i].attribute);
    }
    return ensemble;
}

static double take_weight(Call *call, const char *name) {
    double weight = take_number(call);
    if (weight < 0) {
        world_fail(call->world, "%s is %g, but cannot be negative", name, weight);
    }
    return weight;
}

static void jump(Call *call) {
    World *world = call->world;
    Actor *base = take_actor(call);
    Affine above = actor_parent_to_world(world, base);
    Affine place = actor_to_world(world, base);
    Vec3 leap = vec3_sub(affine_point(&above, take_vec(call)), place.origin);
    Tick duration = duration_from_seconds(world, take_number(call));
    Heap *storage = heap_scratch(world->heap);
    Acrobat *acrobat = acrobat_new(world, storage, &place, base->name, duration);
    acrobat->from_world = actor_invert(world, base, &above);
    ManoeuvreTask *task = &acrobat->task;
    task->flight = skip_none(call, 1) ? 0.3 * task->duration : take_number(call);
    if (task->flight < 0.1 * task->duration || task->flight > 0.8 * task->duration) {
        world_fail(world, "a flight of %g s must be from a tenth to four fifths of the jump's %g s",
                   task->flight, task->duration);
    }
    Vec3 turn = vec3_scale(take_vec(call), radians(1));
    const double end[MULTIBODY_BASE_FREEDOMS] = {leap.x, leap.y, leap.z, turn.z, turn.y, turn.x};
    for (int i = 0; i < MULTIBODY_BASE_FREEDOMS; i++) {
        task->end[i] = end[i];
    }
    task->friction = take_weight(call, "friction");
    task->softness = take_weight(call, "softness");
    task->poise = take_weight(call, "poise");

    if (actor_actor(world, base, "joint")) {
        world_fail(world, "'%s' has a joint; the actor that jumps is the figure's foot",
                   base->name);
    }
    add_actor(world, acrobat, base, MULTIBODY_BASE, NULL);
    if (acrobat->member_count == 0) {
        world_fail(world, "'%s' has no joints below it to jump with", base->name);
    }
    if (bounds_is_empty(acrobat->multibody.links[MULTIBODY_BASE].bounds)) {
        world_fail(world, "'%s' has no shape to stand on", base->name);
    }
    Ensemble *ensemble = set_going(world, storage, acrobat, duration);
    ensemble_join(world, ensemble, base, ATTRIBUTE_POSITION);
    ensemble_join(world, ensemble, base, ATTRIBUTE_ROTATION);
}

static void swing(Call *call) {
    World *world = call->world;
    Actor *tip = take_actor(call);
    ChainGoal goal = {.position = take_vec(call)};
    Tick duration = duration_from_seconds(world, take_number(call));
    double poise = take_weight(call, "poise");
    Limb limb;
    limb_read(world, tip, skip_none(call, 1) ? NULL : take_actor(call), &limb);
    Heap *storage = heap_scratch(world->heap);
    Acrobat *acrobat =
        acrobat_new(world, storage, &limb.chain.links[0].offset, limb.actors[0]->name, duration);
    acrobat->task.poise = poise;
    add_actor(world, acrobat, limb.actors[0], MULTIBODY_BASE, &limb);
    chain_search(&limb.chain, &goal, &limb.pose);
    for (int i = 0; i < limb.chain.count; i++) {
        set_amounts(&acrobat->members[i], limb.pose.joints[i], acrobat->task.end);
    }
    set_going(world, storage, acrobat, duration);
}

#define ACROBAT_EFFECTS (EFFECT_SCENE | EFFECT_CHANGES | EFFECT_WAITS)

static const Builtin entries[] = {
    {"number link_mass = NONE", "The kilograms that jump and swing take the actor to weigh.",
     .call = NULL},
    {"jump(actor foot, vec to, number over = 1.6, number flight = NONE, vec turn = (0, 0, 0), "
     "number friction = 1, number softness = 1, number poise = 0.1)",
     "Makes a jointed figure leap from its foot to a place, with the least effort.", .call = jump,
     .effects = ACROBAT_EFFECTS, TRIED, DELAY(2)},
    {"swing(actor tip, point target, number over = 1, number poise = 0.1, actor base = NONE)",
     "Brings the tip to a point of the world with the least torque in the joints above it.",
     .call = swing, .effects = ACROBAT_EFFECTS, TRIED, DELAY(2)},
};
const BuiltinTable acrobat_builtins = {"Space-time figures", entries, COUNT_OF(entries), NULL};
