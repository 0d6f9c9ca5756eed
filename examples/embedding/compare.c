// Compares two buffer sizes of a line over ten replications, and then verifies the line.
#include <tookima.h>

static const char line[] =
    "PARAM(room = 1) TIME_INTERVAL(0, 1000)\n"
    "DEF_CHANNEL(PARTS, capacity = room) DEF_ESM(SAW, \"cutting\") DEF_ESM(DRILL, \"idle\")\n"
    "BEGIN_ESM(SAW)\n"
    "ACTION(SAW, \"cutting\", AFTER(exponential(1)), PARTS = TRUE, \"cutting\")\n"
    "END_ESM\n"
    "BEGIN_ESM(DRILL)\n"
    "ACTION(DRILL, \"idle\", MATCH(PARTS, TRUE), NO_TASK, \"busy\")\n"
    "ACTION(DRILL, \"busy\", AFTER(exponential(1)), NO_TASK, \"idle\")\n"
    "END_ESM\n";

static void show_message(void *context, const tk_message *message) {
    (void)context;
    fputs(message->formatted, stderr);
}

static bool print_utilisation(tk_study *study) {
    size_t utilisation = 0;
    if (tk_study_find(study, "DRILL", "utilisation", &utilisation) != TK_OK) {
        return false;
    }
    for (size_t design = 0; design < tk_study_get_shape(study).design_count; design++) {
        tk_definition room;
        tk_figure figure;
        if (tk_study_design(study, design, 0, &room) != TK_OK ||
            tk_study_figure(study, utilisation, design, &figure) != TK_OK) {
            return false;
        }
        printf("room %s: %.3f +- %.3f\n", room.value, figure.mean, figure.half_width);
    }
    return true;
}

static bool compare(const tk_program *program, const tk_world_options *world) {
    tk_sweep rooms = {.name = "room", .values = (const char *const[]){"1", "7"}, .value_count = 2};
    tk_study_options options = {
        .world = *world, .sweeps = &rooms, .sweep_count = 1, .replications = 10, .warmup = 100};
    tk_study *study = NULL;
    bool is_done = tk_study_open(program, &options, &study) == TK_OK &&
                   tk_study_run(study) == TK_OK && print_utilisation(study);
    tk_study_close(study);
    return is_done;
}

static bool verify(const tk_program *program, const tk_world_options *world_options) {
    tk_verify_options options = tk_verify_defaults();
    tk_world *world = NULL;
    tk_verification *verification = NULL;
    bool is_done = tk_open(program, world_options, &world) == TK_OK &&
                   tk_verify(world, &options, &verification) == TK_OK;
    if (is_done) {
        fputs(tk_verification_findings(verification).report, stdout);
    }
    tk_verification_free(verification);
    tk_close(world);
    return is_done;
}

int main(void) {
    tk_world_options world = {.seed = 1, .host = {.message = show_message}};
    tk_script script = {.path = "line.tk", .text = line};
    tk_program_options source = {.scripts = &script, .script_count = 1, .host = world.host};
    tk_program *program = NULL;
    bool is_done = tk_compile(&source, &program) == TK_OK && compare(program, &world) &&
                   verify(program, &world);
    tk_program_free(program);
    return is_done ? 0 : 1;
}
