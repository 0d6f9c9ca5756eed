#include "app/viewer/server.h"

#include "runtime/base/platform.h"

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

enum {
    MAX_CONNECTIONS = 128,
    IDLE_SECONDS = 60,
    BUFFER_SIZE = 1 << 18, // of a connection; a preview goes out in one piece
};

// The library is loaded here alone, as it brings TLS libraries that would slow every other run.
#define HTTP_FUNCTIONS(X)            \
    X(start_daemon)                  \
    X(stop_daemon)                   \
    X(run_wait)                      \
    X(lookup_connection_value)       \
    X(create_response_from_buffer)   \
    X(create_response_from_callback) \
    X(suspend_connection)            \
    X(resume_connection)             \
    X(add_response_header)           \
    X(queue_response)                \
    X(destroy_response)

// One request, from its first line to the end of its reply.
typedef struct Arrival {
    Server *server;
    struct MHD_Connection *connection;
    bool has_head;
    HttpRequest request;
    char *piece; // of a reply that goes on
    size_t piece_size, sent;
    struct Arrival *next_waiting;
    char target[];
} Arrival;

struct Server {
#define DECLARE(name) __typeof__(MHD_##name) *name;
    HTTP_FUNCTIONS(DECLARE)
#undef DECLARE
    struct MHD_Daemon *daemon;
    int listener; // until the daemon has it
    Door door;
    Responder *respond;
    void *context;
    Arrival *waiting; // for their next pieces, with their connections suspended
};

Reply reply_of_text(HttpStatus status, const char *text) {
    return (Reply){status, "text/plain; charset=utf-8", text, .size = strlen(text)};
}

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

static void *begin_arrival(void *server, const char *target, struct MHD_Connection *connection) {
    size_t size = strlen(target) + 1;
    Arrival *arrival = calloc(1, sizeof *arrival + size);
    if (arrival) {
        arrival->server = server;
        arrival->connection = connection;
        memcpy(arrival->target, target, size);
    }
    return arrival;
}

static void end_arrival(void *context, struct MHD_Connection *connection, void **state,
                        enum MHD_RequestTerminationCode reason) {
    (void)context, (void)connection, (void)reason;
    Arrival *arrival = *state;
    if (arrival) {
        free(arrival->piece);
    }
    free(arrival);
    *state = NULL;
}

static void keep_piece(Arrival *arrival, Reply reply) {
    free(arrival->piece);
    arrival->piece = reply.status == HTTP_OK ? malloc(reply.size + 1) : NULL;
    arrival->sent = arrival->piece_size = 0;
    arrival->request.bookmark = arrival->piece ? reply.bookmark : 0;
    if (arrival->piece) {
        arrival->piece_size = reply.size;
        memcpy(arrival->piece, reply.body, reply.size);
    }
}

static ssize_t give_piece(void *context, uint64_t position, char *to, size_t room) {
    (void)position;
    Arrival *arrival = context;
    size_t left = arrival->piece_size - arrival->sent;
    if (left) {
        size_t size = left < room ? left : room;
        memcpy(to, arrival->piece + arrival->sent, size);
        arrival->sent += size;
        return (ssize_t)size;
    }
    if (!arrival->request.bookmark) {
        return MHD_CONTENT_READER_END_OF_STREAM;
    }
    Server *server = arrival->server;
    server->suspend_connection(arrival->connection);
    arrival->next_waiting = server->waiting;
    server->waiting = arrival;
    return 0;
}

static enum MHD_Result send_reply(Arrival *arrival, Reply reply) {
    static const char *const headers[][2] = {
        {"Cache-Control", "no-store"},
        {"Content-Security-Policy", "default-src 'self'; frame-ancestors 'none'; base-uri 'none'"},
        {"Cross-Origin-Resource-Policy", "same-origin"},
        {"Referrer-Policy", "same-origin"},
        {"X-Content-Type-Options", "nosniff"},
    };
    const Server *server = arrival->server;
    struct MHD_Response *response = NULL;
    if (reply.bookmark) {
        keep_piece(arrival, reply);
        response = server->create_response_from_callback(MHD_SIZE_UNKNOWN, BUFFER_SIZE, give_piece,
                                                         arrival, NULL);
    } else {
        response = server->create_response_from_buffer(reply.size, (void *)reply.body,
                                                       MHD_RESPMEM_MUST_COPY);
    }
    if (!response) {
        return MHD_NO;
    }
    server->add_response_header(response, "Content-Type", reply.type);
    for (size_t at = 0; at < COUNT_OF(headers); at++) {
        server->add_response_header(response, headers[at][0], headers[at][1]);
    }
    enum MHD_Result result = server->queue_response(arrival->connection, reply.status, response);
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
    HttpRequest *request = &arrival->request;
    request_parse(&server->door, &head, request);
    return send_reply(arrival, request->status == HTTP_OK
                                   ? server->respond(server->context, request)
                                   : reply_of_text(request->status, request->problem));
}

static void make_token(Heap *heap, Door *door) {
    unsigned char bytes[TOKEN_LENGTH / 2];
    if (!platform_entropy(bytes, sizeof bytes)) {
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
        for (Arrival *arrival = server->waiting; arrival; arrival = arrival->next_waiting) {
            server->resume_connection(arrival->connection); // or the library would abort
        }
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
        MHD_ALLOW_SUSPEND_RESUME, 0, NULL, NULL, answer, server, MHD_OPTION_LISTEN_SOCKET,
        server->listener, MHD_OPTION_URI_LOG_CALLBACK, begin_arrival, server,
        MHD_OPTION_NOTIFY_COMPLETED, end_arrival, NULL, MHD_OPTION_CONNECTION_LIMIT,
        (unsigned)MAX_CONNECTIONS, MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)IDLE_SECONDS,
        MHD_OPTION_CONNECTION_MEMORY_LIMIT, (size_t)BUFFER_SIZE, MHD_OPTION_END);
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
    for (Arrival **link = &server->waiting; *link;) {
        Arrival *arrival = *link;
        keep_piece(arrival, server->respond(server->context, &arrival->request));
        if (arrival->piece_size || !arrival->request.bookmark) {
            *link = arrival->next_waiting;
            server->resume_connection(arrival->connection);
        } else {
            link = &arrival->next_waiting;
        }
    }
}
