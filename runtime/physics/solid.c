#include "runtime/physics/solid.h"

#include "runtime/physics/ode.h"

// ODE finds only overlaps, so its shapes are a little larger than ours, and never flat.
#define SKIN 1e-9

static void finalize(void *memory) {
    Solid *solid = memory;
    ode_lock();
    if (solid->geom) {
        dGeomDestroy(solid->geom);
    }
    if (solid->half_space) {
        dGeomDestroy(solid->half_space);
    }
    if (solid->triangles) {
        dGeomTriMeshDataDestroy(solid->triangles);
    }
    ode_unlock();
    heap_close(&solid->storage);
}

Solid *solid_simple(Heap *heap, ColliderKind kind, Vec3 half) {
    Solid *solid = heap_alloc_finalized(heap, sizeof *solid, finalize);
    solid->storage = heap_open(heap->allocator);
    solid->storage.failures_to = heap;
    solid->collider = collider_simple(kind, half);
    return solid;
}

Solid *solid_of_mesh(Heap *heap, const Mesh *mesh, Vec3 scale) {
    Solid *solid = solid_simple(heap, COLLIDER_MESH, vec3(0, 0, 0));
    solid->collider = collider_of_mesh(&solid->storage, mesh, scale);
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
    int raw_count = dCollide(place(a, pose_a, b, pose_b), place(b, pose_b, a, pose_a),
                             meshes ? MAX_FOUND : 8, raw, sizeof *raw);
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

static void add_outer_product(Moments *sum, Vec3 v, double weight) {
    for (int axis = 0; axis < 3; axis++) {
        sum->second[axis] = vec3_add_scaled(sum->second[axis], v, weight * vec3_along(v, axis));
    }
}

// Tetrahedra from the origin to each face. False unless the faces enclose something.
static bool add_mesh_moments(Moments *sum, const Collider *collider, const Affine *map) {
    Moments moments = *sum;
    Vec3 openness = {0};
    double area = 0;
    for (uint32_t i = 0; i < collider->triangle_count; i++) {
        Vec3 v[3];
        for (int corner = 0; corner < 3; corner++) {
            v[corner] = affine_point(map, collider->vertices[collider->triangles[i][corner]]);
        }
        Vec3 face = vec3_cross(vec3_sub(v[1], v[0]), vec3_sub(v[2], v[0]));
        Vec3 total = vec3_add(vec3_add(v[0], v[1]), v[2]);
        double volume = vec3_dot(v[0], face) / 6;
        openness = vec3_add(openness, face);
        area += vec3_length(face);
        moments.volume += volume;
        moments.first = vec3_add_scaled(moments.first, total, volume / 4);
        for (int term = 0; term < 4; term++) {
            add_outer_product(&moments, term < 3 ? v[term] : total, volume / 20);
        }
    }
    if (vec3_length(openness) > 1e-5 * area ||
        moments.volume - sum->volume <= 1e-6 * area * collider->reach) {
        return false;
    }
    *sum = moments;
    return true;
}

void moments_add(Moments *sum, const Collider *collider, Pose pose) {
    Affine map = pose_map(pose);
    if (collider->kind == COLLIDER_MESH && add_mesh_moments(sum, collider, &map)) {
        return;
    }
    Bounds bounds = bounds_grown(collider->bounds, SKIN);
    Vec3 half = vec3_scale(bounds_size(bounds), 0.5);
    double volume = 8 * half.x * half.y * half.z, r = half.x;
    Vec3 spread = vec3_scale(vec3_mul(half, half), 1. / 3); // the means of x², y² and z²
    if (collider->kind == COLLIDER_CYLINDER) {
        volume *= PI / 4;
        spread.x = spread.z = r * r / 4;
    } else if (collider->kind == COLLIDER_SPHERE || collider->kind == COLLIDER_CAPSULE) {
        double h = half.y - r, tube = 2 * PI * r * r * h, caps = 4 * PI * r * r * r / 3;
        volume = tube + caps;
        spread.x = spread.z = r * r * (tube / 4 + caps / 5) / volume;
        spread.y = (tube * h * h / 3 + caps * (h * h + 0.75 * h * r + r * r / 5)) / volume;
    }
    Vec3 centre = affine_point(&map, bounds_centre(bounds));
    sum->volume += volume;
    sum->first = vec3_add_scaled(sum->first, centre, volume);
    add_outer_product(sum, centre, volume);
    add_outer_product(sum, map.x, volume * spread.x);
    add_outer_product(sum, map.y, volume * spread.y);
    add_outer_product(sum, map.z, volume * spread.z);
}

Affine moments_inertia(const Moments *moments, double mass) {
    Moments central = *moments;
    Vec3 centre = vec3_scale(moments->first, 1 / moments->volume);
    add_outer_product(&central, centre, -moments->volume);
    double density = mass / moments->volume;
    double trace = density * (central.second[0].x + central.second[1].y + central.second[2].z);
    trace *= 1 + 1e-10; // or rounding would leave a needle none about its own axis
    return (Affine){vec3_add_scaled(vec3(trace, 0, 0), central.second[0], -density),
                    vec3_add_scaled(vec3(0, trace, 0), central.second[1], -density),
                    vec3_add_scaled(vec3(0, 0, trace), central.second[2], -density), centre};
}
