// An island is a set of bodies that contacts and joints connect, found by union-find. Its bodies
// fall asleep and wake together.
#include "runtime/physics/rigid_stages.h"

// An island falls asleep when no point of it has strayed by this share of its body's size for
// QUIET_TIME seconds.
#define QUIET_SHARE 0.004
#define QUIET_TIME 0.5
// A body that has kept above this pace for STEADY_TIME seconds, and hardly slowed, is gliding or
// gathering speed. It stays awake however slow it is.
#define LEAST_PACE 1e-4
#define STEADY_TIME 0.2

void rigid_wake(RigidWorld *world, RigidBody *body) {
    body->quiet_time = 0;
    if (!body->asleep) {
        return;
    }
    body->asleep = false;
    ARRAY_EACH (RigidBody *, other, world->bodies) {
        if ((*other)->asleep && (*other)->island == body->island) {
            (*other)->asleep = false;
            (*other)->quiet_time = 0;
        }
    }
}

void rigid_wake_all(RigidWorld *world) {
    ARRAY_EACH (RigidBody *, body, world->bodies) {
        (*body)->asleep = false;
        (*body)->quiet_time = 0;
    }
}

static RigidBody *island_of(RigidBody *body) {
    while (body->island != body) {
        body = body->island = body->island->island;
    }
    return body;
}

// A NULL `other` is something that holds the body up.
static void connect(RigidBody *body, RigidBody *other) {
    body->constrained = true;
    if (other) {
        other->constrained = true;
        island_of(body)->island = island_of(other);
    } else {
        body->supported = true;
    }
}

void islands_find(RigidWorld *world) {
    ARRAY_EACH (RigidBody *, body, world->bodies) {
        if (!(*body)->asleep) {
            (*body)->island = *body;
            (*body)->constrained = (*body)->supported = (*body)->jointed = (*body)->coupled = false;
        }
    }
    ARRAY_EACH (const RigidContact, contact, world->contacts) {
        RigidBody *a = world->shapes.items[contact->a].body;
        RigidBody *b = world->shapes.items[contact->b].body;
        connect(a, b);
        a->coupled = (b ? b : a)->coupled = true;
    }
    ARRAY_EACH (RigidLink *, link, world->links) {
        if (!(*link)->broken && !(*link)->body->asleep) {
            connect((*link)->body, (*link)->base);
            (*link)->body->jointed = true;
            if ((*link)->leader && link_is_active((*link)->leader)) {
                connect((*link)->body, (*link)->leader->body);
                (*link)->body->coupled = (*link)->leader->body->coupled = true;
            }
        }
    }
    ARRAY_EACH (RigidBody *, body, world->bodies) {
        if (!(*body)->asleep) {
            (*body)->island = island_of(*body);
            (*body)->island->jointed |= (*body)->jointed;
        }
    }
    ARRAY_EACH (RigidBody *, body, world->bodies) {
        (*body)->jointed = !(*body)->asleep && (*body)->island->jointed;
    }
}

void island_note_quiet(RigidBody *body, double elapsed) {
    double size = 0.01;
    ARRAY_EACH (const RigidPart, part, body->parts) {
        size = greater(size, part->solid->collider.reach);
    }
    Pose pose = body->start.pose;
    double stray = vec3_distance(pose.position, body->quiet_pose.position) / size;
    if (stray <= QUIET_SHARE) {
        Quat turn = quat_mul(pose.rotation, quat_inverse(body->quiet_pose.rotation));
        stray += 2 * vec3_length(vec3(turn.x, turn.y, turn.z));
    }
    double pace = vec3_length(body->start.velocity) / size + vec3_length(body->start.spin);
    bool is_steady = pace > greater(LEAST_PACE, body->pace * (1 - elapsed));
    body->steady_time = is_steady ? body->steady_time + elapsed : 0;
    body->pace = pace;
    body->quiet_time += elapsed;
    if (stray > QUIET_SHARE || body->steady_time > STEADY_TIME) {
        body->quiet_time = 0;
        body->quiet_pose = pose;
    }
    body->island_quiet_time = INFINITY;
}

// Only a supported island sleeps, since in free flight even the slowest drift adds up.
void islands_sleep(RigidWorld *world) {
    ARRAY_EACH (RigidBody *, body, world->bodies) {
        if (!(*body)->asleep) {
            RigidBody *island = (*body)->island;
            island->island_quiet_time = lesser(island->island_quiet_time, (*body)->quiet_time);
            island->supported |= (*body)->supported;
        }
    }
    ARRAY_EACH (RigidBody *, each, world->bodies) {
        RigidBody *body = *each;
        if (!body->asleep && body->island->supported &&
            body->island->island_quiet_time >= QUIET_TIME) {
            body->asleep = true;
            body->start.velocity = body->start.spin = vec3(0, 0, 0);
        }
    }
}
