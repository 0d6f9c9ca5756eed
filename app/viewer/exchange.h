// One request and its reply, and the routes that make one from the other.
#pragma once

#include "app/viewer/server.h"
#include "app/viewer/viewing.h"

typedef struct {
    Viewing *viewing;
    const HttpRequest *request;
    Heap *scratch;
    Reply reply;
    json_t *json; // the reply, unless that has a type already
    bool quits;
} Exchange;

// routes.c. Gives false after a failure that the viewer cannot go on from.
bool exchange_answer(Exchange *exchange);

// Ends the route.
_Noreturn void exchange_refuse(Exchange *exchange, HttpStatus status, const char *format, ...)
    PRINTF_LIKE(3, 4);
// Returns only on SEEK_DONE.
void exchange_await(Exchange *exchange, Seek seek);
// Both refuse one that is missing or does not fit.
const char *exchange_text(Exchange *exchange, const char *name);
double exchange_number(Exchange *exchange, const char *name, double least, double most);
double exchange_number_or(Exchange *exchange, const char *name, double least, double most,
                          double otherwise);
// Takes the status of a call that may have run the script, and refuses if it failed.
void exchange_check(Exchange *exchange, tk_status status);
// Takes the actor that the argument `actor` names. The world must be at the playhead.
tk_actor exchange_actor(Exchange *exchange);
// Moves the playhead to the argument `time` or `frame`, if there is one.
void exchange_place_playhead(Exchange *exchange);
// That of the playhead.
const Cached *exchange_moment(Exchange *exchange);

// picture_routes.c
// The animator's view, at the width that is asked for; 0 for the previews'.
tk_view *viewing_view(Viewing *viewing, int asked);
// The argument x or y, as a share of the picture.
double exchange_coordinate(Exchange *exchange, const char *name);
// That of the playhead.
const Cached *exchange_preview(Exchange *exchange);
void route_picture(Exchange *exchange);
void route_preview(Exchange *exchange);
void route_camera(Exchange *exchange);
void route_pick(Exchange *exchange);
void route_actor(Exchange *exchange);
void route_actors(Exchange *exchange);

// input_routes.c
void route_raise(Exchange *exchange);
void route_gesture(Exchange *exchange);
void route_parameter(Exchange *exchange);
void route_recording(Exchange *exchange);
void route_forget(Exchange *exchange);
void route_cut(Exchange *exchange);
void route_undo(Exchange *exchange);
void route_redo(Exchange *exchange);

// play_route.c
void route_play(Exchange *exchange);
void route_pause(Exchange *exchange);
// The seconds until play has its next frame to send; INFINITY while nothing plays.
double viewing_may_rest(const Viewing *viewing);
