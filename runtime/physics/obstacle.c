#include "runtime/physics/obstacle.h"

Obstacle obstacle_make(const Collider *collider, Pose from, Pose to, double span, Vec3 belt) {
    Obstacle obstacle = {.collider = collider, .from = from, .to = to, .span = span};
    obstacle.moves = !pose_same(from, to);
    obstacle.start = obstacle.end = pose_map(from);
    obstacle.belt = affine_direction(&obstacle.start, belt);
    obstacle.bounds = collider_bounds(collider, &obstacle.start);
    double bulge = 0;
    if (obstacle.moves) {
        Vec3 turn = turn_between(from.rotation, to.rotation);
        obstacle.end = pose_map(to);
        obstacle.velocity = vec3_scale(vec3_sub(to.position, from.position), 1 / span);
        obstacle.spin = vec3_scale(turn, 1 / span);
        obstacle.bounds = bounds_union(obstacle.bounds, collider_bounds(collider, &obstacle.end));
        bulge = collider->reach * vec3_dot(turn, turn) / 8;
    }
    obstacle.bounds = bounds_grown(obstacle.bounds, bulge + 2 * TOUCH_GAP);
    return obstacle;
}

Affine obstacle_map_at(const Obstacle *obstacle, double elapsed) {
    if (!obstacle->moves || elapsed <= 0) {
        return obstacle->start;
    }
    return elapsed >= obstacle->span
               ? obstacle->end
               : pose_map(pose_between(obstacle->from, obstacle->to, elapsed / obstacle->span));
}

Vec3 obstacle_velocity_at(const Obstacle *obstacle, double elapsed, Vec3 point, Vec3 normal) {
    Vec3 origin = vec3_add_scaled(obstacle->from.position, obstacle->velocity, elapsed);
    Vec3 turning = vec3_cross(obstacle->spin, vec3_sub(point, origin));
    return vec3_add(vec3_add(obstacle->velocity, turning), vec3_across(obstacle->belt, normal));
}

typedef struct {
    const Obstacle *obstacle;
    Vec3 from, to; // in the collider's frame
    double radius;
    ObstacleHit *hit;
} Cast;

static void cast_at_piece(void *context, uint32_t piece) {
    const Cast *cast = context;
    const Obstacle *obstacle = cast->obstacle;
    double share = collider_cast(obstacle->collider, piece, cast->from, cast->to, cast->radius);
    if (share > 1 || (cast->hit->obstacle && share >= cast->hit->share)) {
        return;
    }
    Vec3 point = vec3_lerp(cast->from, cast->to, share), normal;
    double gap = collider_distance(obstacle->collider, piece, point, &normal) - cast->radius;
    *cast->hit = (ObstacleHit){obstacle, share, affine_direction(&obstacle->end, normal),
                               affine_point(&obstacle->end, vec3_add_scaled(point, normal, -gap))};
}

void obstacle_cast(const Obstacle *obstacle, Vec3 from, Vec3 to, double radius, ObstacleHit *hit) {
    Cast cast = {obstacle, rigid_unmap(&obstacle->start, from), rigid_unmap(&obstacle->end, to),
                 radius, hit};
    Bounds region = bounds_of_path(cast.from, cast.to, radius);
    collider_pieces(obstacle->collider, &region, cast_at_piece, &cast);
}

// Up to so many, trying each is quicker than building a tree in every step.
enum { FEW_OBSTACLES = 24 };

void obstacles_index(Heap *heap, Obstacles *obstacles) {
    heap_free(heap, obstacles->tree.items);
    obstacles->tree = (BoxTree){0};
    if (obstacles->count > FEW_OBSTACLES) {
        Bounds *boxes = HEAP_ARRAY(heap, Bounds, obstacles->count);
        for (size_t i = 0; i < obstacles->count; i++) {
            boxes[i] = obstacles->items[i].bounds;
        }
        obstacles->tree = box_tree_build(heap, boxes, obstacles->count);
        heap_free(heap, boxes);
    }
}

typedef struct {
    const Obstacle *items;
    VisitObstacle *visit;
    void *context;
} Visitor;

static void visit_item(void *context, uint32_t item) {
    const Visitor *visitor = context;
    visitor->visit(visitor->context, &visitor->items[item]);
}

void obstacles_visit(const Obstacles *obstacles, const Bounds *region, VisitObstacle *visit,
                     void *context) {
    if (obstacles->tree.count) {
        box_tree_visit(&obstacles->tree, region, visit_item,
                       &(Visitor){obstacles->items, visit, context});
        return;
    }
    ARRAY_EACH (const Obstacle, obstacle, *obstacles) {
        if (bounds_meet(region, &obstacle->bounds)) {
            visit(context, obstacle);
        }
    }
}
