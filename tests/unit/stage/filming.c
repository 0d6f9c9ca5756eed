#include "tests/unit/stage/filming.h"

#include "grammar/module.h"

#include <stdlib.h>

typedef struct {
    Filming *filming;
    double seconds;
    Frame *frame;
} Take;

static void keep_message(void *context, Severity severity, SourceSpan span, const char *message) {
    (void)severity;
    Filming *filming = context;
    buffer_printf(&filming->heap, &filming->messages, "%d: %s\n", span_line(span), message);
}

static void keep_line(void *context, const char *line, size_t size) {
    Filming *filming = context;
    buffer_append(&filming->heap, &filming->printed, line, size);
}

static void build(void *context) {
    Filming *filming = context;
    simulation_build(filming->simulation);
    filming->director = director_open(filming->simulation, NULL);
    const Settings *settings = &filming->simulation->world.settings;
    filming->shot = (Shot){.width = settings->width, .height = settings->height};
}

Filming *filming_open(const char *script, double fps) {
    Filming *filming = calloc(1, sizeof *filming);
    filming->heap = heap_open(&system_allocator);
    Reporter reporter = {keep_message, filming};
    CheckOptions compiling = {&(ScriptFile){"test.tk", script}, 1, .reporter = reporter};
    const CheckedModule *module = check_module(&filming->heap, &compiling);
    ck_assert_msg(!module->has_errors, "%s", buffer_text(&filming->messages));
    const Program *program = module_emit(&filming->heap, module, reporter);
    RunOptions options = {.seed = 1,
                          .fps = fps,
                          .filming = true,
                          .reporter = reporter,
                          .printer = {keep_line, filming}};
    filming->simulation = simulation_new(&filming->heap, program, &options);
    simulation_try(filming->simulation, build, filming);
    return filming;
}

void filming_close(Filming *filming) {
    heap_close(&filming->heap);
    free(filming);
}

static void shoot(void *context) {
    Take *take = context;
    Shot shot = take->filming->shot;
    shot.moment = &(FilmMoment){tick_from_seconds(take->seconds), take->seconds, .speed = 1};
    take->frame = director_film(take->filming->director, &shot);
}

static Frame *try_filming(Filming *filming, double seconds) {
    Take take = {filming, seconds};
    return filming->director && simulation_try(filming->simulation, shoot, &take) ? take.frame
                                                                                  : NULL;
}

Frame *filming_at(Filming *filming, double seconds) {
    Frame *frame = try_filming(filming, seconds);
    ck_assert_msg(frame, "%s", buffer_text(&filming->messages));
    return frame;
}

void assert_filming_fails(const char *script, double seconds, const char *message) {
    Filming *filming = filming_open(script, 0);
    ck_assert_msg(!try_filming(filming, seconds), "this ran: %s", script);
    assert_contains(buffer_text(&filming->messages), message);
    filming_close(filming);
}

const FrameMark *mark_with_text(const Frame *frame, const char *text) {
    ARRAY_EACH (const FrameMark, mark, frame->marks) {
        if (mark->text && strcmp(mark->text, text) == 0) {
            return mark;
        }
    }
    return NULL;
}
