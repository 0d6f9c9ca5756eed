// Work in progress and flow time. A part is a spawned actor, from when it is first sent on a
// channel until it is removed or discharged.
#include "stats/gathering.h"

typedef struct Part {
    Value actor; // the slot may have passed to another since
    Tick since;
    int64_t number; // in the order of entering, from 1
    bool has_left;
} Part;

static Part *record_for(Figures *figures, const Actor *actor) {
    size_t slot = actor_slot(actor);
    while (figures->parts.count <= slot) {
        ARRAY_PUSH(figures_heap(figures), figures->parts, (Part){0});
    }
    return &figures->parts.items[slot];
}

static void change_progress(Figures *figures, double by) {
    series_observe(figures, figures->in_progress, figures->in_progress->level.value + by);
}

void parts_note_sent(Figures *figures, Value message) {
    const Actor *actor = actor_find(&figures->simulation->world, message);
    if (!actor || actor->serial < figures->first_spawned) {
        return;
    }
    Part *part = record_for(figures, actor);
    if (part->actor.bits == message.bits) {
        return;
    }
    if (!figures->in_progress) {
        figures->in_progress = series_named(figures, PARTS_SUBJECT, "work_in_progress", true);
        figures->flow_time = series_named(figures, PARTS_SUBJECT, "flow_time", false);
        figures->in_progress->curve = profile_add_curve(figures, "parts in progress", true);
    }
    *part = (Part){message, figures_now(figures), ++figures->parts_entered, false};
    change_progress(figures, 1);
}

static void leave(Figures *figures, const Actor *actor, bool finished, const char *exit) {
    Part *part = record_for(figures, actor);
    bool was_in_progress = part->actor.bits == actor->handle.bits && !part->has_left;
    double flow_time = tick_to_seconds(figures_now(figures) - part->since);
    if (was_in_progress && figures->records[RECORDS_OF_PARTS]) {
        records_add_part(figures->records[RECORDS_OF_PARTS],
                         actor_of(&figures->simulation->world, actor->handle), part->number,
                         part->since, finished ? exit : "scrap");
    }
    *part = (Part){.actor = actor->handle, .has_left = true};
    if (!was_in_progress) {
        return;
    }
    change_progress(figures, -1);
    if (finished) {
        series_observe(figures, figures->flow_time, flow_time);
    }
    if (finished && *exit) {
        series_observe(figures, series_named(figures, exit, "flow_time", false), flow_time);
    }
}

void parts_note_removed(Figures *figures, const Actor *actor) {
    if (figures->in_progress) {
        leave(figures, actor, true, "");
    }
}

void parts_list(Figures *figures) {
    if (figures->flow_time) {
        double rate = figures->flow_time->tally.spread.count / figures_span(figures);
        figures_add(figures, (Figure){PARTS_SUBJECT, "throughput", FIGURE_FLOW, rate, 0});
    }
}

static void discharge(Call *call) {
    const Actor *actor = take_actor(call);
    Figures *figures = figures_of(call->world);
    if (figures) {
        bool finished = take_bool(call);
        leave(figures, actor, finished, take_text(call));
    }
}

static const Builtin entries[] = {
    {"discharge(actor part, bool finished = TRUE, text exit = \"\")",
     "Takes a part out of the work in progress before it is removed. Only a finished one counts "
     "for throughput and flow time.",
     .call = discharge, .effects = EFFECT_CHANGES, TRIED},
};
const BuiltinTable part_builtins = {"Figures", entries, COUNT_OF(entries), NULL};
