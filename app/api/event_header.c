// The lines of an event file that say how its run was opened.
#include "app/api/events.h"
#include "app/api/handles.h"

struct tk_event_header {
    Handle handle;
    const char *path;
    tk_world_options options;
};

static void read_header(void *context) {
    tk_event_header *header = context;
    events_read_options(&header->handle.heap, header->path, true, &header->options);
}

tk_status tk_event_header_read(const char *path, tk_world_options *options,
                               tk_event_header **header) {
    *header = handle_new(&options->host, sizeof **header);
    if (!*header) {
        return TK_FAILED;
    }
    (*header)->path = path;
    (*header)->options = *options;
    if (handle_try(&(*header)->handle, read_header, *header) != TK_OK) {
        tk_event_header_free(*header);
        *header = NULL;
        return TK_FAILED;
    }
    *options = (*header)->options;
    return TK_OK;
}

void tk_event_header_free(tk_event_header *header) {
    if (header) {
        handle_free(&header->handle);
    }
}
