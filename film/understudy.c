#include "film/understudy.h"

static void ignore(void *context, Severity severity, SourceSpan span, const char *message) {
    (void)context, (void)severity, (void)span, (void)message;
}

Simulation *understudy_new(Heap *heap, const Simulation *real, RunOptions options) {
    options.check_wiring = false;
    options.reporter = (Reporter){ignore, NULL};
    options.printer = (Printer){0};
    return simulation_new(heap, real->program, &options);
}

void understudy_build(Simulation *copy, const Simulation *real) {
    simulation_build(copy);
    const OutsideEvent *outside;
    for (size_t at = 0; (outside = simulation_outside_event(real, at)); at++) {
        simulation_schedule_outside(copy, *outside);
    }
}

void understudy_build_alike(Simulation *copy, const Simulation *real) {
    understudy_build(copy, real);
    Settings *settings = &copy->world.settings;
    settings->end = real->world.settings.end;
    settings->fps = real->world.settings.fps;
    settings->samples = real->world.settings.samples;
}
