// Allocations of a whole run fail in turn. The process forks there, so the run is not repeated:
// the child sees the failure, and the parent goes on. With STRIDE=1 none is left out.
#include "app/tookima.h"
#include "tests/support/support.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

enum { SIDE = 16, USUAL_STRIDE = 23 };
typedef enum { CLEAN, UNNOTICED = 70, UNEXPLAINED, LEAKED } Verdict;

static const char *const scripts[] = {
    "INCLUDE(\"part.tk\") PARAM(pace = 0.1) TIME_INTERVAL(0, 0.5) DEF_EVENT(GO)\n"
    "DEF_CHANNEL(C[2], capacity = index, shared = TRUE) DEF_ESM(W[2], worker(C[index]))\n"
    "VAR(times = read_numbers(\"times.csv\", \"time\")) INVARIANT(len(times) < 9)\n"
    "DEF_ESM(M, \"a\") BEGIN_ESM(M) VAR(turn = 0)\n"
    "ACTION(M, \"a\", AFTER(pace), [turn = 1 - turn, C[turn] = spawn(crate)], \"a\")\n"
    "ACTION(M, \"a\", GO, { times += [empirical(times)]; tally(\"t\", 1); }, \"a\") END_ESM\n"
    "AT_END { print(format(\"%g\", sum(sorted(times))) + W[1]); }",

    "TIME_INTERVAL(0, 0.1) DEF_EVENT(GO) CAMERA(position = (0, 2, 6), look_at = (0, 0, 0)) SUN()\n"
    "SPOT(position = (0, 3, 0)) FOG() CAPTION(\"t \" + time) PLOT(time) TRAIL(a) LABEL(\"a\", a)\n"
    "ACTOR(a, DIFFERENCE(BOX(), SPHERE(0.6, 4)), position = KEYS(0: (0, 0, 0), 1: (1, 0, 0)))\n"
    "TEXT(\"o\", depth = 0.1, opacity = 0.5) TWIST(CONE(segments = 4), 20) ARROW(a, (1, 1, 1))\n"
    "DUCT([(0, 0, 0), (1, 1, 0)], segments = 4) BLOBBY([(0, 0, 0)], segments = 8)",

    "TIME_INTERVAL(0, 0.1) DEF_EVENT(GO) ACTOR(floor, PLANE(9, 9), body = FIXED()) WIND()\n"
    "ACTOR(box, BOX(), position = (0, 0.5, 0), body = RIGID()) CLOTH(segments = 3) EMITTER()\n"
    "ACTOR(ball, SPHERE(0.1, 4), position = (2, 0.11, 0), body = PARTICLE()) SPRING(ball, floor)\n"
    "ACTOR(arm, GROUP(), joint = HINGE()) ACTOR(tip, GROUP(), parent = arm, position = (1, 0, 0))\n"
    "ACTOR(dart, GROUP(), position = (0, 5, 0), body = PARTICLE()) DEF_ESM(M, \"a\")\n"
    "BEGIN_ESM(M) ACTION(M, \"a\", HIT(ball, floor), reach(tip, (0, 1, 0)), \"b\") END_ESM\n"
    "AT_START { spacetime(dart, to = (1, 5, 0)); }",
};

static const char included[] =
    "PROTOTYPE(crate, BOX()) ACTOR(lid, PLANE(), parent = crate)\n"
    "BEGIN_ESM(worker(channel input), \"idle\") VAR(actor job)\n"
    "ACTION(worker, \"idle\", RECEIVE(input, job),\n"
    "  { together { move(job.position, by = (1, 0, 0), over = 0.1); wait(0.05); } }, \"busy\")\n"
    "ACTION(worker, \"busy\", DONE, remove(job), \"idle\") END_ESM";

typedef struct {
    long stride, allocations, live_blocks;
    bool has_failed;
    char error[512];
} Ledger;

static void *forking_resize(void *context, void *memory, size_t size) {
    Ledger *ledger = context;
    if (size && !ledger->has_failed && ++ledger->allocations % ledger->stride == 0) {
        pid_t child = fork();
        if (child == 0) {
            ledger->has_failed = true;
            return NULL;
        }
        int status = -1;
        waitpid(child, &status, 0);
        ck_assert_msg(status == CLEAN, "failing allocation %ld gives signal %d and verdict %d",
                      ledger->allocations, WTERMSIG(status), WEXITSTATUS(status));
    }
    ledger->live_blocks += (size != 0) - (memory != NULL);
    return system_allocator.resize(NULL, memory, size);
}

static void note_error(void *context, const tk_message *message) {
    Ledger *ledger = context;
    if (message->severity == TK_ERROR && !*ledger->error) {
        snprintf(ledger->error, sizeof ledger->error, "%s", message->formatted);
    }
}

static bool run_and_draw(Ledger *ledger, const char *path, const char *events, FILE *trace) {
    tk_host host = {.message = note_error, .resize = forking_resize, .context = ledger};
    tk_program_options compiling = {&(tk_script){path, NULL}, 1, .host = host};
    tk_world_options opening = tk_world_defaults();
    opening.host = host;
    opening.width = opening.height = SIDE;
    opening.timeline = true;
    uint8_t rgba[SIDE * SIDE * 4];
    tk_program *program = NULL;
    tk_world *world = NULL;
    bool worked = !tk_compile(&compiling, &program) && !tk_open(program, &opening, &world) &&
                  !tk_load_events(world, events) && !tk_trace(world, trace) && !tk_finish(world) &&
                  !tk_render(world, (tk_quality){1, 1}, rgba, sizeof rgba);
    tk_close(world);
    tk_program_free(program);
    return worked;
}

START_TEST(each_failure_is_an_error_and_leaks_nothing) {
    Heap heap = heap_open(&system_allocator);
    const char *folder = temporary_folder(&heap);
    write_file(&heap, folder, "part.tk", included);
    write_file(&heap, folder, "times.csv", "time\n1\n2\n");
    FILE *trace = fmemopen(NULL, 1 << 16, "w+");
    Ledger ledger = {.stride =
                         getenv("STRIDE") ? strtol(getenv("STRIDE"), NULL, 10) : USUAL_STRIDE};
    bool worked = run_and_draw(&ledger, write_file(&heap, folder, "whole.tk", scripts[_i]),
                               write_file(&heap, folder, "events.txt", "0.05 GO\n"), trace);
    if (ledger.has_failed) {
        _exit(worked                                   ? UNNOTICED
              : !strstr(ledger.error, "out of memory") ? UNEXPLAINED
              : ledger.live_blocks                     ? LEAKED
                                                       : CLEAN);
    }
    ck_assert_msg(worked, "%s", ledger.error);
    ck_assert_int_eq(ledger.live_blocks, 0);
    ck_assert_int_gt(ledger.allocations, 1000);
    fclose(trace);
    heap_close(&heap);
}

Suite *allocation_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("allocation", &tests);
    tcase_add_loop_test(tests, each_failure_is_an_error_and_leaks_nothing, 0, COUNT_OF(scripts));
    return suite;
}
