#include "app/viewer/describe.h"

#include "esm/channel.h"
#include "film/state_colors.h"
#include "runtime/builtins/input/controls.h"

#include <stdlib.h>
#include <string.h>

enum {
    MAX_LISTED = 200, // of events, channels and one block's variables
    MAX_ITEMS_SHOWN = 16,
    MAX_TEXT_SHOWN = 200,
    MESSAGES_SHOWN = 6,
    RECENT = 12,
    TIMELINE_COLUMNS = 1000,
};

static json_t *json_time(Tick time) {
    return json_real(tick_to_seconds(time));
}

static json_t *json_clipped(const char *text, size_t size) {
    char clipped[MAX_TEXT_SHOWN + sizeof "…"];
    size_t kept = size < MAX_TEXT_SHOWN ? size : MAX_TEXT_SHOWN;
    while (kept < size && kept && (text[kept] & 0xc0) == 0x80) {
        kept--;
    }
    snprintf(clipped, sizeof clipped, "%.*s%s", (int)kept, text, kept < size ? "…" : "");
    return json_text(clipped);
}

static json_t *json_excerpt(SourceSpan span) {
    return span.source ? json_clipped(span.source->text + span.offset, span.length)
                       : json_string("");
}

static json_t *json_value(World *world, Type type, const Value *slots) {
    if (value_is_none(*slots)) {
        return json_string("NONE");
    }
    if (type_depth(type) && list_of(world, *slots)->count > MAX_ITEMS_SHOWN) {
        return json_sprintf("[%zu items]", list_of(world, *slots)->count);
    }
    Buffer text = {0};
    slots_format(world, &text, type_held(type), slots);
    json_t *value = json_clipped(buffer_text(&text), text.count);
    heap_free(world->heap, text.items);
    return value;
}

const Setup *parameter_named(const Program *program, const char *name) {
    ARRAY_EACH (const Setup, setup, program->setups) {
        if (setup->kind == SETUP_PARAMETER && !strcmp(setup->name, name)) {
            return setup;
        }
    }
    return NULL;
}

static json_t *list_parameters(const Viewing *viewing, Simulation *simulation) {
    json_t *list = json_array();
    World *world = &simulation->world;
    ARRAY_EACH (const Setup, setup, simulation->program->setups) {
        if (setup->kind != SETUP_PARAMETER || !simulation->blocks[setup->owner].count ||
            parameter_named(simulation->program, setup->name) != setup) {
            continue;
        }
        const char *given = take_parameter(&viewing->take, setup->name);
        const char *type = setup->type == TYPE_NUMBER ? "number"
                           : setup->type == TYPE_BOOL ? "bool"
                                                      : "text";
        Buffer text = {0};
        uint32_t slot = simulation->blocks[setup->owner].items[0].self + setup->slot;
        slots_format(world, &text, type_held(setup->type), &world->variables.items[slot]);
        json_array_append_new(list,
                              json_pack("{ss ss so sb}", "name", setup->name, "type", type, "value",
                                        json_text(buffer_text(&text)), "given", given != NULL));
        heap_free(world->heap, text.items);
    }
    return list;
}

static json_t *json_color(Srgba color) {
    return json_sprintf("#%02lx%02lx%02lx", lroundf(255 * color.r), lroundf(255 * color.g),
                        lroundf(255 * color.b));
}

static json_t *describe_class(Heap *heap, const MachineClass *class) {
    Srgba *chosen = colors_of_states(heap, class);
    json_t *states = json_array(), *colors = json_array(), *actions = json_array();
    for (size_t state = 0; state < class->states.count; state++) {
        json_array_append_new(states, json_text(class->states.items[state].name));
        json_array_append_new(colors, json_color(chosen[state]));
    }
    heap_free(heap, chosen);
    ARRAY_EACH (const Action, action, class->actions) {
        json_array_append_new(actions,
                              json_pack("{si si so so si}", "from", action->from, "to", action->to,
                                        "guard", json_excerpt(action->guard_span), "operation",
                                        json_excerpt(action->operation_span), "line",
                                        span_line(action->span)));
    }
    return json_pack("{so so so}", "states", states, "colors", colors, "actions", actions);
}

// NULL unless it plays a counterexample.
static json_t *describe_story(const Simulation *simulation) {
    const ReplayProgress *progress = replay_progress(simulation);
    if (!progress) {
        return NULL;
    }
    json_t *steps = json_array();
    ARRAY_EACH (const ReplayStep, step, progress->replay->steps) {
        if (step->kind != REPLAY_END) {
            json_array_append_new(steps, json_text(step->text));
        }
    }
    return json_pack("{so? so}", "finding", json_text(progress->replay->finding), "steps", steps);
}

static bool has_pointer(const Bytecode *bytecode) {
    ARRAY_EACH (const Constructor, constructor, bytecode->constructors) {
        if (kind_is_pointer(constructor->kind)) {
            return true;
        }
    }
    return false;
}

json_t *describe_outline(const Viewing *viewing) {
    Simulation *simulation = viewing_world(viewing)->simulation;
    const Program *program = simulation->program;
    json_t *events = json_array(), *keys = json_array();
    json_t *classes = json_array(), *machines = json_array();
    ARRAY_EACH (const Event, event, simulation->events) {
        if (!name_is_private(event->name) && json_array_size(events) < MAX_LISTED) {
            json_array_append_new(events, json_text(event->name));
        }
    }
    KeyBindings bindings = key_bindings(&simulation->world);
    ARRAY_EACH (const KeyBinding, binding, bindings) {
        json_array_append_new(keys, json_pack("{ss ss ss?}", "key", binding->key, "press",
                                              binding->press, "release", binding->release));
    }
    ARRAY_EACH (const MachineClass, class, program->classes) {
        json_array_append_new(classes, describe_class(viewing->heap, class));
    }
    for (int lane = 0; lane < viewing->chronicle.shown_count; lane++) {
        const Machine *machine = viewing->chronicle.shown[lane];
        json_array_append_new(machines, json_pack("{ss si}", "name", machine_name(machine), "class",
                                                  (int)(machine->class - program->classes.items)));
    }
    const Settings *settings = &viewing->settings;
    return json_pack("{sI so so sb sf sI si si so so so sb so so si so?}", "edition",
                     (json_int_t)viewing->editions, "start", json_time(settings->start), "end",
                     json_time(settings->end), "endless", viewing->is_endless, "fps",
                     sample_rate(settings), "last_frame",
                     (json_int_t)viewing_frame_at(viewing, settings->end), "width", settings->width,
                     "height", settings->height, "parameters", list_parameters(viewing, simulation),
                     "events", events, "keys", keys, "has_pointer", has_pointer(&program->bytecode),
                     "classes", classes, "machines", machines, "machine_count",
                     viewing->chronicle.public_count, "story", describe_story(simulation));
}

static json_t *list_variables(World *world, const MachineClass *class, uint32_t self) {
    json_t *variables = json_object();
    ARRAY_EACH (const Variable, variable, class->variables) {
        if (!variable->is_hidden && !variable->is_constant && !name_is_private(variable->name) &&
            json_object_size(variables) < MAX_LISTED) {
            json_object_set_new(
                variables, variable->name,
                json_value(world, variable->type, &world->variables.items[self + variable->slot]));
        }
    }
    return variables;
}

static json_t *describe_machine(World *world, const Machine *machine) {
    Buffer wait = {0};
    machine_describe_wait(world->heap, &wait, machine);
    Tick timer = TICK_NEVER;
    STATE_EACH_ACTION (action, machine_state(machine)) {
        Tick due = action_state(machine, action)->due;
        if (action->trigger == TRIGGER_AFTER && machine->blocked < 0 && due > world->now) {
            timer = tick_min(timer, due);
        }
    }
    json_t *description = json_pack(
        "{si sb so so? so}", "state", machine->state, "blocked", machine->blocked >= 0, "waits",
        json_text(buffer_text(&wait)), "timer", timer < TICK_NEVER ? json_time(timer) : NULL,
        "variables", list_variables(world, machine->class, machine->self));
    heap_free(world->heap, wait.items);
    return description;
}

static json_t *describe_channel(World *world, const Channel *channel) {
    json_t *messages = json_array();
    for (size_t at = 0; at < channel->count && at < MESSAGES_SHOWN; at++) {
        json_array_append_new(messages,
                              json_value(world, channel->type, channel_message(channel, at)));
    }
    return json_pack("{ss sI sI so}", "name", channel->name, "count", (json_int_t)channel->count,
                     "capacity", (json_int_t)channel->capacity, "messages", messages);
}

static json_t *list_recent_actions(const Chronicle *chronicle, const Simulation *simulation) {
    json_t *list = json_array();
    int64_t end = chronicle->actions - chronicle->deeds_dropped;
    for (int64_t at = end > RECENT ? end - RECENT : 0; at < end; at++) {
        const Deed *deed = &chronicle->deeds.items[at];
        const Machine *machine = &simulation->machines.items[deed->machine];
        json_array_append_new(
            list, json_pack("{so ss si si}", "time", json_time(deed->time), "machine",
                            machine_name(machine), "class",
                            (int)(machine->class - simulation->program->classes.items), "action",
                            (int)(deed->action - machine->class->actions.items)));
    }
    return list;
}

static json_t *list_recent_lines(const Chronicle *chronicle) {
    json_t *list = json_array();
    int64_t end = chronicle->lines - chronicle->lines_dropped;
    for (int64_t at = end > RECENT ? end - RECENT : 0; at < end; at++) {
        const PrintedLine *line = &chronicle->printed.items[at];
        json_array_append_new(list, json_pack("{so so}", "time", json_time(line->time), "text",
                                              json_clipped(line->text, strlen(line->text))));
    }
    return list;
}

const Cached *describe_moment(Viewing *viewing, CachedKind kind, int64_t key) {
    Simulation *simulation = viewing_world(viewing)->simulation;
    World *world = &simulation->world;
    const Chronicle *chronicle = &viewing->chronicle;
    json_t *machines = json_array(), *channels = json_array();
    for (int lane = 0; lane < chronicle->shown_count; lane++) {
        json_array_append_new(machines, describe_machine(world, chronicle->shown[lane]));
    }
    for (size_t at = 0; at < simulation->channels.count && json_array_size(channels) < MAX_LISTED;
         at++) {
        if (!name_is_private(simulation->channels.items[at].name)) {
            json_array_append_new(channels,
                                  describe_channel(world, &simulation->channels.items[at]));
        }
    }
    json_t *moment = json_pack(
        "{sI so sI sI so so so so so}", "edition", (json_int_t)viewing->editions, "time",
        json_time(world->now), "frame", (json_int_t)viewing_frame_at(viewing, world->now),
        "actions", (json_int_t)chronicle->stops, "machines", machines, "channels", channels,
        "variables", list_variables(world, simulation->program->classes.items, 0), "recent",
        list_recent_actions(chronicle, simulation), "printed", list_recent_lines(chronicle));
    Buffer *text = &viewing->scratch;
    json_write(viewing->heap, text, moment);
    return cache_add(&viewing->cache,
                     (Cached){kind, key, world->now, text->items, .size = text->count});
}

// Of the changes that fall into one column, the last stands for all.
static void add_change(json_t *lane, Tick time, int state, Tick column) {
    size_t size = json_array_size(lane);
    if (size && json_integer_value(json_array_get(lane, size - 1)) == state) {
        return;
    }
    if (size && tick_to_seconds(time - column) < json_real_value(json_array_get(lane, size - 2))) {
        json_integer_set(json_array_get(lane, size - 1), state);
        return;
    }
    json_array_append_new(lane, json_time(time));
    json_array_append_new(lane, json_integer(state));
}

json_t *describe_timeline(const Viewing *viewing, Tick from, Tick to) {
    const Chronicle *chronicle = &viewing->chronicle;
    Tick column = tick_max((to - from) / TIMELINE_COLUMNS, 1);
    json_t *lanes = json_array(), *cues = json_array();
    for (int at = 0; at < chronicle->shown_count; at++) {
        json_array_append_new(lanes, json_pack("[o i]", json_time(tick_max(from, chronicle->since)),
                                               chronicle->states[at]));
    }
    ARRAY_EACH (const Deed, deed, chronicle->deeds) {
        json_t *lane = json_array_get(lanes, (size_t)deed->lane);
        if (lane && deed->time <= to) {
            add_change(lane, tick_max(deed->time, from), deed->action->to, column);
        }
    }
    Tick next = from;
    ARRAY_EACH (const Cue, cue, viewing->take.cues) {
        if (cue->time >= next && cue->time <= to) {
            json_array_append_new(cues, json_time(cue->time));
            next = cue->time + column;
        }
    }
    return json_pack("{so so so sI}", "reached", json_time(chronicle->reached), "lanes", lanes,
                     "cues", cues, "cue_count", (json_int_t)viewing->take.cues.count);
}

static bool is_worth_showing(World *world, const Actor *actor, AttributeId id) {
    const AttributeInfo *info = &world->bytecode->attributes.items[id];
    bool is_for_users = !info->builtin || info->builtin->help;
    return is_for_users && !type_is(info->type, TYPE_FUNCTION) &&
           attribute_find(world, actor, info->name) == id &&
           (id <= ATTRIBUTE_SCALE || !info->general || actor_cell(actor, id) ||
            (id == ATTRIBUTE_WORLD_POSITION && actor->parent));
}

// Left, top, right and bottom, as shares of the picture; NULL if it reaches behind the camera.
static json_t *describe_box(const Frame *frame, Bounds bounds) {
    Bounds box = BOUNDS_EMPTY;
    for (int corner = 0; corner < 8; corner++) {
        Point pixel;
        if (bounds_is_empty(bounds) ||
            !frame_project(frame, bounds_corner(bounds, corner), &pixel)) {
            return NULL;
        }
        box = bounds_with_point(
            box, vec3(pixel.x / (double)frame->width, pixel.y / (double)frame->height, 0));
    }
    return json_pack("[ffff]", box.min.x, box.min.y, box.max.x, box.max.y);
}

void describe_actor(World *world, Actor *actor, const Frame *frame, json_t *out) {
    const Source *source = actor->span ? actor->span->source : NULL;
    json_t *attributes = json_object();
    json_object_update_new(
        out, json_pack("{so ss so? si so}", "name", json_text(actor->name), "kind",
                       actor->constructor ? actor->constructor->name : "part", "file",
                       json_text(source ? source->path : NULL), "line",
                       source ? span_line(*actor->span) : 0, "attributes", attributes));
    json_object_set_new(out, "box", describe_box(frame, actor_bounds(world, actor)));
    for (AttributeId id = 0; id < (AttributeId)world->bytecode->attributes.count; id++) {
        if (is_worth_showing(world, actor, id)) {
            const AttributeInfo *info = &world->bytecode->attributes.items[id];
            Value slots[3];
            actor_read(world, actor, id, slots);
            json_object_set_new(attributes, info->name, json_value(world, info->type, slots));
        }
    }
}
