// Prints the reference of built-ins: one entry, the names, or all of it as Markdown.
#include "app/command/help.h"
#include "runtime/base/spelling.h"

#include <string.h>
#include <strings.h>

typedef ARRAY(tk_article) ArticleList;

static void close_reference(void *reference) {
    tk_reference_close(*(tk_reference **)reference);
}

static ArticleList collect(Heap *heap) {
    tk_reference **reference = heap_alloc_finalized(heap, sizeof(tk_reference *), close_reference);
    if (tk_reference_open(&(tk_host){0}, reference) != TK_OK) {
        heap_fail_out_of_memory(heap);
    }
    ArticleList articles = {0};
    for (tk_article article; tk_reference_article(*reference, articles.count, &article);) {
        ARRAY_PUSH(heap, articles, article);
    }
    return articles;
}

static bool opens_topic(const ArticleList *articles, const tk_article *article) {
    return article == articles->items || strcmp(article[-1].topic, article->topic) != 0;
}

static bool is_topic(const tk_article *article, const char *name) {
    const char *file = strchr(article->topic, '"');
    return !strcasecmp(article->topic, name) ||
           (file && !strncmp(file + 1, name, strlen(name)) && file[1 + strlen(name)] == '"');
}

bool reference_print_entry(Heap *heap, const char *name) {
    ArticleList articles = collect(heap);
    bool found = false;
    // First the name as written, and only then a topic or another letter case.
    for (int pass = 0; pass < 2 && !found; pass++) {
        ARRAY_EACH (const tk_article, article, articles) {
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
    ArticleList articles = collect(heap);
    ARRAY_EACH (const tk_article, article, articles) {
        speller_try(speller, article->name);
    }
    for (const Verb *const *verb = verbs + 1; *verb; verb++) {
        speller_try(speller, (*verb)->name);
    }
    return speller_hint(speller);
}

void reference_print_names(Heap *heap, bool bare) {
    ArticleList articles = collect(heap);
    Buffer names = {0};
    ARRAY_EACH (const tk_article, article, articles) {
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
    ArticleList articles = collect(heap);
    ARRAY_EACH (const tk_article, article, articles) {
        if (opens_topic(&articles, article)) {
            printf("\n## %s\n\n| form | kind | meaning |\n| --- | --- | --- |\n", article->topic);
        }
        print_cell(article->signature, true);
        print_cell(article->role, false);
        print_cell(article->help, false);
        puts("|");
    }
}
