// The routes through which the animator changes the run.
#include "app/viewer/exchange.h"
#include "runtime/base/spelling.h"

#include <string.h>

static void need_time_left(Exchange *exchange) {
    if (request_argument(exchange->request, "keep") && viewing_is_watching(exchange->viewing)) {
        exchange_refuse(exchange, HTTP_CONFLICT, "this part of the run is recorded already");
    }
    if (viewing_input_time(exchange->viewing) == TICK_NEVER) {
        exchange_refuse(exchange, HTTP_CONFLICT, "the run is at its end");
    }
}

static void tell_input_time(Exchange *exchange) {
    exchange->json =
        json_pack("{sf}", "time", tick_to_seconds(viewing_input_time(exchange->viewing)));
}

void route_raise(Exchange *exchange) {
    Viewing *viewing = exchange->viewing;
    const char *name = exchange_text(exchange, "event");
    exchange_await(exchange, viewing_seek(viewing));
    tk_world *world = viewing_world(viewing);
    Speller speller = speller_for(name);
    for (size_t at = 0; at < tk_count(world, TK_COUNT_EVENTS); at++) {
        tk_event_info event;
        exchange_check(exchange, tk_event_at(world, at, &event));
        if (!strcmp(event.name, name)) {
            need_time_left(exchange);
            tell_input_time(exchange);
            viewing_add_input(viewing, (tk_input){.kind = TK_INPUT_EVENT, .name = name});
            return;
        }
        speller_try(&speller, event.name);
    }
    exchange_refuse(exchange, HTTP_NOT_FOUND, "the script has no event '%.200s'%s", name,
                    speller_hint(&speller));
}

static tk_input_kind take_kind(Exchange *exchange) {
    static const char *const words[] = {
        [TK_INPUT_POINT] = "point", [TK_INPUT_PRESS] = "press", [TK_INPUT_RELEASE] = "release",
        [TK_INPUT_GRAB] = "grab",   [TK_INPUT_DRAG] = "drag",   [TK_INPUT_DROP] = "drop"};
    const char *word = exchange_text(exchange, "kind");
    for (size_t kind = 0; kind < COUNT_OF(words); kind++) {
        if (!strcmp(words[kind], word)) {
            return (tk_input_kind)kind;
        }
    }
    exchange_refuse(exchange, HTTP_BAD_REQUEST,
                    "'kind' is point, press, release, grab, drag or drop");
}

// Gives copies, since adding an input may open the world again.
static tk_input *inputs_of_gesture(Exchange *exchange, tk_input_kind kind, size_t *count) {
    Viewing *viewing = exchange->viewing;
    tk_gesture *gesture = &viewing->gesture;
    gesture->kind = kind;
    if (kind != TK_INPUT_DROP) {
        gesture->x = exchange_coordinate(exchange, "x");
        gesture->y = exchange_coordinate(exchange, "y");
    }
    if (kind == TK_INPUT_GRAB) {
        gesture->actor = exchange_actor(exchange);
    }
    const tk_input *given = NULL;
    exchange_check(exchange, tk_view_gesture(viewing_world(viewing), viewing_view(viewing, 0),
                                             gesture, &given, count));
    tk_input *inputs = HEAP_ARRAY(exchange->scratch, tk_input, *count);
    for (size_t at = 0; at < *count; at++) {
        inputs[at] = given[at];
        inputs[at].name =
            given[at].name ? heap_format(exchange->scratch, "%s", given[at].name) : NULL;
    }
    return inputs;
}

void route_gesture(Exchange *exchange) {
    Viewing *viewing = exchange->viewing;
    tk_input_kind kind = take_kind(exchange);
    if (kind > TK_INPUT_GRAB && !viewing->is_dragging) {
        exchange_refuse(exchange, HTTP_CONFLICT, "nothing has been grabbed");
    }
    exchange_await(exchange, viewing_seek(viewing));
    viewing->is_dragging &= kind != TK_INPUT_DROP;
    need_time_left(exchange);
    // Merely moving the pointer over a recording must not wipe it.
    if (kind == TK_INPUT_POINT &&
        recording_goes_past(&viewing->recording, viewing_input_time(viewing))) {
        return;
    }
    size_t count = 0;
    const tk_input *inputs = inputs_of_gesture(exchange, kind, &count);
    if (kind == TK_INPUT_GRAB && !count) {
        exchange_refuse(exchange, HTTP_CONFLICT, "only a PARTICLE or a RIGID body can be grabbed");
    }
    viewing->is_dragging |= kind == TK_INPUT_GRAB;
    tell_input_time(exchange);
    for (size_t at = 0; at < count; at++) {
        exchange_await(exchange, viewing_seek(viewing));
        viewing_add_input(viewing, inputs[at]);
    }
}

void route_parameter(Exchange *exchange) {
    Viewing *viewing = exchange->viewing;
    const char *name = exchange_text(exchange, "name");
    const char *value = request_argument(exchange->request, "value");
    if (!viewing->script || !tk_program_has_parameter(viewing->script->run->program, name)) {
        exchange_refuse(exchange, HTTP_NOT_FOUND, "the script has no PARAM '%.200s'", name);
    }
    if (value && strpbrk(value, "\r\n")) {
        exchange_refuse(exchange, HTTP_BAD_REQUEST, "a value must stand on one line");
    }
    const char *old = recording_parameter(&viewing->recording, name);
    old = old ? heap_format(exchange->scratch, "%s", old) : NULL;
    recording_set_parameter(&viewing->recording, name, value);
    if (viewing_reload(viewing) != TK_OK && value) {
        const char *error = viewing_error(viewing);
        error = heap_format(exchange->scratch, "%s", error ? error : "the script does not open");
        recording_set_parameter(&viewing->recording, name, old);
        if (viewing_reload(viewing) == TK_OK) {
            exchange_refuse(exchange, HTTP_BAD_REQUEST, "%s", error);
        }
        // The fault is the script's, so the value waits until that is mended.
        recording_set_parameter(&viewing->recording, name, value);
    }
}

void route_recording(Exchange *exchange) {
    const InputRecording *recording = &exchange->viewing->recording;
    exchange->json =
        json_pack("{sI sf sb sb}", "inputs", (json_int_t)recording->take.inputs.count, "end",
                  tick_to_seconds(viewing_recording_end(exchange->viewing)), "can_undo",
                  recording->to_undo.count > 0, "can_redo", recording->to_redo.count > 0);
}

static void run_other_take(Viewing *viewing) {
    viewing->is_dragging = false;
    viewing->play.watched_before = TICK_NEVER;
    viewing_forget_past(viewing);
    viewing_forget_failure(viewing);
    viewing_rewind(viewing);
}

void route_forget(Exchange *exchange) {
    InputRecording *recording = &exchange->viewing->recording;
    if (recording->take.inputs.count) {
        recording_back_up(recording);
    }
    recording_cut_after(recording, -TICK_NEVER);
    recording->take.watched = -TICK_NEVER;
    run_other_take(exchange->viewing);
}

void route_cut(Exchange *exchange) {
    Viewing *viewing = exchange->viewing;
    exchange_place_playhead(exchange);
    exchange_await(exchange, viewing_seek(viewing));
    if (viewing_is_watching(viewing)) {
        viewing_take_over(viewing);
    }
}

static void restore_take(Exchange *exchange, Takes *from, Takes *to) {
    if (!from->count) {
        exchange_refuse(exchange, HTTP_CONFLICT, "there is no recording to bring back");
    }
    Viewing *viewing = exchange->viewing;
    recording_restore(&viewing->recording, from, to);
    // Standing past its end would lengthen it.
    viewing_set_playhead(viewing, tick_min(viewing->playhead, viewing_recording_end(viewing)));
    exchange->json = json_pack("{sf}", "time", tick_to_seconds(viewing->playhead));
    run_other_take(viewing);
}

void route_undo(Exchange *exchange) {
    InputRecording *recording = &exchange->viewing->recording;
    restore_take(exchange, &recording->to_undo, &recording->to_redo);
}

void route_redo(Exchange *exchange) {
    InputRecording *recording = &exchange->viewing->recording;
    restore_take(exchange, &recording->to_redo, &recording->to_undo);
}
