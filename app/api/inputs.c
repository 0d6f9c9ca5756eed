// Input events one at a time: scheduling them, listing them, and writing them as lines.
#include "app/api/inspecting.h"
#include "runtime/base/tick_text.h"

_Static_assert((int)TK_INPUT_EVENT == GESTURE_KINDS && (int)TK_INPUT_GRAB == GESTURE_GRAB,
               "the public kinds are the gestures' and one more");

typedef struct {
    tk_world *world;
    const tk_input *input;
    const Event *event;
    const char *line;
} InputCall;

static tk_status check_input(tk_world *world, const tk_input *input) {
    if (!room_is_empty(&input->reserved)) {
        return world_refuse(world, ROOM_IN_USE);
    }
    if ((unsigned)input->kind > TK_INPUT_EVENT) {
        return world_refuse(world, "there is no kind of input %d", (int)input->kind);
    }
    if (!input->name && (input->kind == TK_INPUT_EVENT || gesture_forms[input->kind].has_actor)) {
        return world_refuse(world, "the input needs a name");
    }
    tk_vec point = input->point;
    bool is_near = fabs(point.x) <= MAX_GESTURE_REACH && fabs(point.y) <= MAX_GESTURE_REACH &&
                   fabs(point.z) <= MAX_GESTURE_REACH;
    return is_near && fabs(input->time) <= MAX_SECONDS
               ? TK_OK
               : world_refuse(world, "the input's time or point is out of range");
}

static void find_event(void *context) {
    InputCall *call = context;
    call->event = event_named(call->world->simulation, call->input->name);
}

static void schedule(void *context) {
    const InputCall *call = context;
    const tk_input *input = call->input;
    Simulation *simulation = call->world->simulation;
    Tick time = tick_seen_from(simulation->world.now, input->time);
    if (call->event) {
        simulation_schedule(simulation, time, call->event);
        return;
    }
    Heap *heap = simulation->world.heap;
    Gesture *gesture = HEAP_NEW(heap, Gesture);
    *gesture = (Gesture){.kind = (GestureKind)input->kind,
                         .actor = input->name ? heap_format(heap, "%s", input->name) : NULL,
                         .namesakes = input->namesakes,
                         .point = vec3_from_public(input->point)};
    simulation_schedule_outside(simulation, (OutsideEvent){time, .gesture = gesture});
}

tk_status tk_schedule(tk_world *world, const tk_input *input) {
    if (world_may_step(world) != TK_OK || world_may_change(world) != TK_OK ||
        check_input(world, input) != TK_OK) {
        return TK_BAD_CALL;
    }
    Tick now = world_runtime(world)->now;
    if (tick_seen_from(now, input->time) < now) {
        return world_refuse(world, "the input's time, %.10g, is past", input->time);
    }
    InputCall call = {.world = world, .input = input};
    if (input->kind == TK_INPUT_EVENT && world_try(world, find_event, &call) != TK_OK) {
        return TK_FAILED;
    }
    if (input->kind == TK_INPUT_EVENT && !call.event) {
        Error error;
        describe_unknown_event(&error, world->simulation, input->name);
        return world_refuse(world, "%s", error.message);
    }
    return world_run(world, schedule, &call);
}

tk_status tk_input_at(tk_world *world, size_t number, tk_input *input) {
    const OutsideEvent *outside = simulation_outside_event(world->simulation, number);
    if (!outside) {
        return check_number(world, "input", number, tk_count(world, TK_COUNT_INPUTS));
    }
    const Gesture *gesture = outside->gesture;
    *input = (tk_input){.time = tick_to_seconds(outside->time), .kind = TK_INPUT_EVENT};
    if (gesture) {
        input->kind = (tk_input_kind)gesture->kind;
        input->name = gesture->actor;
        input->namesakes = gesture->namesakes;
        input->point = vec3_to_public(gesture->point);
    } else {
        input->name = world->simulation->events.items[outside->event].name;
    }
    return TK_OK;
}

static void write_line(void *context) {
    InputCall *call = context;
    const tk_input *input = call->input;
    // It has a heap of its own, since the input may be among the brief results of a gesture.
    Heap *heap = heap_scratch(&call->world->handle.heap);
    Buffer line = {0};
    tick_write(heap, &line, tick_from_seconds(input->time));
    GestureForm form = input->kind == TK_INPUT_EVENT ? (GestureForm){.word = input->name}
                                                     : gesture_forms[input->kind];
    buffer_printf(heap, &line, " %s", form.word);
    if (form.has_actor) {
        buffer_printf(heap, &line, " %s", input->name);
    }
    if (form.has_actor && input->namesakes) {
        buffer_printf(heap, &line, ":%zu", input->namesakes + 1);
    }
    if (form.has_point) {
        buffer_printf(heap, &line, " %.15g %.15g %.15g", input->point.x, input->point.y,
                      input->point.z);
    }
    heap_free(&call->world->handle.heap, call->world->input_line);
    call->world->input_line = heap;
    call->line = buffer_text(&line);
}

tk_status tk_input_line(tk_world *world, const tk_input *input, const char **line) {
    InputCall call = {.world = world, .input = input};
    tk_status status = check_input(world, input);
    status = status == TK_OK ? world_try(world, write_line, &call) : status;
    *line = call.line;
    return status;
}
