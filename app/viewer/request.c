#include "app/viewer/request.h"

#include <stdio.h>
#include <string.h>

// Another name that leads to this machine may belong to a site that wants in.
static bool is_own_host(const Door *door, const char *host) {
    static const char *const names[] = {"127.0.0.1", "localhost"};
    for (size_t at = 0; host && at < sizeof names / sizeof *names; at++) {
        char wanted[32];
        snprintf(wanted, sizeof wanted, "%s:%d", names[at], door->port);
        if (!strcmp(host, wanted) || (door->port == 80 && !strcmp(host, names[at]))) {
            return true;
        }
    }
    return false;
}

static bool is_own_origin(const RequestHead *head) {
    static const char scheme[] = "http://";
    return !head->origin || (!strncmp(head->origin, scheme, sizeof scheme - 1) &&
                             !strcmp(head->origin + sizeof scheme - 1, head->host));
}

// It takes as long wherever the first wrong character lies.
static bool has_token(const Door *door, const RequestHead *head) {
    if (head->target_size < TOKEN_LENGTH + 2) {
        return false;
    }
    int difference = (head->target[0] ^ '/') | (head->target[TOKEN_LENGTH + 1] ^ '/');
    for (size_t at = 0; at < TOKEN_LENGTH; at++) {
        difference |= head->target[at + 1] ^ door->token[at];
    }
    return !difference;
}

static int hex_value(char digit) {
    static const char digits[] = "0123456789abcdef0123456789ABCDEF";
    const char *found = digit ? strchr(digits, digit) : NULL;
    return found ? (int)(found - digits) % 16 : -1;
}

static bool unescape(char *text) {
    char *to = text;
    for (; *text; text++, to++) {
        if (*text != '%') {
            *to = *text == '+' ? ' ' : *text;
            continue;
        }
        int high = hex_value(text[1]), low = high < 0 ? -1 : hex_value(text[2]);
        if (low < 0 || high + low == 0) {
            return false;
        }
        *to = (char)(16 * high + low);
        text += 2;
    }
    *to = 0;
    return true;
}

// Ends the text at the mark, and gives what follows it.
static char *split(char *text, char mark) {
    char *found = strchr(text, mark);
    if (!found) {
        return text + strlen(text);
    }
    *found = 0;
    return found + 1;
}

static bool read_arguments(HttpRequest *request, char *query) {
    while (*query) {
        char *name = query;
        query = split(query, '&');
        char *value = split(name, '=');
        if (request->argument_count == MAX_ARGUMENTS || !unescape(value) || !unescape(name)) {
            return false;
        }
        request->arguments[request->argument_count].name = name;
        request->arguments[request->argument_count++].value = value;
    }
    return true;
}

static void refuse(HttpRequest *request, HttpStatus status, const char *problem) {
    request->status = status;
    request->problem = problem;
}

void request_parse(const Door *door, const RequestHead *head, HttpRequest *request) {
    *request =
        (HttpRequest){.status = HTTP_OK, .is_post = !strcmp(head->method, "POST"), .route = ""};
    if (!is_own_host(door, head->host) || !is_own_origin(head)) {
        refuse(request, HTTP_FORBIDDEN, "the Host or the Origin is not the viewer's own");
    } else if (!has_token(door, head)) {
        refuse(request, HTTP_FORBIDDEN, "use the whole address that 'tookima view' printed");
    } else if (!request->is_post && strcmp(head->method, "GET") != 0) {
        refuse(request, HTTP_WRONG_METHOD, "the viewer takes GET and POST");
    } else if (head->target_size > MAX_TARGET_SIZE) {
        refuse(request, HTTP_TOO_LONG, "the address is too long");
    } else {
        memcpy(request->storage, head->target, head->target_size);
        char *route = request->storage + TOKEN_LENGTH + 2;
        request->route = route;
        if (memchr(head->target, 0, head->target_size) ||
            !read_arguments(request, split(route, '?'))) {
            refuse(request, HTTP_BAD_REQUEST, "the arguments are malformed, or too many");
        }
    }
}

const char *request_argument(const HttpRequest *request, const char *name) {
    for (size_t at = request->argument_count; at--;) {
        if (!strcmp(request->arguments[at].name, name)) {
            return request->arguments[at].value;
        }
    }
    return NULL;
}
