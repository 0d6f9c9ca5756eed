// Random jointed trees, with damping and springs, fall as they do in MuJoCo.
#include "runtime/base/random.h"
#include "runtime/physics/rigid.h"
#include "tests/support/support.h"

#include <mujoco/mujoco.h>
#include <stdio.h>

enum { MOST_BODIES = 8, STEPS = 500, PEER_STEPS = 2500 };
#define SECONDS 0.5

typedef struct {
    Heap *heap;
    Random random;
    RigidWorld *world;
    Buffer model;
} Planting;

static double between(Planting *planting, double low, double high) {
    return random_between(&planting->random, low, high);
}

static Vec3 within(Planting *planting, double low, double high) {
    double x = between(planting, low, high), y = between(planting, low, high);
    return vec3(x, y, between(planting, low, high));
}

static void write_vec(Planting *planting, const char *name, Vec3 v) {
    buffer_printf(planting->heap, &planting->model, " %s='%.17g %.17g %.17g'", name, v.x, v.y, v.z);
}

static void add_joint(Planting *planting, RigidBody *body, RigidBody *base) {
    static const char *const types[] = {"hinge", "slide", "ball"};
    static const LinkKind kinds[] = {LINK_HINGE, LINK_HINGE, LINK_SLIDER, LINK_BALL, LINK_WELD};
    RigidLink *link = rigid_link_new(planting->world);
    Vec3 axis = vec3_unit(within(planting, -1, 1)), anchor = within(planting, -0.3, 0.3);
    link->kind = kinds[(int)between(planting, 0, base ? 5 : 4)];
    link->body = body;
    link->base = base;
    link->axis = quat_rotate(body->start.pose.rotation, axis);
    link->drive.damping = greater(between(planting, -0.3, 0.3), 0);
    link->drive.stiffness = greater(between(planting, -5, 5), 0);
    rigid_link_fasten(link, pose_point(body->start.pose, anchor));
    ARRAY_PUSH(planting->heap, planting->world->links, link);
    if (link->kind != LINK_WELD) {
        buffer_printf(planting->heap, &planting->model,
                      "<joint type='%s' damping='%.17g' stiffness='%.17g'", types[link->kind],
                      link->drive.damping, link->drive.stiffness);
        write_vec(planting, "axis", axis);
        write_vec(planting, "pos", anchor);
        buffer_add(planting->heap, &planting->model, "/>");
    }
}

static void grow(Planting *planting, RigidBody *base, bool floats) {
    Heap *heap = planting->heap;
    RigidBody *body = rigid_body_new(planting->world);
    ARRAY_PUSH(heap, planting->world->bodies, body);
    Pose own = {.position = within(planting, -0.5, 0.5)};
    own.rotation = quat_from_degrees(within(planting, -180, 180));
    Vec3 moments = within(planting, 0.03, 0.06);
    body->start.pose = base ? pose_mul(base->start.pose, own) : own;
    body->mass = between(planting, 0.5, 3);
    body->inertia = (Affine){.x.x = moments.x, .y.y = moments.y, .z.z = moments.z};
    body->force = within(planting, -5, 5);
    Quat q = own.rotation;
    buffer_printf(heap, &planting->model, "<body quat='%.17g %.17g %.17g %.17g'", q.w, q.x, q.y,
                  q.z);
    write_vec(planting, "pos", own.position);
    buffer_printf(heap, &planting->model, "><inertial pos='0 0 0' mass='%.17g'", body->mass);
    write_vec(planting, "diaginertia", moments);
    buffer_add(heap, &planting->model, floats ? "/><freejoint/>" : "/>");
    if (!floats) {
        add_joint(planting, body, base);
    }
    for (int child = 0; child < 2; child++) {
        if (planting->world->bodies.count < MOST_BODIES &&
            (!base || between(planting, 0, 1) < 0.6)) {
            grow(planting, body, false);
        }
    }
    buffer_add(heap, &planting->model, "</body>");
}

START_TEST(a_random_tree_falls_as_in_mujoco) {
    Heap heap = heap_open(&system_allocator);
    Planting planting = {&heap, random_stream((uint64_t)_i, "tree"), rigid_world_new(&heap), {0}};
    RigidWorld *world = planting.world;
    buffer_printf(
        &heap, &planting.model,
        "<mujoco><option integrator='RK4' timestep='%.17g' gravity='0 -9.81 0'/><worldbody>",
        SECONDS / PEER_STEPS);
    grow(&planting, NULL, _i % 3 == 0);
    buffer_add(&heap, &planting.model, "</worldbody></mujoco>");
    char error[500] = "";
    const char *path = write_file(&heap, temporary_folder(&heap), "tree.xml", planting.model.items);
    mjModel *model = mj_loadXML(path, NULL, error, sizeof error);
    ck_assert_msg(model, "%s", error);
    mjData *data = mj_makeData(model);
    for (size_t i = 0; i < world->bodies.count; i++) {
        for (int axis = 0; axis < 3; axis++) {
            data->xfrc_applied[6 * (i + 1) + axis] =
                vec3_along(world->bodies.items[i]->force, axis);
        }
    }
    for (int step = 0; step < PEER_STEPS; step++) {
        mj_step(model, data);
    }
    mj_kinematics(model, data);

    Surroundings around = {.gravity = {0, -9.81, 0}, .span = world->usual_span = SECONDS / STEPS};
    for (int step = 0; step < STEPS; step++) {
        rigid_commit(world, rigid_step(world, &around));
    }
    for (size_t i = 0; i < world->bodies.count; i++) {
        const double *p = data->xpos + 3 * (i + 1), *q = data->xquat + 4 * (i + 1);
        Pose pose = world->bodies.items[i]->start.pose;
        assert_vec3_near(pose.position, vec3(p[0], p[1], p[2]), 2e-4);
        assert_vec3_near(turn_between(pose.rotation, (Quat){q[0], q[1], q[2], q[3]}), vec3(0, 0, 0),
                         1e-3);
    }
    mj_deleteData(data);
    mj_deleteModel(model);
    mj_freeLastXML();
    heap_close(&heap);
}
END_TEST

Suite *peer_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("peer", &tests);
    tcase_add_loop_test(tests, a_random_tree_falls_as_in_mujoco, 0, 24);
    return suite;
}
