#include "runtime/base/random.h"
#include "runtime/geometry/basic.h"
#include "runtime/physics/broad_phase.h"
#include "runtime/physics/moments.h"
#include "tests/support/support.h"

static Vec3 random_point(Random *random, double reach) {
    Vec3 point;
    point.x = random_between(random, -reach, reach);
    point.y = random_between(random, -reach, reach);
    point.z = random_between(random, -reach, reach);
    return point;
}

static Mesh *mesh_of_kind(Heap *heap, ColliderKind kind) {
    switch (kind) {
    case COLLIDER_SPHERE:
        return mesh_sphere(heap, 0.5, 96);
    case COLLIDER_BOX:
        return mesh_box(heap, vec3(1, 2, 0.5));
    case COLLIDER_PLANE:
        return mesh_plane(heap, 1, 2);
    case COLLIDER_CYLINDER:
        return mesh_cylinder(heap, 0.5, 1.5, 96);
    default:
        return mesh_capsule(heap, 0.5, 2, 96);
    }
}

// The formulas and the triangles are separate code, so each checks the other.
START_TEST(a_simple_shape_agrees_with_its_mesh) {
    Heap heap = heap_open(&system_allocator);
    Random random = random_stream(1, "points");
    Mesh *mesh = mesh_of_kind(&heap, _i);
    Collider simple = collider_simple(_i, mesh->bounds.max);
    Collider faces = collider_of_mesh(&heap, mesh, &AFFINE_IDENTITY);
    for (int i = 0; i < 40; i++) {
        Vec3 point = random_point(&random, 1.2), normal;
        assert_near(fabs(collider_distance(&simple, 0, point, &normal)),
                    collider_nearest(&faces, point, 5, &normal), 1e-3);
    }
    Pose pose = {{1, 2, 3}, quat_from_degrees(vec3(10, 20, 30))};
    Moments by_formula = {0}, by_faces = {0};
    moments_add(&by_formula, &simple, pose);
    moments_add(&by_faces, &faces, pose);
    Affine a = moments_inertia(&by_formula, 2), b = moments_inertia(&by_faces, 2);
    assert_vec3_near(a.x, b.x, 2e-3);
    assert_vec3_near(a.y, b.y, 2e-3);
    assert_vec3_near(b.origin, pose.position, 1e-6);
    heap_close(&heap);
}
END_TEST

START_TEST(a_box_has_the_textbook_inertia) {
    Collider box = collider_simple(COLLIDER_BOX, vec3(0.5, 1, 1.5));
    Moments moments = {0};
    moments_add(&moments, &box, POSE_IDENTITY);
    Affine inertia = moments_inertia(&moments, 12);
    assert_vec3_near(vec3(inertia.x.x, inertia.y.y, inertia.z.z), vec3(13, 10, 5), 1e-4);
}
END_TEST

START_TEST(a_cast_ends_on_the_surface) {
    Random random = random_stream(2, "casts");
    Collider collider = collider_simple(_i, vec3(0.5, _i == COLLIDER_PLANE ? 0 : 0.8, 0.5));
    for (int i = 0; i < 200; i++) {
        Vec3 from = vec3_scale(vec3_unit(random_point(&random, 1)), 3), normal;
        Vec3 to = vec3_scale(from, -50);
        Vec3 hit = vec3_lerp(from, to, collider_cast(&collider, 0, from, to, 0.1));
        assert_near(collider_distance(&collider, 0, hit, &normal), 0.1, 1e-9);
        ck_assert_double_gt(vec3_dot(hit, from), 0);
        ck_assert(isinf(collider_cast(&collider, 0, from, vec3_scale(from, 2), 0.1)));
    }
}
END_TEST

static void add_pair(void *context, uint32_t a, uint32_t b) {
    *(uint64_t *)context += hash_combine(a, b);
}

START_TEST(the_sweep_finds_the_pairs_that_brute_force_does) {
    Heap heap = heap_open(&system_allocator);
    Random random = random_stream(3, "boxes");
    BroadPhaseBoxes boxes = {0};
    uint64_t wanted = 0, found = 0;
    for (uint32_t i = 0; i < 300; i++) {
        Vec3 centre = random_point(&random, 3);
        BroadPhaseBox box = {bounds_of_path(centre, centre, random_unit(&random)), i, i % 3 == 0};
        ARRAY_EACH (BroadPhaseBox, other, boxes) {
            if (bounds_meet(&box.bounds, &other->bounds) && !(box.passive && other->passive)) {
                add_pair(&wanted, other->id, i);
            }
        }
        ARRAY_PUSH(&heap, boxes, box);
    }
    broad_phase_pairs(&boxes, add_pair, &found);
    ck_assert(wanted != 0 && found == wanted);
    heap_close(&heap);
}
END_TEST

Suite *collider_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("collider", &tests);
    tcase_add_loop_test(tests, a_simple_shape_agrees_with_its_mesh, 0, COLLIDER_MESH);
    tcase_add_test(tests, a_box_has_the_textbook_inertia);
    tcase_add_loop_test(tests, a_cast_ends_on_the_surface, 0, COLLIDER_MESH);
    tcase_add_test(tests, the_sweep_finds_the_pairs_that_brute_force_does);
    return suite;
}
