#include "runtime/base/random.h"
#include "runtime/geometry/basic.h"
#include "runtime/physics/rigid.h"
#include "tests/support/support.h"

#include <pthread.h>

typedef struct {
    int steps;
    uint64_t hash;
    double lowest;
} Tumble;

static RigidBody *add_body(RigidWorld *world, Solid *solid, Vec3 position) {
    RigidBody *body = rigid_body_new(world);
    Moments moments = {0};
    moments_add(&moments, &solid->collider, POSE_IDENTITY);
    solid->serial = 1 + world->bodies.count;
    body->mass = 1;
    body->friction = 0.5;
    body->inertia = moments_inertia(&moments, 1);
    body->start.pose = (Pose){position, quat_from_degrees(vec3_scale(position, 40))};
    ARRAY_PUSH(world->heap, body->parts, (RigidPart){solid, POSE_IDENTITY});
    ARRAY_PUSH(world->heap, world->bodies, body);
    return body;
}

// Jointed pairs fall in a heap, which takes ODE through its mesh caches.
static void tumble(Heap *heap, void *context) {
    Tumble *run = context;
    RigidWorld *world = rigid_world_new(heap);
    Surroundings around = {.gravity = {0, -9.81, 0}, .span = world->usual_span = 1. / 240};
    Solid *floor = solid_simple(heap, COLLIDER_PLANE, vec3(9, 0, 9));
    ARRAY_PUSH(heap, around.obstacles,
               obstacle_make(&floor->collider, POSE_IDENTITY, POSE_IDENTITY, 1, vec3(0, 0, 0)));
    around.obstacles.items->solid = floor;
    Mesh *cone = mesh_cone(heap, 0.2, 0.4, 6);
    for (int i = 0; i < 2; i++) {
        Vec3 at = vec3(0, 0.35 + 0.6 * i, 0);
        RigidBody *box = add_body(world, solid_simple(heap, COLLIDER_BOX, vec3(0.2, 0.2, 0.2)), at);
        at.x = 0.6;
        RigidBody *other = add_body(world, solid_of_mesh(heap, cone, &AFFINE_IDENTITY), at);
        RigidLink *link = rigid_link_new(world);
        link->kind = LINK_BALL;
        link->body = box;
        link->base = other;
        rigid_link_fasten(link, vec3(0.3, at.y, 0));
        ARRAY_PUSH(heap, world->links, link);
    }
    for (int step = 0; step < run->steps; step++) {
        rigid_commit(world, rigid_step(world, &around));
    }
    run->lowest = INFINITY;
    ARRAY_EACH (RigidBody *, body, world->bodies) {
        run->hash = hash_combine(run->hash, hash_bytes(&(*body)->start, sizeof(RigidState)));
        run->lowest = lesser(run->lowest, (*body)->start.pose.position.y);
    }
}

static void *tumble_alone(void *context) {
    Heap heap = heap_open(&system_allocator);
    tumble(&heap, context);
    heap_close(&heap);
    return NULL;
}

START_TEST(worlds_on_threads_run_as_one_alone_does) {
    Tumble alone = {.steps = 200}, runs[3] = {alone, alone, alone};
    pthread_t threads[COUNT_OF(runs)];
    tumble_alone(&alone);
    assert_near(alone.lowest, 0.15, 0.1);
    for (size_t i = 0; i < COUNT_OF(runs); i++) {
        ck_assert_int_eq(pthread_create(&threads[i], NULL, tumble_alone, &runs[i]), 0);
    }
    for (size_t i = 0; i < COUNT_OF(runs); i++) {
        pthread_join(threads[i], NULL);
        ck_assert_uint_eq(runs[i].hash, alone.hash);
    }
}
END_TEST

START_TEST(lack_of_memory_leaves_ode_usable) {
    fail_each_allocation(tumble, &(Tumble){.steps = 45});
}
END_TEST

Suite *rigid_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("rigid", &tests);
    tcase_add_test(tests, worlds_on_threads_run_as_one_alone_does);
    tcase_add_test(tests, lack_of_memory_leaves_ode_usable);
    return suite;
}
