#include "runtime/builtins/physics/hits.h"
#include "runtime/base/index_map.h"

enum { MAX_PROBES = 4096 };

// Two actors that touch, or did a moment ago.
typedef struct {
    Value a, b;
    Tick begins; // within the tried step; TICK_NEVER if they touched before it
    Tick grace;  // how much longer they may be apart and still count as touching
    bool seen;   // in the tried step
} Touch;

struct Hits {
    ARRAY(Touch) touches;
    IndexMap touch_index;  // by the pair
    IndexMap awaited;      // the pairs of the last step
    uint64_t known_actors; // how many had been made by then
    uint64_t tried_actors; // and by the start of the tried step
    IndexMap awaiting;     // the pairs of the tried step
    IndexMap sides[2];     // the first and the second actors in those
    BroadPhaseBoxes watched_boxes;
};

Hits *hits_new(Heap *heap) {
    return HEAP_NEW(heap, Hits);
}

static uint64_t pair_key(Value a, Value b) {
    return a.bits < b.bits ? hash_combine(a.bits, b.bits) : hash_combine(b.bits, a.bits);
}

static bool holds(const IndexMap *set, uint64_t key) {
    return index_map_get(set, key) != NO_INDEX;
}

static void include(Heap *heap, IndexMap *set, uint64_t key) {
    if (!holds(set, key)) {
        index_map_add(heap, set, key, 0);
    }
}

bool hits_were_awaited(const Hits *hits) {
    return hits->awaited.count > 0;
}

static bool awaits_beyond(const Physics *physics, const IndexMap *known) {
    ARRAY_EACH (const ActorPair, pair, physics->world->scene->awaited_contacts) {
        if (!holds(known, pair_key(pair->a, pair->b))) {
            return true;
        }
    }
    return false;
}

bool hits_await_more(const Physics *physics) {
    return awaits_beyond(physics, &physics->hits->awaited);
}

bool hits_await_others(const Physics *physics) {
    return awaits_beyond(physics, &physics->hits->awaiting);
}

// Lists the pairs that are awaited now, and the side that each actor takes in them. True if one of
// them has instances.
static bool list_awaited(Physics *physics) {
    Hits *hits = physics->hits;
    World *world = physics->world;
    bool has_instances = false;
    index_map_clear(&hits->awaiting);
    index_map_clear(&hits->sides[0]);
    index_map_clear(&hits->sides[1]);
    ARRAY_EACH (const ActorPair, pair, world->scene->awaited_contacts) {
        include(world->heap, &hits->awaiting, pair_key(pair->a, pair->b));
        for (int side = 0; side < 2; side++) {
            const Actor *named = actor_of(world, side ? pair->b : pair->a);
            include(world->heap, &hits->sides[side], named->handle.bits);
            has_instances |= named->instances > 0;
        }
    }
    return has_instances;
}

// A prototype stands for its instances.
static bool takes_side(const Physics *physics, const Actor *actor, int side) {
    while (actor && !holds(&physics->hits->sides[side], actor->handle.bits)) {
        actor = actor->prototype;
    }
    return actor != NULL;
}

bool hits_name(const Physics *physics, const Actor *actor) {
    return takes_side(physics, actor, 0) || takes_side(physics, actor, 1);
}

static void enlist(Physics *physics, Actor *actor) {
    bool is_second = takes_side(physics, actor, 1);
    if ((is_second || takes_side(physics, actor, 0)) && actor_in_scene(physics->world, actor)) {
        Body *body = body_ensure(physics, actor);
        body->watched = true;
        body->is_second = is_second;
    }
}

void hits_prepare(Physics *physics) {
    Hits *hits = physics->hits;
    size_t kept = 0;
    index_map_clear(&hits->touch_index);
    ARRAY_EACH (Touch, touch, hits->touches) { // an earlier try of this step leaves no trace
        touch->seen = false;
        if (touch->begins == TICK_NEVER) {
            index_map_add(physics->world->heap, &hits->touch_index, pair_key(touch->a, touch->b),
                          (uint32_t)kept);
            hits->touches.items[kept++] = *touch;
        }
    }
    hits->touches.count = kept;
    hits->tried_actors = physics->world->scene->made;
    ARRAY_EACH (Body *, body, physics->bodies) {
        (*body)->watched = false;
    }
    World *world = physics->world;
    if (list_awaited(physics)) {
        for (Actor *actor = world->scene->first; actor; actor = actor->next) {
            enlist(physics, actor);
        }
        return;
    }
    ARRAY_EACH (const ActorPair, pair, world->scene->awaited_contacts) {
        enlist(physics, actor_of(world, pair->a));
        enlist(physics, actor_of(world, pair->b));
    }
}

typedef struct {
    Physics *physics;
    const Body *bodies[2];
    const BodyPart *parts[2];
    double margin;
} Meeting;

static Pose pose_at(const Meeting *meeting, int side, Tick time) {
    return part_pose_at(meeting->physics, meeting->bodies[side], meeting->parts[side], time);
}

static bool touches_at(const Meeting *meeting, Tick time) {
    return solids_touch(meeting->physics->world->heap, meeting->parts[0]->solid,
                        pose_at(meeting, 0, time), meeting->parts[1]->solid,
                        pose_at(meeting, 1, time), meeting->margin);
}

static Obstacle sweep_of(const Meeting *meeting, int side, Tick to) {
    Tick from = meeting->physics->from;
    return obstacle_make(&meeting->parts[side]->solid->collider, pose_at(meeting, side, from),
                         pose_at(meeting, side, to), tick_to_seconds(to - from), vec3(0, 0, 0));
}

// For parts that are apart at the start, and that nothing stops from passing through each other.
static Tick first_touch(const Meeting *meeting, const Obstacle *sweeps, Tick to) {
    Tick from = meeting->physics->from;
    for (int side = 0; side < 2; side++) {
        const Obstacle *ball = &sweeps[side];
        if (ball->collider->kind == COLLIDER_SPHERE) {
            ObstacleHit hit = {0};
            obstacle_cast(&sweeps[!side], ball->from.position, ball->to.position,
                          greater(ball->collider->reach, 1e-9), &hit);
            return hit.obstacle              ? from + llrint(hit.share * (double)(to - from))
                   : touches_at(meeting, to) ? to
                                             : TICK_NEVER;
        }
    }
    double speed = vec3_distance(sweeps[0].velocity, sweeps[1].velocity), stride = 0;
    for (int side = 0; side < 2; side++) {
        speed += vec3_length(sweeps[side].spin) * sweeps[side].collider->reach;
        stride += sweeps[side].collider->thickness;
    }
    int probes = (int)clamp(ceil(speed * sweeps->span / greater(stride, 1e-3)), 1, MAX_PROBES);
    Tick clear = from;
    for (int probe = 1; probe <= probes; probe++) {
        Tick met = from + (to - from) * probe / probes;
        if (touches_at(meeting, met)) {
            while (met - clear > 1) {
                Tick middle = (clear + met) / 2;
                *(touches_at(meeting, middle) ? &met : &clear) = middle;
            }
            return met;
        }
        clear = met;
    }
    return TICK_NEVER;
}

// Whether the simulation keeps them apart, and so ends its step where they meet.
static bool collide(const Body *a, const Body *b) {
    bool points = a->role == ROLE_PARTICLE && b->role == ROLE_PARTICLE &&
                  a->particle.radius * b->particle.radius == 0;
    return a->role != ROLE_GHOST && b->role != ROLE_GHOST && !points &&
           (body_is_simulated(a) || body_is_simulated(b));
}

// The first time in the step at which the bodies touch, or TICK_NEVER.
static Tick meeting_time(Physics *physics, const Body *a, const Body *b, Tick to) {
    bool stopped = collide(a, b);
    Meeting meeting = {physics, {a, b}, {NULL, NULL}, 0};
    Tick first = TICK_NEVER;
    for (size_t i = 0; i < a->parts.count * b->parts.count; i++) {
        meeting.parts[0] = &a->parts.items[i / b->parts.count];
        meeting.parts[1] = &b->parts.items[i % b->parts.count];
        if (!bounds_meet(&meeting.parts[0]->swept, &meeting.parts[1]->swept)) {
            continue;
        }
        Obstacle sweeps[2] = {sweep_of(&meeting, 0, to), sweep_of(&meeting, 1, to)};
        if (stopped && (a->role == ROLE_PARTICLE || b->role == ROLE_PARTICLE)) {
            meeting.margin =
                2 * TOUCH_GAP + 4e-9 * vec3_distance(sweeps[0].velocity, sweeps[1].velocity);
        }
        first = tick_min(first, touches_at(&meeting, physics->from) ? physics->from
                                : !stopped
                                    ? tick_max(first_touch(&meeting, sweeps, to), physics->from + 1)
                                : touches_at(&meeting, to) ? to
                                                           : TICK_NEVER);
    }
    return first;
}

// Bodies that touch from the start have only just met if they were known to be apart before.
static void test_pair(Physics *physics, const Body *a, const Body *b, bool known, Tick to) {
    Hits *hits = physics->hits;
    Tick time = meeting_time(physics, a, b, to);
    if (time == TICK_NEVER) {
        return;
    }
    uint64_t key = pair_key(a->actor->handle, b->actor->handle);
    uint32_t index = index_map_get(&hits->touch_index, key);
    if (index == NO_INDEX) {
        index = (uint32_t)hits->touches.count;
        index_map_add(physics->world->heap, &hits->touch_index, key, index);
        known &= a->actor->serial < hits->known_actors && b->actor->serial < hits->known_actors;
        Tick begins = time > physics->from ? time : known ? time + 1 : TICK_NEVER;
        ARRAY_PUSH(physics->world->heap, hits->touches,
                   (Touch){.a = a->actor->handle, .b = b->actor->handle, .begins = begins});
    }
    Touch *touch = &hits->touches.items[index];
    touch->seen = true;
    // A body that settles leaves the surface for a step or two, which is not a new hit.
    touch->grace = collide(a, b) ? 2 * physics->world->solver_step : 0;
}

typedef struct {
    Physics *physics;
    Tick to;
} HitSearch;

static void test_if_awaited(void *context, uint32_t first, uint32_t second) {
    const HitSearch *search = context;
    Physics *physics = search->physics;
    const Body *a = physics->bodies.items[first], *b = physics->bodies.items[second];
    bool is_awaited = false, known = false;
    for (const Actor *one = a->actor; one; one = one->prototype) {
        for (const Actor *other = b->actor; other; other = other->prototype) {
            uint64_t key = pair_key(one->handle, other->handle);
            if (holds(&physics->hits->awaiting, key)) {
                is_awaited = true;
                known |= holds(&physics->hits->awaited, key);
            }
        }
    }
    if (is_awaited) {
        test_pair(physics, a, b, known, search->to);
    }
}

static Bounds sweep_body(Physics *physics, const Body *body, Tick to) {
    Bounds bounds = BOUNDS_EMPTY;
    ARRAY_EACH (BodyPart, part, body->parts) {
        Meeting alone = {physics, {body, NULL}, {part, NULL}, 0};
        part->swept = bounds_grown(sweep_of(&alone, 0, to).bounds, 100 * TOUCH_GAP);
        bounds = bounds_union(bounds, part->swept);
    }
    return bounds;
}

Tick hits_find(Physics *physics, Tick to) {
    Hits *hits = physics->hits;
    if (!physics->world->scene->awaited_contacts.count) {
        return to;
    }
    hits->watched_boxes.count = 0;
    for (uint32_t i = 0; i < physics->bodies.count; i++) {
        const Body *body = physics->bodies.items[i];
        if (body->watched && body->parts.count) {
            ARRAY_PUSH(physics->world->heap, hits->watched_boxes,
                       (BroadPhaseBox){sweep_body(physics, body, to), i, !body->is_second, 0});
        }
    }
    broad_phase_pairs(&hits->watched_boxes, test_if_awaited, &(HitSearch){physics, to});
    Tick end = to;
    ARRAY_EACH (const Touch, touch, hits->touches) {
        end = tick_min(end, touch->begins);
    }
    return end;
}

void hits_commit(Physics *physics, Tick time) {
    Hits *hits = physics->hits;
    World *world = physics->world;
    size_t kept = 0;
    ARRAY_EACH (Touch, touch, hits->touches) {
        if (touch->begins <= time) {
            scene_add_contact(world, actor_of(world, touch->a), actor_of(world, touch->b));
            touch->begins = TICK_NEVER;
        }
        touch->grace -= touch->seen ? 0 : time - physics->from;
        physics->stirred |= !touch->seen;
        if (touch->begins == TICK_NEVER && touch->grace >= 0) {
            hits->touches.items[kept++] = *touch;
        }
    }
    hits->touches.count = kept;
    IndexMap spare = hits->awaited;
    hits->awaited = hits->awaiting;
    hits->awaiting = spare;
    hits->known_actors = hits->tried_actors;
}
