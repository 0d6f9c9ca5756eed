#include "app/viewer/server.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <microhttpd.h>
#include <netinet/in.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <unistd.h>

enum { MAX_CONNECTIONS = 128, IDLE_SECONDS = 60 };

// The library is loaded here alone, as it brings TLS libraries that would slow every other run.
#define HTTP_FUNCTIONS(X)          \
    X(start_daemon)                \
    X(stop_daemon)                 \
    X(run_wait)                    \
    X(lookup_connection_value)     \
    X(create_response_from_buffer) \
    X(add_response_header)         \
    X(queue_response)              \
    X(destroy_response)

struct Server {
#define DECLARE(name) __typeof__(MHD_##name) *name;
    HTTP_FUNCTIONS(DECLARE)
#undef DECLARE
    struct MHD_Daemon *daemon;
    int listener; // until the daemon has it
    Door door;
    Responder *respond;
    void *context;
};

typedef struct {
    bool has_head;
    char target[];
} Arrival;

static void find_function(Heap *heap, void *library, const char *name, void *function) {
    void *symbol = dlsym(library, name);
    if (!symbol) {
        heap_fail(heap, "libmicrohttpd lacks %s; the viewer needs version 0.9.73 or later", name);
    }
    memcpy(function, &symbol, sizeof symbol);
}

static void load_library(Heap *heap, Server *server) {
    static const char *const names[] = {"libmicrohttpd.so.12", "libmicrohttpd.so",
                                        "libmicrohttpd.dylib"};
    void *library = NULL;
    for (size_t at = 0; !library && at < COUNT_OF(names); at++) {
        library = dlopen(names[at], RTLD_LAZY);
    }
    if (!library) {
        heap_fail(heap, "the viewer needs libmicrohttpd (Debian and Ubuntu: libmicrohttpd-dev)");
    }
#define FIND(name) find_function(heap, library, "MHD_" #name, &server->name);
    HTTP_FUNCTIONS(FIND)
#undef FIND
}

static void *note_target(void *context, const char *target, struct MHD_Connection *connection) {
    (void)context, (void)connection;
    size_t size = strlen(target) + 1;
    Arrival *arrival = calloc(1, sizeof *arrival + size);
    if (arrival) {
        memcpy(arrival->target, target, size);
    }
    return arrival;
}

static void forget_target(void *context, struct MHD_Connection *connection, void **arrival,
                          enum MHD_RequestTerminationCode reason) {
    (void)context, (void)connection, (void)reason;
    free(*arrival);
    *arrival = NULL;
}

static enum MHD_Result send_reply(const Server *server, struct MHD_Connection *connection,
                                  Reply reply) {
    static const char *const headers[][2] = {
        {"Cache-Control", "no-store"},
        {"Content-Security-Policy", "default-src 'self'; frame-ancestors 'none'; base-uri 'none'"},
        {"Cross-Origin-Resource-Policy", "same-origin"},
        {"Referrer-Policy", "same-origin"},
        {"X-Content-Type-Options", "nosniff"},
    };
    struct MHD_Response *response =
        server->create_response_from_buffer(reply.size, (void *)reply.body, MHD_RESPMEM_MUST_COPY);
    if (!response) {
        return MHD_NO;
    }
    server->add_response_header(response, "Content-Type", reply.type);
    for (size_t at = 0; at < COUNT_OF(headers); at++) {
        server->add_response_header(response, headers[at][0], headers[at][1]);
    }
    enum MHD_Result result = server->queue_response(connection, reply.status, response);
    server->destroy_response(response);
    return result;
}

static enum MHD_Result answer(void *context, struct MHD_Connection *connection, const char *path,
                              const char *method, const char *version, const char *upload,
                              size_t *upload_size, void **state) {
    (void)path, (void)version, (void)upload;
    const Server *server = context;
    Arrival *arrival = *state;
    if (!arrival) {
        return MHD_NO;
    }
    // A reply before the end of the request would close the connection. No route reads a body.
    if (!arrival->has_head || *upload_size) {
        arrival->has_head = true;
        *upload_size = 0;
        return MHD_YES;
    }
    RequestHead head = {method, arrival->target, strlen(arrival->target),
                        server->lookup_connection_value(connection, MHD_HEADER_KIND, "Host"),
                        server->lookup_connection_value(connection, MHD_HEADER_KIND, "Origin")};
    Request request;
    request_parse(&server->door, &head, &request);
    return send_reply(
        server, connection,
        request.status == HTTP_OK
            ? server->respond(server->context, &request)
            : (Reply){request.status, "text/plain", request.problem, strlen(request.problem)});
}

static void make_token(Heap *heap, Door *door) {
    unsigned char bytes[TOKEN_LENGTH / 2];
    if (getentropy(bytes, sizeof bytes)) {
        heap_fail(heap, "cannot make a token: %s", strerror(errno));
    }
    for (size_t at = 0; at < sizeof bytes; at++) {
        snprintf(door->token + 2 * at, 3, "%02x", bytes[at]);
    }
}

static void listen_on_loopback(Heap *heap, Server *server, int port) {
    struct sockaddr_in address = {.sin_family = AF_INET,
                                  .sin_port = htons((uint16_t)port),
                                  .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    socklen_t size = sizeof address;
    int listener = server->listener = socket(AF_INET, SOCK_STREAM, 0);
    if (listener < 0 || fcntl(listener, F_SETFD, FD_CLOEXEC) ||
        setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) ||
        bind(listener, (struct sockaddr *)&address, size) || listen(listener, SOMAXCONN) ||
        getsockname(listener, (struct sockaddr *)&address, &size)) {
        heap_fail(heap, "cannot listen on port %d: %s", port, strerror(errno));
    }
    server->door.port = ntohs(address.sin_port);
}

static void stop(void *memory) {
    Server *server = memory;
    if (server->daemon) {
        server->stop_daemon(server->daemon);
    } else if (server->listener >= 0) {
        close(server->listener);
    }
}

Server *server_start(Heap *heap, int port, Responder *respond, void *context) {
    Server *server = heap_alloc_finalized(heap, sizeof *server, stop);
    *server = (Server){.listener = -1, .respond = respond, .context = context};
    load_library(heap, server);
    make_token(heap, &server->door);
    listen_on_loopback(heap, server, port);
    server->daemon = server->start_daemon(
        MHD_NO_FLAG, 0, NULL, NULL, answer, server, MHD_OPTION_LISTEN_SOCKET, server->listener,
        MHD_OPTION_URI_LOG_CALLBACK, note_target, NULL, MHD_OPTION_NOTIFY_COMPLETED, forget_target,
        NULL, MHD_OPTION_CONNECTION_LIMIT, (unsigned)MAX_CONNECTIONS, MHD_OPTION_CONNECTION_TIMEOUT,
        (unsigned)IDLE_SECONDS, MHD_OPTION_END);
    if (!server->daemon) {
        heap_fail(heap, "cannot start the viewer's server");
    }
    return server;
}

const Door *server_door(const Server *server) {
    return &server->door;
}

void server_work(Server *server, int milliseconds) {
    server->run_wait(server->daemon, milliseconds);
}
