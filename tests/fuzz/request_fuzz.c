// The viewer's request, as lines of method, host and origin, and then the target. An empty line is
// a missing header. No socket is opened.
#include "app/viewer/request.h"
#include "tests/fuzz/sandbox.h"

#include <stdlib.h>
#include <string.h>

#define TOKEN "0123456789abcdef0123456789abcdef"

static char *take_line(const char **at, const char *end) {
    const char *line_end = memchr(*at, '\n', (size_t)(end - *at));
    char *line = line_end && line_end > *at ? strndup(*at, (size_t)(line_end - *at)) : NULL;
    *at = line_end ? line_end + 1 : *at;
    return line;
}

static bool may_come_in(const RequestHead *head) {
    return head->host &&
           (!strcmp(head->host, "localhost:8000") || !strcmp(head->host, "127.0.0.1:8000")) &&
           !strncmp(head->target, "/" TOKEN "/", TOKEN_LENGTH + 2);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    const char *at = (const char *)bytes;
    const char *end = at + size;
    char *method = take_line(&at, end);
    char *host = take_line(&at, end);
    char *origin = take_line(&at, end);
    RequestHead head = {method ? method : "", at, (size_t)(end - at), host, origin};
    HttpRequest request;
    request_parse(&(Door){TOKEN, 8000}, &head, &request);
    if (request.status == HTTP_OK ? !may_come_in(&head) : !request.problem) {
        abort();
    }
    for (size_t index = 0; index < request.argument_count; index++) {
        if (strlen(request_argument(&request, request.arguments[index].name)) > size) {
            abort();
        }
    }
    free(method);
    free(host);
    free(origin);
    return 0;
}
