// The reference: the tables of built-ins, and the commented definitions of the built-in library.
#include "app/api/handles.h"
#include "grammar/catalogue.h"
#include "runtime/base/embedded.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *topic, *name, *signature, *role, *help;
    bool in_library;
    size_t order;
} Article;

typedef ARRAY(Article) Articles;

struct tk_reference {
    Handle handle;
    Articles articles;
};

static const char *role_of(const Builtin *builtin) {
    switch (builtin_role(builtin)) {
    case ROLE_FUNCTION:
        return builtin->effects & EFFECT_DECLARES ? "declaration"
               : builtin->effects & EFFECT_WAITS  ? "function, takes time"
                                                  : "function";
    case ROLE_VALUE:
        return "value";
    case ROLE_CONSTRUCTOR:
        return "constructor";
    case ROLE_ATTRIBUTE:
        return builtin->read ? "read-only attribute" : "attribute";
    default:
        return "language";
    }
}

static void add_article(Heap *heap, Articles *articles, Article article) {
    size_t size = 0;
    const char *name = builtin_name(&(Builtin){.signature = article.signature}, &size);
    article.name = heap_format(heap, "%.*s", (int)size, name);
    article.order = articles->count;
    if (*name != '_') {
        ARRAY_PUSH(heap, *articles, article);
    }
}

// What stands in the brackets that open at `at`, up to a comma outside any others, on one line.
static const char *first_argument(Heap *heap, const char *at) {
    Buffer text = {0};
    for (int depth = 0; *++at && (depth || (*at != ',' && *at != ')'));) {
        depth += (*at == '(' || *at == '[') - (*at == ')' || *at == ']');
        if (at[0] == '/' && at[1] == '/') {
            at += strcspn(at, "\n") - 1;
        } else if (!isspace((unsigned char)*at)) {
            buffer_append(heap, &text, at, 1);
        } else if (text.count && !strchr(" (", text.items[text.count - 1])) {
            buffer_add(heap, &text, " ");
        }
    }
    return buffer_text(&text);
}

static bool begins_with(const char *text, const char *head) {
    return !strncmp(text, head, strlen(head));
}

// A definition at the start of a line is listed if "//" lines stand right above it. A machine is
// listed even without them. What a machine's block holds, and a name that begins with "_", is
// private.
static void add_library_file(Heap *heap, Articles *articles, const EmbeddedFile *file) {
    // A file such as line_flow.tk is a part of line.tk.
    const char *topic =
        heap_format(heap, "INCLUDE(\"%.*s.tk\")", (int)strcspn(file->name, "_."), file->name);
    Buffer comment = {0};
    int depth = 0;
    for (const char *line = (const char *)file->bytes; *line; line += *line == '\n') {
        size_t length = strcspn(line, "\n");
        bool is_machine = begins_with(line, "BEGIN_ESM(");
        if (!depth && (is_machine || (comment.count && begins_with(line, "FUNCTION(")))) {
            Article article = {topic, .signature = first_argument(heap, strchr(line, '(')),
                               is_machine ? "machine" : "function",
                               heap_format(heap, "%s", comment.count ? comment.items + 1 : ""),
                               true};
            if (strchr(article.signature, '(')) {
                add_article(heap, articles, article);
            }
        }
        depth += is_machine - begins_with(line, "END_ESM");
        if (begins_with(line, "// ")) {
            buffer_append(heap, &comment, line + 2, length - 2);
        } else {
            comment.count = 0;
        }
        line += length;
    }
}

static int compare_articles(const void *first, const void *second) {
    const Article *a = first, *b = second;
    int order =
        a->in_library != b->in_library ? a->in_library - b->in_library : strcmp(a->topic, b->topic);
    return order ? order : (a->order > b->order) - (a->order < b->order);
}

static void collect(void *context) {
    tk_reference *reference = context;
    Heap *heap = &reference->handle.heap;
    Articles articles = {0};
    for (const BuiltinTable *const *table = builtin_tables; *table; table++) {
        for (size_t index = 0; index < (*table)->count; index++) {
            const Builtin *builtin = &(*table)->entries[index];
            if (builtin->help) {
                add_article(heap, &articles,
                            (Article){(*table)->topic, .signature = builtin->signature,
                                      role_of(builtin), builtin->help});
            }
        }
    }
    for (const EmbeddedFile *file = embedded_library; file->name; file++) {
        add_library_file(heap, &articles, file);
    }
    qsort(articles.items, articles.count, sizeof(Article), compare_articles);
    reference->articles = articles;
}

tk_status tk_reference_open(const tk_host *host, tk_reference **reference) {
    *reference = handle_new(host, sizeof **reference);
    if (!*reference) {
        return TK_FAILED;
    }
    Handle *handle = &(*reference)->handle;
    tk_status status = room_is_empty(&host->reserved) ? handle_try(handle, collect, *reference)
                                                      : handle_refuse(handle, ROOM_IN_USE);
    if (status != TK_OK) {
        tk_reference_close(*reference);
        *reference = NULL;
    }
    return status;
}

bool tk_reference_article(const tk_reference *reference, size_t index, tk_article *article) {
    if (index >= reference->articles.count) {
        return false;
    }
    const Article *found = &reference->articles.items[index];
    *article =
        (tk_article){found->topic, found->name, found->signature, found->role, .help = found->help};
    return true;
}

void tk_reference_close(tk_reference *reference) {
    if (reference) {
        handle_free(&reference->handle);
    }
}
