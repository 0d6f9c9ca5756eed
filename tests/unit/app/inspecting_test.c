// The calls of tookima.h that list, view and steer a world.
#include "app/tookima.h"
#include "tests/support/support.h"

#include <math.h>

typedef struct {
    char heard[1024];
    tk_program *program;
    tk_world *world;
} Inspector;

static const char line[] =
    "PARAM(period = 2) DEF_CHANNEL(BELT, 1) DEF_EVENT(GO) VAR(total = 7)\n"
    "DEF_ESM(MAKER, \"busy\") DEF_ESM(GATE, \"shut\")\n"
    "BEGIN_ESM(MAKER) VAR(made = 0)\n"
    "ACTION(MAKER, \"busy\", AFTER(period), BELT = 5, \"busy\") END_ESM\n"
    "BEGIN_ESM(GATE) ACTION(GATE, \"shut\", GO, NO_TASK, \"wide\") END_ESM\n";

// The camera sees 10 m by 10 m, so the box covers the tenth from 0.65 to 0.75 of the width.
static const char scene[] = "CAMERA(position = (0, 0, 20), look_at = (0, 0, 0), ortho = 10)\n"
                            "ACTOR(crate, BOX((1, 1, 1)), position = (2, 0, 0), body = RIGID())\n";

static void hear(void *context, const tk_message *message) {
    Inspector *inspector = context;
    snprintf(inspector->heard, sizeof inspector->heard, "%s", message->formatted);
}

static tk_world *reopen(Inspector *inspector) {
    tk_world_options options = tk_world_defaults();
    options.width = options.height = 40;
    options.host = (tk_host){.message = hear, .context = inspector};
    tk_close(inspector->world);
    ck_assert_msg(!tk_open(inspector->program, &options, &inspector->world), "%s",
                  inspector->heard);
    return inspector->world;
}

static tk_world *start(Inspector *inspector, const char *text) {
    tk_program_options source = {.scripts = &(tk_script){"a.tk", text},
                                 .script_count = 1,
                                 .host = {.message = hear, .context = inspector}};
    ck_assert_msg(!tk_compile(&source, &inspector->program), "%s", inspector->heard);
    return reopen(inspector);
}

static void stop(Inspector *inspector) {
    tk_close(inspector->world);
    tk_program_free(inspector->program);
}

START_TEST(machines_channels_and_parameters_are_listed) {
    Inspector inspector = {0};
    tk_world *world = start(&inspector, line);
    ck_assert_int_eq(tk_count(world, TK_COUNT_MACHINES), 2);
    ck_assert_int_eq(tk_count(world, TK_COUNT_PARAMETERS), 1);
    ck_assert(tk_program_has_parameter(inspector.program, "period") &&
              !tk_program_has_end(inspector.program));
    tk_value_info value;
    ck_assert(!tk_parameter_at(world, 0, &value) && value.value.number == 2);
    ck_assert(!tk_variable_at(world, TK_TOP_LEVEL, 0, &value));
    ck_assert_str_eq(value.text, "7");
    ck_assert(!tk_variable_at(world, 0, 0, &value));
    ck_assert_str_eq(value.name, "made");

    tk_machine_info maker;
    ck_assert(!tk_advance(world, 3) && !tk_machine_at(world, 0, &maker));
    ck_assert(!maker.is_blocked && maker.timer == 4 && tk_inspect_world(world).next_instant == 4);
    tk_state_info state;
    ck_assert(!tk_state_at(world, maker.class_number, maker.state, &state));
    ck_assert(!strcmp(state.name, "busy") && state.color.y > 2 * state.color.x);
    tk_action_info action;
    ck_assert(!tk_action_at(world, maker.class_number, 0, &action) && action.line == 4);
    ck_assert_str_eq(action.guard, "AFTER(period)");

    const char *waits = NULL;
    ck_assert(!tk_advance(world, 5) && !tk_machine_at(world, 0, &maker));
    ck_assert(maker.is_blocked && isinf(maker.timer) && !tk_waits_for(world, 0, &waits));
    ck_assert_str_eq(waits, "to send on BELT");
    tk_channel_info belt;
    ck_assert(!tk_channel_at(world, 0, &belt) && belt.count == 1 && belt.capacity == 1);
    ck_assert(!tk_message_at(world, 0, 0, &value) && value.value.number == 5);
    stop(&inspector);
}

START_TEST(what_does_not_fit_is_refused) {
    Inspector inspector = {0};
    tk_world *world = start(&inspector, line);
    tk_value_info value;
    tk_picture picture;
    ck_assert(!tk_advance(world, 1));
    const tk_status refused[] = {
        tk_machine_at(world, 2, &(tk_machine_info){0}),
        tk_state_at(world, 99, 0, &(tk_state_info){0}),
        tk_variable_at(world, 0, 1, &value),
        tk_message_at(world, 0, 0, &value),
        tk_attribute_at(world, (tk_actor){0}, 0, &value),
        tk_input_at(world, 0, &(tk_input){0}),
        tk_view_draw(world, &(tk_view){.width = 5}, (tk_quality){0}, TK_PICTURE_RGB, &picture),
        tk_view_move(world, &(tk_view){0}, (tk_view_change){.yaw = NAN}),
        tk_schedule(world, &(tk_input){.time = 0.5, .kind = TK_INPUT_EVENT, .name = "GO"}),
        tk_schedule(world, &(tk_input){.time = 2, .kind = TK_INPUT_EVENT, .name = "STOP"}),
        tk_schedule(world, &(tk_input){.time = 2, .kind = TK_INPUT_GRAB}),
    };
    for (size_t at = 0; at < COUNT_OF(refused); at++) {
        ck_assert_msg(refused[at] == TK_BAD_CALL, "call %zu", at);
    }
    ck_assert(!tk_finish(world));
    stop(&inspector);
}

START_TEST(a_history_outlasts_its_worlds) {
    Inspector inspector = {0};
    tk_history *history = NULL;
    ck_assert(!tk_history_new(&(tk_host){0}, NULL, NULL, &history));
    tk_input go = {.time = 2.5, .kind = TK_INPUT_EVENT, .name = "GO"};
    tk_world *world = start(&inspector, line);
    ck_assert(!tk_history_follow(history, world) && !tk_schedule(world, &go) &&
              !tk_advance(world, 3));
    ck_assert_int_eq(tk_history_follow(history, world), TK_BAD_CALL);
    const char *text = NULL;
    ck_assert(!tk_input_at(world, 0, &go) && !tk_input_line(world, &go, &text));
    ck_assert_str_eq(text, "2.5 GO");

    world = reopen(&inspector);
    ck_assert(!tk_history_follow(history, world) && !tk_advance(world, 2));
    tk_history_info info = tk_inspect_history(history);
    ck_assert(info.first == 0 && info.end == 2 && info.taken == 1 && info.steps == 1);
    tk_history_entry entry;
    ck_assert(tk_history_at(history, 1, &entry) && entry.time == 2.5 && entry.machine == 1 &&
              entry.state == 1);
    tk_history_cut(history, world);
    ck_assert(tk_history_at(history, 0, &entry) && !tk_history_at(history, 1, &entry));
    stop(&inspector);
    tk_history_free(history);
}

START_TEST(a_view_draws_picks_and_grabs) {
    Inspector inspector = {0};
    tk_world *world = start(&inspector, scene);
    tk_view view = {0};
    tk_actor crate, picked, listed[2];
    ck_assert(!tk_find_actor(world, "crate", &crate) && tk_list_actors(world, listed, 2) >= 1);
    ck_assert(!tk_view_pick(world, &view, 0.7, 0.49, &picked) && picked.id == crate.id);
    ck_assert(!tk_view_pick(world, &view, 0.3, 0.49, &picked) && !picked.id);
    tk_actor_info info;
    ck_assert(!tk_inspect_actor(world, crate, &info) && info.is_movable && info.line == 2);
    ck_assert(tk_actor_with_serial(world, info.serial).id == crate.id);
    tk_value_info attribute;
    ck_assert(!tk_attribute_at(world, crate, 0, &attribute) && attribute.value.vec.x == 2);

    tk_gesture gesture = {.kind = TK_INPUT_GRAB, .x = 0.72, .y = 0.5, .actor = crate};
    const tk_input *inputs = NULL;
    const char *text = NULL;
    size_t count = 0;
    ck_assert(!tk_view_gesture(world, &view, &gesture, &inputs, &count) && count == 1);
    ck_assert(!tk_input_line(world, inputs, &text));
    ck_assert_msg(strstr(text, "grab crate 2.2 0 0"), "%s", text);

    tk_box box;
    ck_assert(!tk_view_move(world, &view, (tk_view_change){.yaw = 180}) &&
              !tk_view_box(world, &view, crate, &box));
    ck_assert_double_eq_tol(box.left, 0.25, 1e-5);
    ck_assert_double_eq_tol(box.bottom, 0.55, 1e-5);
    tk_picture picture;
    ck_assert(!tk_view_draw(world, &view, (tk_quality){0}, TK_PICTURE_RGB, &picture) &&
              picture.size == 40 * 40 * 3);
    const uint8_t *row = picture.bytes + 20 * 40 * 3;
    ck_assert(memcmp(row + 12 * 3, row + 28 * 3, 3) != 0 && !memcmp(row + 20 * 3, row + 28 * 3, 3));
    ck_assert(!tk_view_draw(world, &view, (tk_quality){0}, TK_PICTURE_PNG, &picture));
    ck_assert(!memcmp(picture.bytes + 1, "PNG", 3));
    stop(&inspector);
}

START_TEST(origins_and_figures_are_told_during_a_run) {
    Inspector inspector = {0};
    tk_world *world = start(&inspector, line);
    tk_machine_origin origin;
    ck_assert(!tk_origin_of(world, 0, &origin) && !origin.is_library && !origin.kind);
    ck_assert(tk_origin_of(world, 2, &origin) == TK_BAD_CALL);
    const tk_figure *figures = NULL;
    size_t count = 0;
    ck_assert(tk_figures_so_far(world, "MAKER", &figures, &count) == TK_BAD_CALL);
    ck_assert(!tk_gather_figures(world) && tk_gather_figures(world) == TK_BAD_CALL);
    // The belt is full from 2, so the maker is blocked from 4.
    for (int until = 5; until <= 8; until += 3) {
        ck_assert(!tk_advance(world, until));
        ck_assert(!tk_figures_so_far(world, "MAKER", &figures, &count) && count == 2);
        ck_assert_str_eq(figures[1].measure, "blocked:busy");
        ck_assert_double_eq_tol(figures[1].mean, (until - 4.0) / until, 1e-12);
    }
    stop(&inspector);
}

Suite *inspecting_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("inspecting", &tests);
    tcase_add_test(tests, machines_channels_and_parameters_are_listed);
    tcase_add_test(tests, what_does_not_fit_is_refused);
    tcase_add_test(tests, a_history_outlasts_its_worlds);
    tcase_add_test(tests, a_view_draws_picks_and_grabs);
    tcase_add_test(tests, origins_and_figures_are_told_during_a_run);
    return suite;
}
