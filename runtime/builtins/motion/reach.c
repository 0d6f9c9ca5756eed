// reach and track. A pose is a function of the time and the scene alone, never of the pose last
// asked for, so the frame rate cannot change it.
#include "runtime/base/elementary.h"
#include "runtime/builtins/motion/ease.h"
#include "runtime/builtins/motion/ensemble.h"
#include "runtime/builtins/motion/limb.h"
#include "runtime/builtins/motion/player.h"
#include "runtime/motion/trajectory.h"

enum { WAY_STEPS = 64 };

// How often `track` takes its present pose as the one to start from.
#define TRACKING_TICKS (TICKS_PER_SECOND / 60)

// A link that a clip moves under the reach.
typedef struct {
    int link;
    Value actor;
    Affine to_parent; // its offset, less its mount
} PlayedLink;

typedef struct {
    ARRAY(PlayedLink) played;
    Trajectory way;    // of no steps while tracking
    Affine top_mount;  // against its parent, at the start
    Value top, target; // the target is NONE for a fixed point
    Ease *ease;
    double duration;
} Reaching;

// The `position` and `rotation` of a simulated link turn with its joint, and so no longer tell.
static Affine present_mount(World *world, const Reaching *reach, Actor *top) {
    if (top && top->joint_is_simulated) {
        Affine above = actor_parent_to_world(world, top);
        return affine_mul(&above, &reach->top_mount);
    }
    return top ? limb_mount(world, top) : reach->way.chain.links[0].offset;
}

static void follow_goal(World *world, const Reaching *reach, const ChainGoal *goal,
                        ChainPose *pose) {
    if (!reach->played.count) {
        chain_follow(&reach->way.chain, goal, pose);
        return;
    }
    Chain chain = reach->way.chain;
    ARRAY_EACH (const PlayedLink, played, reach->played) {
        Actor *bone = actor_find(world, played->actor);
        if (bone) {
            Affine mount = limb_local_mount(world, bone);
            chain.links[played->link].offset = affine_mul(&played->to_parent, &mount);
        }
    }
    chain_follow(&chain, goal, pose);
}

static void note_played_links(World *world, Heap *heap, const Limb *limb, Reaching *reach) {
    for (int i = 1; i < limb->chain.count; i++) {
        Affine offset;
        if (bone_offset(world, limb->actors[i], &offset)) {
            Affine mount = limb_local_mount(world, limb->actors[i]);
            mount = actor_invert(world, limb->actors[i], &mount);
            ARRAY_PUSH(heap, reach->played,
                       (PlayedLink){i, limb->actors[i]->handle,
                                    affine_mul(&limb->chain.links[i].offset, &mount)});
        }
    }
}

static void perform_reach(World *world, Ensemble *ensemble, double seconds) {
    const Reaching *reach = ensemble->data;
    double share =
        reach->way.steps && seconds < reach->duration ? reach->ease(seconds / reach->duration) : 1;
    ChainPose pose;
    trajectory_pose(&reach->way, share, &pose);

    // Whatever the limb's root and the target have moved since the start is made up on the spot.
    Actor *top = actor_find(world, reach->top);
    Actor *target = actor_find(world, reach->target);
    Affine mount = present_mount(world, reach, top);
    Affine from_world = actor_invert(world, top, &mount);
    Affine to_start = affine_mul(&reach->way.chain.links[0].offset, &from_world);
    Vec3 aim = affine_point(&to_start, target ? actor_to_world(world, target).origin
                                              : reach->way.goal.position);
    Vec3 drift = vec3_sub(aim, reach->way.goal.position);
    Quat swivel = affine_rotation(&to_start);
    if (!reach->way.steps || reach->played.count ||
        vec3_length(drift) + vec3_length(quat_to_turn(swivel)) > 1e-9) {
        Affine tip = chain_tip(&reach->way.chain, &pose);
        double closing =
            portable_pow(share, 8); // near the end, the goal itself takes over from the plan
        ChainGoal goal = reach->way.goal;
        goal.position = vec3_lerp(vec3_add_scaled(tip.origin, drift, share), aim, closing);
        Quat carried = quat_mul(quat_slerp(QUAT_IDENTITY, swivel, share), affine_rotation(&tip));
        goal.rotation = quat_slerp(carried, quat_mul(swivel, goal.rotation), closing);
        goal.pole = vec3_lerp(chain_middle(&reach->way.chain, &pose),
                              affine_point(&to_start, goal.pole), share);
        follow_goal(world, reach, &goal, &pose);
    }
    for (int i = 0; i < reach->way.chain.count; i++) {
        ensemble->parts[i] =
            joint_attribute_value(&reach->way.chain.links[i].joint, pose.joints[i]);
    }
}

// A target may yet come within reach if it moves, or if what carries the limb does.
static bool stays_put(World *world, Actor *target) {
    Observer observer = {.horizon = TICK_NEVER}, *outer = world->observer;
    scene_observe(world, &observer);
    if (target) {
        actor_to_world(world, target);
    }
    scene_observe(world, outer);
    bool stays = !observer.continuous;
    observer_reset(world, &observer);
    return stays;
}

static void report_shortfall(World *world, const Reaching *reach, const Actor *tip) {
    Shortfall found = trajectory_shortfall(&reach->way);
    if (!stays_put(world, actor_find(world, reach->target)) ||
        !stays_put(world, actor_of(world, reach->top)->parent)) {
        return;
    }
    if (found.miss > 0.01 * found.length + 1e-4) {
        world_warn(world, "'%s' cannot reach its target, and ends %.3g m from it", tip->name,
                   found.miss);
    } else if (found.twist > radians(2)) {
        world_warn(world,
                   "'%s' cannot take that rotation at its target, and ends %.0f degrees from it",
                   tip->name, degrees(found.twist));
    } else if (reach->duration > 0 && found.tilt > radians(10)) {
        world_warn(
            world,
            "'%s' cannot keep its rotation on the way, and tilts by up to %.0f degrees; reach "
            "through points in between",
            tip->name, degrees(found.tilt));
    } else if (reach->duration > 0 && reach->way.steps == 1 &&
               found.stray > 0.05 * found.length + 1e-4) {
        world_warn(world,
                   "'%s' cannot go in a straight line, and strays by up to %.3g m; reach through "
                   "points in between",
                   tip->name, found.stray);
    }
}

// Takes the rotation, the pole and the base from the call, and sets the limb going.
static void begin_reach(Call *call, Task *task, Tick duration, Actor *tip, Reaching wanted) {
    World *world = call->world;
    wanted.way.goal.has_rotation = !skip_none(call, 3);
    wanted.way.goal.rotation =
        wanted.way.goal.has_rotation ? quat_from_degrees(take_vec(call)) : QUAT_IDENTITY;
    wanted.way.goal.has_pole = !skip_none(call, 3);
    wanted.way.goal.pole = wanted.way.goal.has_pole ? take_vec(call) : vec3(0, 0, 0);
    Limb limb;
    limb_read(world, tip, skip_none(call, 1) ? NULL : take_actor(call), &limb);
    // A target that the limb itself carries would run ahead of it for ever.
    for (Actor *above = actor_find(world, wanted.target); above;
         above = actor_parent(world, above)) {
        wanted.target = above == limb.actors[0] ? VALUE_NONE : wanted.target;
    }

    Heap *storage = heap_scratch(world->heap);
    Reaching *reach = heap_copy(storage, &wanted, 1, sizeof wanted);
    reach->way.chain = limb.chain;
    note_played_links(world, storage, &limb, reach);
    reach->top = limb.actors[0]->handle;
    Affine above = actor_parent_to_world(world, limb.actors[0]);
    above = actor_invert(world, limb.actors[0], &above);
    reach->top_mount = affine_mul(&above, &limb.chain.links[0].offset);
    reach->duration = tick_to_seconds(duration);
    trajectory_plan(storage, &reach->way, &limb.pose, reach->duration == 0);
    if (reach->way.steps) {
        report_shortfall(world, reach, tip);
    }
    Ensemble *ensemble =
        ensemble_begin(task, duration, perform_reach, storage, reach, limb.chain.count);
    for (int i = 0; i < limb.chain.count; i++) {
        ensemble_join(world, ensemble, limb.actors[i], limb.attributes[i]);
    }
}

static void reach_for(Call *call, Actor *tip, Vec3 position, Value target) {
    Tick duration = duration_from_seconds(call->world, take_number(call));
    Reaching wanted = {.way.goal.position = position, .target = target, .way.steps = WAY_STEPS};
    wanted.ease = ease_named(call->world, take_text(call));
    begin_reach(call, task_wait(call->world, duration), duration, tip, wanted);
}

static void reach_point(Call *call) {
    Actor *tip = take_actor(call);
    reach_for(call, tip, take_vec(call), VALUE_NONE);
}

static void reach_actor(Call *call) {
    Actor *tip = take_actor(call);
    Actor *target = take_actor(call);
    reach_for(call, tip, actor_to_world(call->world, target).origin, target->handle);
}

static void track(Call *call) {
    World *world = call->world;
    Actor *tip = take_actor(call);
    Actor *target = take_actor(call);
    // The call repeats with these same slots, so the time left is counted down in its own.
    Value *over = call->next++;
    Tick left = value_is_none(*over) ? TICK_NEVER : duration_from_seconds(world, over->number);
    Tick duration = tick_min(left, TRACKING_TICKS);
    if (!value_is_none(*over)) {
        over->number = tick_to_seconds(left - duration);
    }
    Task *task =
        left > duration ? task_wait_and_repeat(world, duration) : task_wait(world, duration);
    Reaching wanted = {.way.goal.position = actor_to_world(world, target).origin,
                       .target = target->handle};
    begin_reach(call, task, duration, tip, wanted);
}

#define GOAL_PARAMETERS "vec rotation = NONE, point pole = NONE, actor base = NONE)"
#define REACH_EFFECTS (EFFECT_SCENE | EFFECT_CHANGES | EFFECT_WAITS)

static const Builtin entries[] = {
    {"reach(actor tip, vec target, number over = 1, text ease = \"smooth\", " GOAL_PARAMETERS,
     "Brings the tip as near to a point of the world as the joints above it allow.",
     .call = reach_point, .effects = REACH_EFFECTS, TRIED, DELAY(2)},
    {"reach(actor tip, actor target, number over = 1, text ease = \"smooth\", " GOAL_PARAMETERS,
     "Brings the tip to an actor, wherever that moves meanwhile.", .call = reach_actor,
     .effects = REACH_EFFECTS, TRIED, DELAY(2)},
    {"track(actor tip, actor target, number over = NONE, " GOAL_PARAMETERS,
     "Keeps the tip on an actor for a time, or until the task is stopped.", .call = track,
     .effects = REACH_EFFECTS, TRIED, DELAY(2)},
};
const BuiltinTable reach_builtins = {"Inverse kinematics", entries, COUNT_OF(entries), NULL};
