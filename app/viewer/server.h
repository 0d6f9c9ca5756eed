// HTTP on the loopback interface, served from the caller's thread.
#pragma once

#include "app/viewer/request.h"
#include "runtime/base/heap.h"

typedef struct {
    HttpStatus status;
    const char *type;
    const void *body; // it need only last until the next request
    size_t size;
    // Unless it is 0, the body goes on: once this much is sent, server_work puts the request again.
    // Only the bodies of those further replies count, and a refusal ends the whole.
    int64_t bookmark;
} Reply;

Reply reply_of_text(HttpStatus status, const char *text);

// Hears only of requests that were let in. It must not fail through a heap.
typedef Reply Responder(void *context, const HttpRequest *request);

typedef struct Server Server;

// Port 0 takes any that is free. heap_free stops it.
Server *server_start(Heap *heap, int port, Responder *respond, void *context);
const Door *server_door(const Server *server);
// Answers what has come, after waiting that long for something to, and goes on with long replies.
void server_work(Server *server, int milliseconds);
