// Time in a model. A delay is none or some, and the clock knows only the milestones. The timed
// search takes the bounds of each delay from the chooser's `begun`.
#include "verify/search/chooser.h"

#include <string.h>

#define MAX_MILESTONES 10000
// Later ones would be taken for running timers.
#define LAST_MILESTONE (DELAY_LATER / 2)

static Vec3 duration_of(World *world, Value seconds) {
    chooser_of(world)->length = seconds;
    if (!is_abstract(seconds)) {
        double exact = tick_to_seconds(duration_from_seconds(world, seconds.number));
        return vec3(exact, exact, 1);
    }
    Range range = range_of(chooser_of(world), seconds);
    if (range.bounds.high < 0) {
        duration_from_seconds(world, range.bounds.high);
    }
    if (range.bounds.low < 0) {
        note_unsure(world);
    }
    return vec3(clamp(range.bounds.low, 0, DURATION_ENDLESS),
                clamp(range.bounds.high, 0, DURATION_ENDLESS), 1);
}

static void duration(Call *call) {
    give_vec(call, duration_of(call->world, take_value(call)));
}

static void join_durations(Call *call) {
    Vec3 a = take_vec(call);
    Vec3 b = take_vec(call);
    Vec3 joined[] = {
        [DURATIONS_IN_TURN] = {a.x + b.x, a.y + b.y, greater(a.z, b.z)},
        [DURATIONS_SIDE_BY_SIDE] = {greater(a.x, b.x), greater(a.y, b.y), greater(a.z, b.z)},
        [DURATIONS_EITHER] = {lesser(a.x, b.x), greater(a.y, b.y), a.z == b.z ? a.z : 0}};
    give_vec(call, joined[call->detail]);
}

static void repeat_duration(Call *call) {
    Vec3 once = take_vec(call);
    Range first = range_of(chooser_of(call->world), take_value(call));
    Range end = range_of(chooser_of(call->world), take_value(call));
    double least = clamp(ceil(end.bounds.low - first.bounds.high), 0, 1e30);
    double most = clamp(ceil(end.bounds.high - first.bounds.low), 0, 1e30);
    give_vec(call,
             vec3(lesser(once.x * least, DURATION_ENDLESS), lesser(once.y * most, DURATION_ENDLESS),
                  least > 0  ? once.z
                  : most > 0 ? lesser(once.z, 0)
                             : -1));
}

// Gives -1 for no wait at all.
static Tick choose_delay(Chooser *chooser, Vec3 duration) {
    Tick delays[3] = {0};
    int count = 0;
    if (duration.y > 0) {
        delays[count++] = duration.x > MAX_SECONDS ? TICK_NEVER : DELAY_LATER;
    }
    if (duration.x == 0 && duration.z >= 0) {
        delays[count++] = 0;
    }
    if (duration.z <= 0) {
        delays[count++] = -1;
    }
    int taken = chooser_choose(chooser, count);
    chooser->guessed |= taken ? GUESS_DELAY : 0;
    return delays[taken];
}

// A draw that was stored may serve several delays or conditions, which would have to agree. One
// with no known bound may take any time.
static bool length_is_loose(const Chooser *chooser) {
    Range range = range_of(chooser, chooser->length);
    unsigned identity = abstract_identity(chooser->length);
    bool is_new = identity >= FIRST_FRESH_IDENTITY;
    ARRAY_EACH (const Begun, earlier, chooser->begun) {
        is_new &= earlier->identity != identity;
    }
    return is_abstract(chooser->length) &&
           (range.traits & ABSTRACT_EXACT ? !is_new : range.bounds.high < MAX_SECONDS);
}

// A timed replay decides the length at the site. A wait with no site has no argument for it.
static void note_begun(Chooser *chooser, Begun begun, Tick delay, double site) {
    if (chooser->is_timed) {
        size_t at = chooser->begun.count;
        double planned = at < chooser->planned.count ? chooser->planned.items[at] : NAN;
        begun.identity = site != 0 ? abstract_identity(chooser->length) : 0;
        begun.is_loose = begun.most > 0 && (site == 0 || length_is_loose(chooser));
        bool is_open = begun.least < begun.most;
        chooser_note(chooser, site, !is_open ? NAN : delay ? planned : 0, is_open);
    }
    ARRAY_PUSH(chooser->world->heap, chooser->begun, begun);
}

static void linger(Call *call) {
    World *world = call->world;
    Chooser *chooser = chooser_of(world);
    Vec3 duration = take_vec(call);
    Tick delay = choose_delay(chooser, duration);
    note_begun(chooser,
               (Begun){duration.x, duration.y, delay < 0 ? NULL : task_wait(world, delay),
                       .action = -1, .span = *world->span},
               delay, take_number(call));
}

static void delay(Call *call) {
    World *world = call->world;
    Chooser *chooser = chooser_of(world);
    Vec3 duration = duration_of(world, take_value(call));
    Begun begun = {duration.x,          duration.y, NULL, world->group, (int)take_number(call),
                   .span = *world->span};
    Tick chosen = choose_delay(chooser, duration);
    note_begun(chooser, begun, chosen, take_number(call));
    give_number(call, tick_to_seconds(chosen));
}

static void note_milestone(Call *call) {
    Chooser *chooser = chooser_of(call->world);
    Milestones *known = chooser->milestones;
    Tick time = tick_from_seconds(call->slots[0].number);
    if (!known || time < call->world->settings.start || time > LAST_MILESTONE) {
        return;
    }
    size_t at = 0;
    while (at < known->count && known->items[at] < time) {
        at++;
    }
    if (at < known->count && known->items[at] == time) {
        return;
    }
    if (known->count == MAX_MILESTONES) {
        chooser_give_up(chooser, "the script names more times than the search can follow");
    }
    ARRAY_PUSH(chooser->milestone_heap, *known, 0);
    memmove(known->items + at + 1, known->items + at, (known->count - 1 - at) * sizeof time);
    known->items[at] = time;
    chooser->found_milestone = true;
}

static void clock_against(Call *call) {
    Chooser *chooser = chooser_of(call->world);
    if (is_abstract(call->slots[0])) {
        give_value(
            call, abstract_in_range(
                      chooser, (Range){{-DURATION_ENDLESS, DURATION_ENDLESS}, ABSTRACT_MOVING}, 0));
        return;
    }
    note_milestone(call);
    chooser->next_is_open = true;
    give_number(call, tick_to_seconds(call->world->now));
}

static void moment(Call *call) {
    bool is_now = chooser_guess(chooser_of(call->world), 2, ABSTRACT_MOVING);
    give_number(call, is_now ? tick_to_seconds(call->world->now) : -DURATION_ENDLESS);
}

const Builtin model_duration = {"(seconds)", .call = duration};
const Builtin model_durations = {"(duration, duration); detail: a DurationJoint",
                                 .call = join_durations};
const Builtin model_repeated = {"(duration, first, end)", .call = repeat_duration};
const Builtin model_linger = {"(duration, site)", .call = linger, .effects = EFFECT_WAITS};
const Builtin model_delay = {"(seconds, action, site)", .call = delay, .effects = EFFECT_READS};
const Builtin model_milestone = {"(time): gives it back", .call = note_milestone};
const Builtin model_clock = {"(bound): the time, only to be compared with it",
                             .call = clock_against, .effects = EFFECT_READS};
const Builtin model_moment = {"(): now, or another time", .call = moment,
                              .effects = EFFECT_READS | EFFECT_RANDOM};
