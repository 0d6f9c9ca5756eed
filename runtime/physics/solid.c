#include "runtime/physics/solid.h"

#include "runtime/physics/ode.h"

// ODE finds only overlaps, so its shapes are a little larger than ours, and never flat.
#define SKIN 1e-9

static void finalize(void *memory) {
    Solid *solid = memory;
    if (solid->geom) {
        dGeomDestroy(solid->geom);
    }
    if (solid->half_space) {
        dGeomDestroy(solid->half_space);
    }
    if (solid->triangles) {
        dGeomTriMeshDataDestroy(solid->triangles);
    }
    heap_close(&solid->storage);
}

Solid *solid_simple(Heap *heap, ColliderKind kind, Vec3 half) {
    Solid *solid = heap_alloc_finalized(heap, sizeof *solid, finalize);
    solid->storage = heap_open(heap->allocator);
    solid->storage.failures_to = heap;
    solid->collider = collider_simple(kind, half);
    return solid;
}

Solid *solid_of_mesh(Heap *heap, const Mesh *mesh, const Affine *stretch) {
    Solid *solid = solid_simple(heap, COLLIDER_MESH, vec3(0, 0, 0));
    solid->collider = collider_of_mesh(&solid->storage, mesh, stretch);
    return solid;
}

static dGeomID make_geom(Solid *solid) {
    const Collider *collider = &solid->collider;
    Vec3 half = bounds_grown(collider->bounds, SKIN).max;
    switch (collider->kind) {
    case COLLIDER_SPHERE:
        return dCreateSphere(NULL, half.x);
    case COLLIDER_CYLINDER:
        return dCreateCylinder(NULL, half.x, 2 * half.y);
    case COLLIDER_CAPSULE:
        return dCreateCapsule(NULL, half.x, 2 * greater(half.y - half.x, SKIN));
    case COLLIDER_MESH:
        solid->triangles = dGeomTriMeshDataCreate();
        dGeomTriMeshDataBuildDouble(solid->triangles, collider->vertices, sizeof(Vec3),
                                    (int)collider->vertex_count, collider->triangles,
                                    3 * (int)collider->triangle_count, sizeof *collider->triangles);
        return dCreateTriMesh(NULL, solid->triangles, NULL, NULL, NULL);
    default:
        return dCreateBox(NULL, 2 * half.x, 2 * half.y, 2 * half.z);
    }
}

// A box as thin as a plane makes poor contacts, so away from its rim a plane is a half-space.
static dGeomID half_space_under(Solid *plane, Pose pose, const Solid *other, Pose other_pose) {
    Affine map = pose_map(pose_mul(pose_inverse(pose), other_pose));
    Bounds bounds = collider_bounds(&other->collider, &map);
    Vec3 half = plane->collider.bounds.max;
    if (other->collider.kind == COLLIDER_PLANE || greater(-bounds.min.x, bounds.max.x) > half.x ||
        greater(-bounds.min.z, bounds.max.z) > half.z) {
        return NULL;
    }
    Vec3 up = quat_rotate(pose.rotation, vec3(0, bounds.min.y + bounds.max.y < 0 ? -1 : 1, 0));
    if (!plane->half_space) {
        plane->half_space = dCreatePlane(NULL, 0, 1, 0, 0);
    }
    dGeomPlaneSetParams(plane->half_space, up.x, up.y, up.z, vec3_dot(up, pose.position) + SKIN);
    return plane->half_space;
}

static dGeomID place(Solid *solid, Pose pose, const Solid *other, Pose other_pose) {
    ColliderKind kind = solid->collider.kind;
    dGeomID geom = kind == COLLIDER_PLANE ? half_space_under(solid, pose, other, other_pose) : NULL;
    if (geom) {
        return geom;
    }
    if (!solid->geom) {
        solid->geom = make_geom(solid);
    }
    Quat q = pose.rotation;
    if (kind == COLLIDER_CYLINDER || kind == COLLIDER_CAPSULE) { // ODE's lie along z
        q = quat_mul(q, (Quat){sqrt(0.5), sqrt(0.5), 0, 0});
    }
    dGeomSetPosition(solid->geom, pose.position.x, pose.position.y, pose.position.z);
    dGeomSetQuaternion(solid->geom, (dQuaternion){q.w, q.x, q.y, q.z});
    return solid->geom;
}

enum { MAX_FOUND = 128 };

// A mesh gives a contact for each corner, far more than the solver needs. This keeps the deepest,
// and then again and again the one farthest from those kept.
static int thin_out(SolidContact *found, int count, SolidContact *kept) {
    double scores[MAX_FOUND];
    for (int i = 0; i < count; i++) {
        scores[i] = 1e9 * (1 + found[i].depth);
    }
    int total = 0;
    while (total < MAX_SOLID_CONTACTS) {
        int best = -1;
        for (int i = 0; i < count; i++) {
            best = scores[i] > (best < 0 ? 1e-12 : scores[best]) ? i : best;
        }
        if (best < 0) {
            break;
        }
        kept[total++] = found[best];
        for (int i = 0; i < count; i++) {
            Vec3 offset = vec3_sub(found[i].position, found[best].position);
            scores[i] = lesser(scores[i], vec3_dot(offset, offset));
        }
    }
    return total;
}

int solid_contacts(Solid *a, Pose pose_a, Solid *b, Pose pose_b, SolidContact *contacts) {
    dContactGeom raw[MAX_FOUND];
    SolidContact found[MAX_FOUND];
    bool meshes = a->collider.kind == COLLIDER_MESH || b->collider.kind == COLLIDER_MESH;
    int count = 0;
    int raw_count = ode_collide(place(a, pose_a, b, pose_b), place(b, pose_b, a, pose_a),
                                meshes ? MAX_FOUND : 8, raw);
    for (int i = 0; i < raw_count; i++) {
        Vec3 position = vec3_from_ode(raw[i].pos), normal = vec3_from_ode(raw[i].normal);
        if (vec3_length(normal) > 0.5 && vec3_is_finite(position) && isfinite(raw[i].depth)) {
            found[count++] = (SolidContact){position, vec3_unit(normal), raw[i].depth};
        }
    }
    return thin_out(found, count, contacts);
}

typedef struct {
    Solid *a, *b;
    Pose pose_a, pose_b;
    bool touch;
} SolidPair;

static void test_meeting(void *context) {
    SolidPair *meeting = context;
    SolidContact contacts[MAX_SOLID_CONTACTS];
    meeting->touch =
        solid_contacts(meeting->a, meeting->pose_a, meeting->b, meeting->pose_b, contacts) > 0;
}

// ODE misses some deep overlaps with cylinders. Stepping from each convex shape to the nearest
// point of the other soon finds a point that lies in both.
static bool share_a_point(const Collider *a, Pose pose_a, const Collider *b, Pose pose_b) {
    if (a->kind == COLLIDER_MESH || b->kind == COLLIDER_MESH) {
        return false;
    }
    Affine maps[2] = {pose_map(pose_a), pose_map(pose_b)};
    Vec3 point = pose_a.position, normal;
    for (int turn = 1; turn <= 8; turn++) {
        Vec3 local = rigid_unmap(&maps[turn % 2], point);
        double distance = collider_distance(turn % 2 ? b : a, 0, local, &normal);
        if (distance <= SKIN) {
            return true;
        }
        point = affine_point(&maps[turn % 2], vec3_add_scaled(local, normal, -distance));
    }
    return false;
}

bool solids_touch(Heap *heap, Solid *a, Pose pose_a, Solid *b, Pose pose_b, double margin) {
    if (a->collider.kind == COLLIDER_SPHERE) {
        double reach = a->collider.reach + 2 * SKIN + margin;
        Vec3 normal, centre = pose_point(pose_inverse(pose_b), pose_a.position);
        return collider_nearest(&b->collider, centre, reach, &normal) < reach;
    }
    if (b->collider.kind == COLLIDER_SPHERE) {
        return solids_touch(heap, b, pose_b, a, pose_a, margin);
    }
    if (share_a_point(&a->collider, pose_a, &b->collider, pose_b)) {
        return true;
    }
    SolidPair meeting = {a, b, pose_a, pose_b, false};
    ode_run(heap, test_meeting, &meeting);
    return meeting.touch;
}
