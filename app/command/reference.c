// The reference: the tables of built-ins, and the commented definitions of the built-in library.
#include "app/command/help.h"
#include "grammar/catalogue.h"
#include "runtime/base/embedded.h"
#include "runtime/base/spelling.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef struct {
    const char *topic, *name, *signature, *role, *help;
    bool in_library;
    size_t order;
} Article;

typedef ARRAY(Article) Articles;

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

static Articles collect(Heap *heap) {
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
    return articles;
}

static bool opens_topic(const Articles *articles, const Article *article) {
    return article == articles->items || strcmp(article[-1].topic, article->topic) != 0;
}

static bool is_topic(const Article *article, const char *name) {
    const char *file = strchr(article->topic, '"');
    return !strcasecmp(article->topic, name) ||
           (file && !strncmp(file + 1, name, strlen(name)) && file[1 + strlen(name)] == '"');
}

bool reference_print_entry(Heap *heap, const char *name) {
    Articles articles = collect(heap);
    bool found = false;
    // First the name as written, and only then a topic or another letter case.
    for (int pass = 0; pass < 2 && !found; pass++) {
        ARRAY_EACH (const Article, article, articles) {
            if (pass ? is_topic(article, name) || !strcasecmp(article->name, name)
                     : !strcmp(article->name, name)) {
                printf("%s%s\n    ", found ? "\n" : "", article->signature);
                help_print_wrapped(article->help, 4);
                printf("    [%s; %s]\n", article->role, article->topic);
                found = true;
            }
        }
    }
    return found;
}

const char *reference_hint(Heap *heap, const char *name) {
    Speller *speller = HEAP_NEW(heap, Speller);
    *speller = speller_for(name);
    Articles articles = collect(heap);
    ARRAY_EACH (const Article, article, articles) {
        speller_try(speller, article->name);
    }
    for (const Verb *const *verb = verbs + 1; *verb; verb++) {
        speller_try(speller, (*verb)->name);
    }
    return speller_hint(speller);
}

void reference_print_names(Heap *heap, bool bare) {
    Articles articles = collect(heap);
    Buffer names = {0};
    ARRAY_EACH (const Article, article, articles) {
        if (opens_topic(&articles, article) || strcmp(article[-1].name, article->name) != 0) {
            buffer_printf(heap, &names, "%s\n", article->name);
        }
        if (article + 1 < articles.items + articles.count && !opens_topic(&articles, article + 1)) {
            continue;
        }
        if (bare) {
            fputs(buffer_text(&names), stdout);
        } else {
            printf("  %s\n      ", article->topic);
            help_print_wrapped(buffer_text(&names), 6);
        }
        names.count = 0;
    }
}

static void print_cell(const char *text, bool is_code) {
    fputs(is_code ? "| `" : "| ", stdout);
    for (bool in_code = is_code; *text; text++) {
        in_code ^= *text == '`';
        printf(*text == '|' || (!in_code && strchr("*<", *text)) ? "\\%c" : "%c", *text);
    }
    fputs(is_code ? "` " : " ", stdout);
}

void reference_print_markdown(Heap *heap) {
    puts(
        "# Built-ins\n\n"
        "`make reference` writes this page from the tables in the source. `tookima help NAME` "
        "prints one\nentry.\n\n"
        "A `color` is a CSS name, `\"#rrggbb\"` or an sRGB vec. A `size` is a vec or a number, and "
        "a `point`\na vec or an actor. A `path` is a text, relative to the script. `item` is one "
        "type throughout a\nsignature. A parameter with `= NONE` may be left out, and a "
        "constructor's parameters are attributes\nof its actor.");
    Articles articles = collect(heap);
    ARRAY_EACH (const Article, article, articles) {
        if (opens_topic(&articles, article)) {
            printf("\n## %s\n\n| form | kind | meaning |\n| --- | --- | --- |\n", article->topic);
        }
        print_cell(article->signature, true);
        print_cell(article->role, false);
        print_cell(article->help, false);
        puts("|");
    }
}
