// Programs that were compiled against the header of version 0.1.0 rely on these sizes, offsets and
// values, so the tests do not build if one moves. The figures are those of 64-bit systems.
#include "app/tookima.h"

#define SIZE(type, size) _Static_assert(sizeof(type) == (size), "the size of " #type)
#define AT(type, member, offset) \
    _Static_assert(offsetof(type, member) == (offset), "the place of " #type "." #member)

_Static_assert(TK_OK == 0 && TK_FAILED == 1 && TK_BAD_CALL == 2, "tk_status");
_Static_assert(TK_NOTE == 0 && TK_WARNING == 1 && TK_ERROR == 2, "tk_severity");
_Static_assert(TK_NONE == 0 && TK_NUMBER == 1 && TK_BOOL == 2 && TK_TEXT == 3 && TK_VEC == 4 &&
                   TK_ACTOR == 5 && TK_LIST == 6,
               "tk_type");

#if UINTPTR_MAX == UINT64_MAX
SIZE(tk_room, 64);
AT(tk_room, words, 0);

SIZE(tk_message, 48);
AT(tk_message, severity, 0);
AT(tk_message, text, 8);
AT(tk_message, file, 16);
AT(tk_message, line, 24);
AT(tk_message, column, 28);
AT(tk_message, end_line, 32);
AT(tk_message, end_column, 36);
AT(tk_message, formatted, 40);

SIZE(tk_host, 104);
AT(tk_host, message, 0);
AT(tk_host, print, 8);
AT(tk_host, check_file, 16);
AT(tk_host, resize, 24);
AT(tk_host, context, 32);

SIZE(tk_vec, 24);
AT(tk_vec, x, 0);
AT(tk_vec, y, 8);
AT(tk_vec, z, 16);

SIZE(tk_actor, 8);
AT(tk_actor, id, 0);

SIZE(tk_list, 24);
AT(tk_list, length, 0);
AT(tk_list, id, 8);
AT(tk_list, item_type, 16);

SIZE(tk_value, 88);
AT(tk_value, type, 0);
AT(tk_value, number, 8);
AT(tk_value, truth, 16);
AT(tk_value, text, 24);
AT(tk_value, vec, 32);
AT(tk_value, actor, 56);
AT(tk_value, list, 64);

SIZE(tk_script, 16);
AT(tk_script, path, 0);
AT(tk_script, text, 8);

SIZE(tk_function, 24);
AT(tk_function, name, 0);
AT(tk_function, body, 8);
AT(tk_function, data, 16);

SIZE(tk_program_options, 224);
AT(tk_program_options, scripts, 0);
AT(tk_program_options, script_count, 8);
AT(tk_program_options, functions, 16);
AT(tk_program_options, function_count, 24);
AT(tk_program_options, find_body, 32);
AT(tk_program_options, find_context, 40);
AT(tk_program_options, host, 48);
AT(tk_program_options, replay, 152);

SIZE(tk_definition, 16);
AT(tk_definition, name, 0);
AT(tk_definition, value, 8);

SIZE(tk_world_options, 216);
AT(tk_world_options, seed, 0);
AT(tk_world_options, definitions, 8);
AT(tk_world_options, definition_count, 16);
AT(tk_world_options, fps, 24);
AT(tk_world_options, width, 32);
AT(tk_world_options, height, 36);
AT(tk_world_options, filming, 40);
AT(tk_world_options, timeline, 41);
AT(tk_world_options, endless, 42);
AT(tk_world_options, check_wiring, 43);
AT(tk_world_options, host, 48);

SIZE(tk_settings, 104);
AT(tk_settings, start, 0);
AT(tk_settings, end, 8);
AT(tk_settings, fps, 16);
AT(tk_settings, frame_count, 24);
AT(tk_settings, width, 32);
AT(tk_settings, height, 36);

SIZE(tk_quality, 72);
AT(tk_quality, samples_per_pixel, 0);
AT(tk_quality, threads, 4);

SIZE(tk_film_options, 176);
AT(tk_film_options, path, 0);
AT(tk_film_options, quality, 8);
AT(tk_film_options, frame_count, 80);
AT(tk_film_options, completes_run, 88);
AT(tk_film_options, wrote, 96);
AT(tk_film_options, context, 104);
#endif
