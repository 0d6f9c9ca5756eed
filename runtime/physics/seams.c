// A shape rests a little way inside its ground. Where two tiles or two triangles lie flush, it
// would therefore meet the edge of the next as a wall. So if lifting it off its ground by a hair
// would clear the other contact too, that one takes the ground's normal.
#include "runtime/physics/rigid_stages.h"

#define SAME_WAY (1 - 1e-9)

typedef struct {
    const Collider *collider;
    Vec3 way;
    double farthest;
} Extent;

static void extend_by_triangle(void *context, uint32_t triangle) {
    Extent *extent = context;
    for (int corner = 0; corner < 3; corner++) {
        Vec3 vertex = extent->collider->vertices[extent->collider->triangles[triangle][corner]];
        extent->farthest = greater(extent->farthest, vec3_dot(vertex, extent->way));
    }
}

// How far the shape reaches along a direction. Of a mesh, only the triangles near the point count.
static double extent_along(const RigidShape *shape, Vec3 direction, Vec3 point, double radius) {
    const Collider *collider = &shape->solid->collider;
    const Affine *map = &shape->map;
    Vec3 way =
        vec3(vec3_dot(direction, map->x), vec3_dot(direction, map->y), vec3_dot(direction, map->z));
    Vec3 half = collider->bounds.max;
    double origin = vec3_dot(map->origin, direction);
    switch (collider->kind) {
    case COLLIDER_SPHERE:
    case COLLIDER_CAPSULE:
        return origin + half.x + fabs(way.y) * (half.y - half.x);
    case COLLIDER_CYLINDER:
        return origin + half.x * sqrt(way.x * way.x + way.z * way.z) + fabs(way.y) * half.y;
    case COLLIDER_MESH: {
        Extent extent = {collider, way, -INFINITY};
        Vec3 local = rigid_unmap(map, point);
        Bounds region = bounds_of_path(local, local, radius);
        collider_pieces(collider, &region, extend_by_triangle, &extent);
        return isfinite(extent.farthest) ? origin + extent.farthest : INFINITY;
    }
    default:
        return origin + fabs(way.x) * half.x + fabs(way.y) * half.y + fabs(way.z) * half.z;
    }
}

static void smooth(const RigidWorld *world, RigidContact *contact, const RigidContact *ground) {
    const RigidShape *a = &world->shapes.items[contact->a], *b = &world->shapes.items[contact->b];
    SolidContact *point = &contact->point;
    Vec3 up = ground->point.normal;
    double hair = ground->point.depth + rigid_slop(a, b), radius = point->depth + hair;
    double overlap = extent_along(b, up, point->position, radius) +
                     extent_along(a, vec3_scale(up, -1), point->position, radius);
    if (overlap <= hair) {
        // A round shape has only one lowest point, which the ground's contact holds already.
        ColliderKind kind = a->solid->collider.kind;
        contact->is_hidden =
            kind == COLLIDER_SPHERE || ((kind == COLLIDER_CAPSULE || kind == COLLIDER_CYLINDER) &&
                                        vec3_dot(up, point->normal) > 0.5);
        point->normal = up;
        point->depth = clamp(overlap, 0, ground->point.depth);
    }
}

void rigid_smooth_seams(RigidWorld *world) {
    RigidContact *contacts = world->contacts.items;
    bool hides = false;
    for (uint32_t i = 0; i < world->contacts.count; i++) {
        RigidShape *shape = &world->shapes.items[contacts[i].a];
        if (world->shapes.items[contacts[i].b].obstacle) {
            contacts[i].previous = shape->last_contact;
            shape->last_contact = i + 1;
        }
    }
    ARRAY_EACH (RigidContact, contact, world->contacts) {
        const RigidShape *shape = &world->shapes.items[contact->a];
        Vec3 down = shape->body->acceleration;
        uint32_t at = world->shapes.items[contact->b].obstacle ? shape->last_contact : 0;
        for (; at && !contact->is_hidden; at = contacts[at - 1].previous) {
            // Of two that could each stand in for the other, the ground is the one that bears more.
            const RigidContact *ground = &contacts[at - 1];
            double gain = vec3_dot(vec3_sub(contact->point.normal, ground->point.normal), down);
            if (!ground->is_hidden &&
                vec3_dot(ground->point.normal, contact->point.normal) < SAME_WAY &&
                (ground->point.depth > contact->point.depth || gain > 0)) {
                smooth(world, contact, ground);
            }
        }
        hides |= contact->is_hidden;
    }
    size_t kept = 0;
    for (size_t i = 0; hides && i < world->contacts.count; i++) {
        if (!contacts[i].is_hidden) {
            contacts[kept++] = contacts[i];
        }
    }
    world->contacts.count = hides ? kept : world->contacts.count;
}
