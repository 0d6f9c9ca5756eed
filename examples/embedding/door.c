// A program that embeds tookima: it gives a script a function, rings its bell, reads the scene and
// draws it. Build it with
//
//     cc door.c $(pkg-config --cflags --libs tookima) -o door
#include <tookima.h>

#include <stdlib.h>

enum { WIDTH = 320, HEIGHT = 180 };

static const char script[] =
    "ACTOR(door, BOX(size = (1, 2, 0.1)), position = (0, 1, 0), color = \"peru\")\n"
    "ACTOR(eye, CAMERA(), position = (2, 2, 5), look_at = (0.5, 1, 0))\n"
    "FUNCTION(slide(actor thing, number distance))\n"
    "DEF_EVENT(BELL)\n"
    "DEF_ESM(DOOR, \"shut\")\n"
    "BEGIN_ESM(DOOR)\n"
    "ACTION(DOOR, \"shut\", BELL, slide(door, 1), \"opening\")\n"
    "ACTION(DOOR, \"opening\", DONE, NO_TASK, \"open\")\n"
    "END_ESM\n";

static void slide(tk_call *call) {
    if (tk_stage(call) == 0) {
        tk_actor thing = tk_argument(call, 0).actor;
        tk_value place;
        tk_get(tk_call_world(call), thing, "position", &place);
        place.vec.x += tk_argument(call, 1).number;
        tk_move(call, thing, "position", place, 2, "linear");
    }
}

static void show_message(void *context, const tk_message *message) {
    (void)context;
    fputs(message->formatted, stderr);
}

static bool save_picture(tk_world *world, const char *path) {
    static uint8_t rgba[WIDTH * HEIGHT * 4];
    FILE *file =
        tk_render(world, (tk_quality){0}, rgba, sizeof rgba) == TK_OK ? fopen(path, "wb") : NULL;
    if (!file) {
        return false;
    }
    fprintf(file, "P6 %d %d 255\n", WIDTH, HEIGHT);
    for (size_t at = 0; at < sizeof rgba; at += 4) {
        fwrite(rgba + at, 1, 3, file);
    }
    return fclose(file) == 0;
}

static bool ring_and_watch(tk_world *world) {
    tk_actor door;
    if (tk_find_actor(world, "door", &door) || tk_advance(world, 1) || tk_raise(world, "BELL")) {
        return false;
    }
    for (int second = 2; second <= 3; second++) {
        tk_value state, position;
        if (tk_advance(world, second) || tk_read(world, "DOOR", &state) ||
            tk_get(world, door, "position", &position)) {
            return false;
        }
        printf("%d s: %s, x = %g\n", second, state.text, position.vec.x);
    }
    return tk_set(world, door, "color", tk_text_value("seagreen")) == TK_OK &&
           save_picture(world, "door.ppm");
}

int main(void) {
    tk_host host = {.message = show_message};
    tk_program_options source = {.scripts = &(tk_script){"door.tk", script},
                                 .script_count = 1,
                                 .functions = &(tk_function){"slide", slide, NULL},
                                 .function_count = 1,
                                 .host = host};
    tk_world_options options = tk_world_defaults();
    options.width = WIDTH;
    options.height = HEIGHT;
    options.host = host;

    tk_program *program = NULL;
    tk_world *world = NULL;
    bool worked = tk_compile(&source, &program) == TK_OK &&
                  tk_open(program, &options, &world) == TK_OK && ring_and_watch(world);
    tk_close(world);
    tk_program_free(program);
    return worked ? EXIT_SUCCESS : EXIT_FAILURE;
}
