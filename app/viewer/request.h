// Reads and vets a request. It needs no socket and takes no memory.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { TOKEN_LENGTH = 32, MAX_TARGET_SIZE = 8192, MAX_ARGUMENTS = 16 };

typedef enum {
    HTTP_OK = 200,
    HTTP_PENDING = 202,
    HTTP_BAD_REQUEST = 400,
    HTTP_FORBIDDEN = 403,
    HTTP_NOT_FOUND = 404,
    HTTP_WRONG_METHOD = 405,
    HTTP_CONFLICT = 409,
    HTTP_TOO_LONG = 414,
    HTTP_FAULT = 500,
} HttpStatus;

// What a request must know to be let in.
typedef struct {
    char token[TOKEN_LENGTH + 1];
    int port;
} Door;

typedef struct {
    const char *method;
    const char *target; // "/TOKEN/route?name=value", still escaped; any bytes
    size_t target_size;
    const char *host, *origin; // NULL where the header is missing
} RequestHead;

typedef struct {
    HttpStatus status;
    const char *problem; // unless the status is HTTP_OK
    bool is_post;
    const char *route;
    struct {
        const char *name, *value;
    } arguments[MAX_ARGUMENTS];
    size_t argument_count;
    int64_t bookmark; // 0 at first, and then that of the reply so far
    char storage[MAX_TARGET_SIZE + 1];
} HttpRequest;

void request_parse(const Door *door, const RequestHead *head, HttpRequest *request);
// Of two the last wins. NULL if it was not given.
const char *request_argument(const HttpRequest *request, const char *name);
