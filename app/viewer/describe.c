#include "app/viewer/describe.h"

#include <stdlib.h>
#include <string.h>

enum {
    MAX_LISTED = 200, // of machines, events, channels and one block's variables
    MAX_TEXT_SHOWN = 200,
    MESSAGES_SHOWN = 6,
    RECENT = 12,
    TIMELINE_COLUMNS = 1000,
};

static json_t *json_time(Tick time) {
    return json_real(tick_to_seconds(time));
}

static json_t *json_clipped(const char *text) {
    size_t size = strlen(text);
    char clipped[MAX_TEXT_SHOWN + sizeof "…"];
    size_t kept = size < MAX_TEXT_SHOWN ? size : MAX_TEXT_SHOWN;
    while (kept < size && kept && (text[kept] & 0xc0) == 0x80) {
        kept--;
    }
    snprintf(clipped, sizeof clipped, "%.*s%s", (int)kept, text, kept < size ? "…" : "");
    return json_text(clipped);
}

// The numbers that it asks for are all in range, so only a lack of memory can fail a call.
static void need(const Viewing *viewing, tk_status status) {
    if (status != TK_OK) {
        heap_fail(viewing->heap, "cannot describe the run");
    }
}

// The public machines, as far as they fit on the page.
typedef struct {
    size_t numbers[MAX_LISTED];
    size_t count;
} Lanes;

// Gives the number of all public machines, if `counts_all`.
static size_t choose_lanes(const Viewing *viewing, Lanes *lanes, bool counts_all) {
    tk_world *world = viewing_world(viewing);
    size_t public_count = 0, count = tk_count(world, TK_COUNT_MACHINES);
    lanes->count = 0;
    for (size_t at = 0; at < count && (counts_all || lanes->count < MAX_LISTED); at++) {
        tk_machine_info machine;
        need(viewing, tk_machine_at(world, at, &machine));
        if (!machine.is_private && public_count++ < MAX_LISTED) {
            lanes->numbers[lanes->count++] = at;
        }
    }
    return public_count;
}

static json_t *list_parameters(const Viewing *viewing) {
    tk_world *world = viewing_world(viewing);
    json_t *list = json_array();
    for (size_t at = 0, count = tk_count(world, TK_COUNT_PARAMETERS); at < count; at++) {
        tk_value_info parameter;
        need(viewing, tk_parameter_at(world, at, &parameter));
        const char *given = recording_parameter(&viewing->recording, parameter.name);
        const char *type = parameter.value.type == TK_NUMBER ? "number"
                           : parameter.value.type == TK_BOOL ? "bool"
                                                             : "text";
        json_array_append_new(list, json_pack("{ss ss so sb}", "name", parameter.name, "type", type,
                                              "value", json_text(parameter.text), "given",
                                              given != NULL));
    }
    return list;
}

static json_t *json_color(tk_vec color) {
    return json_sprintf("#%02lx%02lx%02lx", lroundf(255 * (float)color.x),
                        lroundf(255 * (float)color.y), lroundf(255 * (float)color.z));
}

// Whole units are fine enough for boxes and texts, but would make curves ragged.
static json_t *describe_arrow(const tk_diagram_arrow *arrow) {
    json_t *points = json_array();
    for (size_t at = 0; at < 2 * arrow->point_count; at++) {
        json_array_append_new(points, json_real(round(8 * arrow->points[at]) / 8));
    }
    return json_pack("{si si so so s[ii]}", "from",
                     arrow->from == TK_NO_STATE ? -1 : (int)arrow->from, "to", (int)arrow->to,
                     "points", points, "label", json_text(arrow->label), "label_at",
                     (int)lround(arrow->label_x), (int)lround(arrow->label_y));
}

static json_t *describe_diagram(const tk_diagram_info *diagram) {
    json_t *nodes = json_array(), *arrows = json_array();
    for (size_t at = 0; at < diagram->node_count; at++) {
        const tk_diagram_node *node = &diagram->nodes[at];
        json_array_append_new(
            nodes, json_pack("{si s[iiii] so s[ii]}", "state", (int)node->state, "box",
                             (int)lround(node->x), (int)lround(node->y), (int)lround(node->width),
                             (int)lround(node->height), "name", json_text(node->name), "name_at",
                             (int)lround(node->name_x), (int)lround(node->name_y)));
    }
    for (size_t at = 0; at < diagram->arrow_count; at++) {
        json_array_append_new(arrows, describe_arrow(&diagram->arrows[at]));
    }
    return json_pack("{si si so so}", "width", (int)ceil(diagram->width), "height",
                     (int)ceil(diagram->height), "nodes", nodes, "arrows", arrows);
}

static json_t *describe_class(const Viewing *viewing, size_t number) {
    tk_world *world = viewing_world(viewing);
    tk_class_info class;
    need(viewing, tk_class_at(world, number, &class));
    json_t *states = json_array(), *colors = json_array(), *actions = json_array();
    json_t *parents = json_array();
    for (size_t at = 0; at < class.state_count; at++) {
        tk_state_info state;
        need(viewing, tk_state_at(world, number, at, &state));
        json_array_append_new(states, json_text(state.name));
        json_array_append_new(colors, json_color(state.color));
        size_t parent;
        need(viewing, tk_state_parent(world, number, at, &parent));
        json_array_append_new(parents, json_integer(parent == TK_NO_STATE ? -1 : (int)parent));
    }
    for (size_t at = 0; at < class.action_count; at++) {
        tk_action_info action;
        need(viewing, tk_action_at(world, number, at, &action));
        json_array_append_new(
            actions, json_pack("{si si so so si}", "from", (int)action.from, "to", (int)action.to,
                               "guard", json_clipped(action.guard), "operation",
                               json_clipped(action.operation), "line", action.line));
    }
    tk_diagram_info diagram;
    need(viewing, tk_diagram(world, number, &diagram));
    return json_pack("{so so so so so}", "states", states, "colors", colors, "parents", parents,
                     "actions", actions, "diagram", describe_diagram(&diagram));
}

// NULL unless it plays one.
static json_t *describe_counterexample(const Viewing *viewing) {
    tk_world *world = viewing_world(viewing);
    tk_world_info info = tk_inspect_world(world);
    if (!info.is_replay) {
        return NULL;
    }
    json_t *steps = json_array();
    for (size_t at = 0, count = tk_count(world, TK_COUNT_REPLAY_STEPS); at < count; at++) {
        const char *text = NULL;
        need(viewing, tk_replay_step_at(world, at, &text));
        json_array_append_new(steps, json_text(text));
    }
    return json_pack("{so? so}", "finding", json_text(info.finding), "steps", steps);
}

json_t *describe_outline(const Viewing *viewing) {
    tk_world *world = viewing_world(viewing);
    json_t *events = json_array(), *keys = json_array();
    json_t *classes = json_array(), *machines = json_array();
    for (size_t at = 0; at < tk_count(world, TK_COUNT_EVENTS); at++) {
        tk_event_info event;
        need(viewing, tk_event_at(world, at, &event));
        if (!event.is_private && json_array_size(events) < MAX_LISTED) {
            json_array_append_new(events, json_text(event.name));
        }
    }
    for (size_t at = 0; at < tk_count(world, TK_COUNT_KEYS); at++) {
        tk_key_info key;
        need(viewing, tk_key_at(world, at, &key));
        json_array_append_new(keys, json_pack("{ss ss ss?}", "key", key.key, "press", key.press,
                                              "release", key.release));
    }
    for (size_t at = 0; at < tk_count(world, TK_COUNT_CLASSES); at++) {
        json_array_append_new(classes, describe_class(viewing, at));
    }
    Lanes lanes;
    size_t public_count = choose_lanes(viewing, &lanes, true);
    for (size_t lane = 0; lane < lanes.count; lane++) {
        tk_machine_info machine;
        need(viewing, tk_machine_at(world, lanes.numbers[lane], &machine));
        tk_machine_origin origin;
        need(viewing, tk_origin_of(world, lanes.numbers[lane], &origin));
        json_array_append_new(machines, json_pack("{ss si sb}", "name", machine.name, "class",
                                                  (int)machine.class_number, "is_library",
                                                  origin.is_library));
    }
    const tk_settings *settings = &viewing->settings;
    return json_pack("{sI sf sf sb sf sI si si so so so sb so so si so? sb}", "edition",
                     (json_int_t)viewing->loads, "start", settings->start, "end", settings->end,
                     "endless", viewing->is_endless && !viewing->is_cut, "fps", settings->fps,
                     "last_frame", (json_int_t)viewing_last_frame(viewing), "width",
                     settings->width, "height", settings->height, "parameters",
                     list_parameters(viewing), "events", events, "keys", keys, "has_pointer",
                     tk_inspect_world(world).has_pointer, "classes", classes, "machines", machines,
                     "machine_count", (int)public_count, "story", describe_counterexample(viewing),
                     "is_cut", viewing->is_cut);
}

static json_t *list_variables(const Viewing *viewing, size_t machine, size_t class_number) {
    tk_world *world = viewing_world(viewing);
    tk_class_info class;
    need(viewing, tk_class_at(world, class_number, &class));
    json_t *variables = json_object();
    for (size_t at = 0; at < class.variable_count && at < MAX_LISTED; at++) {
        tk_value_info variable;
        need(viewing, tk_variable_at(world, machine, at, &variable));
        json_object_set_new(variables, variable.name, json_clipped(variable.text));
    }
    return variables;
}

static json_t *describe_machine(const Viewing *viewing, size_t number) {
    tk_machine_info machine;
    need(viewing, tk_machine_at(viewing_world(viewing), number, &machine));
    json_t *variables = list_variables(viewing, number, machine.class_number);
    const char *waits = NULL;
    need(viewing, tk_waits_for(viewing_world(viewing), number, &waits));
    return json_pack("{si sb so so? so}", "state", (int)machine.state, "blocked",
                     machine.is_blocked, "waits", json_text(waits), "timer",
                     isfinite(machine.timer) ? json_real(machine.timer) : NULL, "variables",
                     variables);
}

static json_t *list_channels(const Viewing *viewing) {
    tk_world *world = viewing_world(viewing);
    json_t *list = json_array();
    size_t count = tk_count(world, TK_COUNT_CHANNELS);
    for (size_t number = 0; number < count && json_array_size(list) < MAX_LISTED; number++) {
        tk_channel_info channel;
        need(viewing, tk_channel_at(world, number, &channel));
        if (channel.is_private) {
            continue;
        }
        json_t *messages = json_array();
        for (size_t at = 0; at < channel.count && at < MESSAGES_SHOWN; at++) {
            tk_value_info message;
            need(viewing, tk_message_at(world, number, at, &message));
            json_array_append_new(messages, json_clipped(message.text));
        }
        json_array_append_new(list, json_pack("{ss sI sI so}", "name", channel.name, "count",
                                              (json_int_t)channel.count, "capacity",
                                              (json_int_t)channel.capacity, "messages", messages));
    }
    return list;
}

static json_t *list_recent_actions(const Viewing *viewing) {
    json_t *list = json_array();
    int64_t end = tk_inspect_history(viewing->history).taken;
    for (int64_t at = end - RECENT; at < end; at++) {
        tk_history_entry entry;
        if (tk_history_at(viewing->history, at, &entry)) {
            tk_machine_info machine;
            need(viewing, tk_machine_at(viewing_world(viewing), entry.machine, &machine));
            json_array_append_new(list, json_pack("{sf ss si si}", "time", entry.time, "machine",
                                                  machine.name, "class", (int)machine.class_number,
                                                  "action", (int)entry.action));
        }
    }
    return list;
}

static json_t *list_recent_lines(const PrintLog *log) {
    json_t *list = json_array();
    int64_t end = log->printed - log->dropped;
    for (int64_t at = end > RECENT ? end - RECENT : 0; at < end; at++) {
        const PrintedLine *line = &log->lines.items[at];
        json_array_append_new(list, json_pack("{so so}", "time", json_time(line->time), "text",
                                              json_clipped(line->text)));
    }
    return list;
}

const Cached *describe_moment(Viewing *viewing, CachedKind kind, int64_t key) {
    Lanes lanes;
    choose_lanes(viewing, &lanes, false);
    json_t *machines = json_array();
    for (size_t lane = 0; lane < lanes.count; lane++) {
        json_array_append_new(machines, describe_machine(viewing, lanes.numbers[lane]));
    }
    Tick now = viewing_now(viewing);
    json_t *moment = json_pack(
        "{sI so sI sI so so so so so}", "edition", (json_int_t)viewing->loads, "time",
        json_time(now), "frame", (json_int_t)viewing_shown_frame(viewing, now), "actions",
        (json_int_t)tk_inspect_history(viewing->history).steps, "machines", machines, "channels",
        list_channels(viewing), "variables", list_variables(viewing, TK_TOP_LEVEL, 0), "recent",
        list_recent_actions(viewing), "printed", list_recent_lines(&viewing->prints));
    Buffer *text = &viewing->scratch;
    json_write(viewing->heap, text, moment);
    return cache_add(&viewing->cache, (Cached){kind, key, now, text->items, .size = text->count});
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

static json_t *list_lanes(const Viewing *viewing, Tick from, Tick to, Tick column) {
    tk_history_info history = tk_inspect_history(viewing->history);
    Lanes lanes;
    choose_lanes(viewing, &lanes, false);
    json_t **lane_of =
        HEAP_ARRAY(viewing->heap, json_t *, tk_count(viewing_world(viewing), TK_COUNT_MACHINES));
    json_t *list = json_array();
    Tick first = tick_max(from, tick_from_seconds(history.since));
    for (size_t lane = 0; lane < lanes.count; lane++) {
        size_t machine = lanes.numbers[lane];
        lane_of[machine] = json_pack("[o i]", json_time(first),
                                     (int)tk_history_first_state(viewing->history, machine));
        json_array_append_new(list, lane_of[machine]);
    }
    tk_history_entry entry;
    for (int64_t at = history.first; tk_history_at(viewing->history, at, &entry); at++) {
        Tick time = tick_from_seconds(entry.time);
        if (lane_of[entry.machine] && time <= to) {
            add_change(lane_of[entry.machine], tick_max(time, from), (int)entry.state, column);
        }
    }
    heap_free(viewing->heap, (void *)lane_of);
    return list;
}

typedef struct {
    json_t *spells; // from, to, from, to…
    double since;   // of the spell that has not ended; infinite if there is none
} BlockedSpells;

// Spells that are less than a column apart are joined.
static void end_spell(BlockedSpells *blocking, double time, Tick from, Tick to, Tick column) {
    double start = greater(blocking->since, tick_to_seconds(from));
    double end = lesser(time, tick_to_seconds(to));
    size_t size = json_array_size(blocking->spells);
    json_t *last = size ? json_array_get(blocking->spells, size - 1) : NULL;
    if (start < end && last && start - json_real_value(last) < tick_to_seconds(column)) {
        json_real_set(last, end);
    } else if (start < end) {
        json_array_append_new(blocking->spells, json_real(start));
        json_array_append_new(blocking->spells, json_real(end));
    }
}

static json_t *list_blockings(const Viewing *viewing, Tick from, Tick to, Tick column) {
    const tk_history *history = viewing->history;
    tk_history_info held = tk_inspect_history(history);
    from = tick_max(from, tick_from_seconds(held.since));
    Lanes lanes;
    choose_lanes(viewing, &lanes, false);
    BlockedSpells *of = HEAP_ARRAY(viewing->heap, BlockedSpells,
                                   tk_count(viewing_world(viewing), TK_COUNT_MACHINES));
    for (size_t lane = 0; lane < lanes.count; lane++) {
        size_t machine = lanes.numbers[lane];
        of[machine] = (BlockedSpells){json_array(), tk_history_blocked_at(history, -1, machine)};
    }
    tk_history_entry entry;
    for (int64_t at = held.first; tk_history_at(history, at, &entry); at++) {
        if (of[entry.machine].spells) {
            end_spell(&of[entry.machine], entry.time, from, to, column);
            of[entry.machine].since = tk_history_blocked_at(history, at, entry.machine);
        }
    }
    json_t *list = json_array();
    for (size_t lane = 0; lane < lanes.count; lane++) {
        BlockedSpells *blocking = &of[lanes.numbers[lane]];
        end_spell(blocking, tick_to_seconds(viewing->reached), from, to, column);
        json_array_append_new(list, blocking->spells);
    }
    heap_free(viewing->heap, of);
    return list;
}

json_t *describe_timeline(const Viewing *viewing, Tick from, Tick to) {
    Tick column = tick_max((to - from) / TIMELINE_COLUMNS, 1);
    json_t *inputs = json_array();
    Tick next = from;
    ARRAY_EACH (const tk_input, input, viewing->recording.take.inputs) {
        Tick time = tick_from_seconds(input->time);
        if (time >= next && time <= to) {
            json_array_append_new(inputs, json_time(time));
            next = time + column;
        }
    }
    return json_pack("{so so so so sI}", "reached", json_time(viewing->reached), "blocked",
                     list_blockings(viewing, from, to, column), "lanes",
                     list_lanes(viewing, from, to, column), "cues", inputs, "cue_count",
                     (json_int_t)viewing->recording.take.inputs.count);
}

tk_status describe_actor(tk_world *world, tk_actor actor, const tk_actor_info *info,
                         const tk_box *box, json_t *out) {
    json_t *attributes = json_object();
    json_object_update_new(out, json_pack("{so ss so? si so}", "name", json_text(info->name),
                                          "kind", info->kind, "file", json_text(info->file), "line",
                                          info->line, "attributes", attributes));
    if (box->is_known) {
        json_object_set_new(out, "box",
                            json_pack("[ffff]", box->left, box->top, box->right, box->bottom));
    }
    tk_status status = TK_OK;
    for (size_t at = 0; at < info->attribute_count && status == TK_OK; at++) {
        tk_value_info attribute;
        status = tk_attribute_at(world, actor, at, &attribute);
        if (status == TK_OK) {
            json_object_set_new(attributes, attribute.name, json_clipped(attribute.text));
        }
    }
    return status;
}

json_t *describe_piece(const Viewing *viewing, size_t number) {
    tk_world *world = viewing_world(viewing);
    tk_machine_info machine;
    tk_state_info state;
    need(viewing, tk_machine_at(world, number, &machine));
    need(viewing, tk_state_at(world, machine.class_number, machine.state, &state));
    const tk_figure *figures = NULL;
    size_t count = 0;
    need(viewing, tk_figures_so_far(world, machine.name, &figures, &count));
    json_t *values = json_object();
    for (size_t at = 0; at < count; at++) {
        if (isfinite(figures[at].mean)) {
            json_object_set_new(values, figures[at].measure, json_real(figures[at].mean));
        }
    }
    tk_machine_origin origin;
    need(viewing, tk_origin_of(world, number, &origin));
    return json_pack("{ss ss? so? si so so sb so}", "name", machine.name, "kind", origin.kind,
                     "file", json_text(origin.file), "line", origin.line, "text",
                     json_text(origin.text), "state", json_text(state.name), "blocked",
                     machine.is_blocked, "figures", values);
}
