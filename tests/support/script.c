#include "tests/support/script.h"

#include "runtime/base/file.h"

#include <fcntl.h>
#include <glob.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#define MAX_OUTPUT ((size_t)1 << 30)

typedef ARRAY(const char *) Words;

static const char *read_output(Heap *heap, const char *folder, const char *name) {
    Buffer content = file_read(heap, heap_format(heap, "%s/%s", folder, name), MAX_OUTPUT);
    return buffer_text(&content);
}

Outcome run_tookima(Heap *heap, const char *folder, const char *const *arguments) {
    Words words = {0};
    ck_assert_msg(getenv("TOOKIMA"), "TOOKIMA names no command; use make test");
    ARRAY_PUSH(heap, words, getenv("TOOKIMA"));
    do {
        ARRAY_PUSH(heap, words, *arguments);
    } while (*arguments++);
    pid_t child = fork();
    ck_assert_int_ge(child, 0);
    if (child == 0) {
        if (chdir(folder) == 0) {
            dup2(open(".out", O_WRONLY | O_CREAT | O_TRUNC, 0600), STDOUT_FILENO);
            dup2(open(".err", O_WRONLY | O_CREAT | O_TRUNC, 0600), STDERR_FILENO);
            execv(words.items[0], (char *const *)words.items);
        }
        _exit(127);
    }
    int status = 0;
    ck_assert_int_eq(waitpid(child, &status, 0), child);
    return (Outcome){WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
                     read_output(heap, folder, ".out"), read_output(heap, folder, ".err")};
}

Paths paths_matching(Heap *heap, const char *pattern) {
    Paths paths = {0};
    glob_t found = {0};
    glob(pattern, 0, NULL, &found);
    for (size_t at = 0; at < found.gl_pathc; at++) {
        char real[PATH_MAX];
        const char *path = realpath(found.gl_pathv[at], real) ? real : found.gl_pathv[at];
        ARRAY_PUSH(heap, paths, heap_format(heap, "%s", path));
    }
    globfree(&found);
    return paths;
}

static Words split(Heap *heap, const char *text, const char *separators) {
    Words words = {0};
    for (text += strspn(text, separators); *text; text += strspn(text, separators)) {
        size_t size = strcspn(text, separators);
        ARRAY_PUSH(heap, words, heap_format(heap, "%.*s", (int)size, text));
        text += size;
    }
    return words;
}

static Words comments(Heap *heap, const ScriptCase *script, const char *key) {
    Words lines = split(heap, script->text, "\n");
    Words values = {0};
    const char *start = heap_format(heap, "// %s: ", key);
    ARRAY_EACH (const char *, line, lines) {
        if (strncmp(*line, start, strlen(start)) == 0) {
            ARRAY_PUSH(heap, values, *line + strlen(start));
        }
    }
    return values;
}

static const char *comment(Heap *heap, const ScriptCase *script, const char *key,
                           const char *otherwise) {
    Words values = comments(heap, script, key);
    return values.count ? values.items[0] : otherwise;
}

static bool lines_agree(Heap *heap, const char *got, const char *want, double within) {
    if (within == 0) {
        // Brackets and commas may be left out of what is expected.
        if (strcmp(got, want) == 0 || strpbrk(want, "()[],")) {
            return strcmp(got, want) == 0;
        }
    }
    Words gots = split(heap, got, " ()[],");
    Words wants = split(heap, want, " ()[],");
    for (size_t at = 0; at < gots.count && gots.count == wants.count; at++) {
        char *got_end = NULL;
        char *want_end = NULL;
        double gap = fabs(strtod(gots.items[at], &got_end) - strtod(wants.items[at], &want_end));
        if (strcmp(gots.items[at], wants.items[at]) != 0 &&
            (*got_end || *want_end || !(gap <= within))) {
            return false;
        }
    }
    return gots.count == wants.count;
}

static void check_lines(Heap *heap, const ScriptCase *script, const char *out, Words want) {
    double within = strtod(comment(heap, script, "within", "0"), NULL);
    Words got = split(heap, out, "\n");
    for (size_t at = 0; at < got.count || at < want.count; at++) {
        const char *got_line = at < got.count ? got.items[at] : "(nothing)";
        const char *want_line = at < want.count ? want.items[at] : "(nothing)";
        ck_assert_msg(lines_agree(heap, got_line, want_line, within),
                      "%s: line %zu is '%.300s', want '%s'", script->title, at + 1, got_line,
                      want_line);
    }
}

static Outcome run_case(Heap *heap, const ScriptCase *script, const char *folder,
                        const char *more) {
    const char *options =
        comment(heap, script, "args", *comment(heap, script, "verb", "") ? "" : script->options);
    Words written = split(heap, heap_format(heap, "%s %s", options, more), " ");
    Words arguments = split(heap, comment(heap, script, "verb", ""), " ");
    ARRAY_PUSH(heap, arguments, script->path ? script->path : "case.tk");
    ARRAY_EACH (const char *, word, written) {
        bool is_here = strncmp(*word, "{here}", strlen("{here}")) == 0;
        ARRAY_PUSH(heap, arguments,
                   is_here ? heap_format(heap, "%s%s", script->home, *word + strlen("{here}"))
                           : *word);
    }
    ARRAY_PUSH(heap, arguments, NULL);
    return run_tookima(heap, folder, arguments.items);
}

// A script that is no file of its own finds the files of its home beside it.
static void move_in(Heap *heap, const ScriptCase *script, const char *folder) {
    write_file(heap, folder, "case.tk", script->text);
    Paths files = paths_matching(heap, heap_format(heap, "%s/*", script->home));
    ARRAY_EACH (const char *, file, files) {
        ck_assert_int_eq(symlink(*file, heap_format(heap, "%s%s", folder, strrchr(*file, '/'))), 0);
    }
}

static void check_messages(Heap *heap, const ScriptCase *script, const char *err) {
    Words wanted = comments(heap, script, "err");
    Words unwanted = comments(heap, script, "no err");
    if (wanted.count == 0) {
        ARRAY_PUSH(heap, unwanted, "warning:");
    }
    ARRAY_EACH (const char *, part, wanted) {
        ck_assert_msg(strstr(err, *part), "%s: '%s' is not in: %.1500s", script->title, *part, err);
    }
    ARRAY_EACH (const char *, part, unwanted) {
        ck_assert_msg(!strstr(err, *part), "%s: '%s' is in: %.1500s", script->title, *part, err);
    }
}

void check_script_case(Heap *heap, const ScriptCase *script) {
    const char *folder = temporary_folder(heap);
    if (!script->path) {
        move_in(heap, script, folder);
    }
    Outcome outcome = run_case(heap, script, folder, "");
    ck_assert_msg(outcome.status == strtol(comment(heap, script, "status", "0"), NULL, 10) &&
                      !strstr(outcome.err, "Sanitizer") && !strstr(outcome.err, "runtime error:"),
                  "%s: status %d: %.1500s", script->title, outcome.status, outcome.err);
    check_messages(heap, script, outcome.err);
    Words lines = comments(heap, script, "out");
    if (lines.count) {
        check_lines(heap, script, outcome.out, lines);
    }
    Words parts = comments(heap, script, "has");
    ARRAY_EACH (const char *, part, parts) {
        ck_assert_msg(strstr(outcome.out, *part), "%s: '%s' is not in: %.1500s", script->title,
                      *part, outcome.out);
    }
    Words variants = comments(heap, script, "same");
    ARRAY_EACH (const char *, options, variants) {
        Outcome other = run_case(heap, script, folder, *options);
        ck_assert_msg(other.status == outcome.status && strcmp(other.out, outcome.out) == 0,
                      "%s: with %s it gives status %d and: %.1500s", script->title, *options,
                      other.status, other.out);
    }
}
