// tookima new: starts a script from one of the examples, which are built in.
#include "app/command/files.h"
#include "runtime/base/embedded.h"
#include "runtime/base/spelling.h"

#include <string.h>
#include <sys/stat.h>

extern const EmbeddedFile embedded_examples[];
extern const char *const example_paths[]; // of the same files, under examples/

#define FIRST_EXAMPLE "first"

static const Option new_options[] = {
    {"--from", "EXAMPLE", "The example to copy; " FIRST_EXAMPLE " by default.",
     .kind = OPTION_TEXT},
    {"--list", NULL, "Lists the examples.", .kind = OPTION_FLAG},
    {0},
};

typedef struct {
    const EmbeddedFile *example;
    const char *path;
} Copy;

typedef ARRAY(Copy) Copies;

static const char *with_extension(Heap *heap, const char *name) {
    return strcmp(path_extension(name), "tk") ? heap_format(heap, "%s.tk", name) : name;
}

static const char *path_of(const EmbeddedFile *example) {
    return example_paths[example - embedded_examples];
}

// The others are their parts.
static bool stands_alone(const EmbeddedFile *example) {
    return !strchr(path_of(example), '/') && !strcmp(path_extension(example->name), "tk");
}

static const EmbeddedFile *find_example(const char *path) {
    for (const EmbeddedFile *example = embedded_examples; example->name; example++) {
        if (!strcmp(path_of(example), path)) {
            return example;
        }
    }
    return NULL;
}

// Each with the start of its opening comment.
static void list_examples(void) {
    for (const EmbeddedFile *example = embedded_examples; example->name; example++) {
        if (!stands_alone(example)) {
            continue;
        }
        const char *text = (const char *)example->bytes;
        text += strspn(text, "/* \n");
        const char *stop = strstr(text, ". ");
        int length = (int)strcspn(text, "\n");
        length = stop && stop - text < length ? (int)(stop - text) + 1 : length;
        printf("%-20.*s %.*s\n", (int)strcspn(example->name, "."), example->name, length, text);
    }
}

// Adds the files that the copies name in quotes, and those that these name in turn.
static void add_parts(Heap *heap, Copies *copies) {
    for (size_t index = 0; index < copies->count; index++) {
        const EmbeddedFile *naming = copies->items[index].example;
        for (const char *at = (const char *)naming->bytes; (at = strchr(at, '"'));) {
            at++;
            const char *name = heap_format(heap, "%.*s", (int)strcspn(at, "\"\n"), at);
            const EmbeddedFile *part = find_example(path_beside(heap, path_of(naming), name));
            ARRAY_EACH (const Copy, copy, *copies) {
                part = copy->example == part ? NULL : part;
            }
            if (part) {
                Copy copy = {part, path_beside(heap, copies->items[0].path, path_of(part))};
                ARRAY_PUSH(heap, *copies, copy);
            }
        }
    }
}

static bool is_there_already(Heap *heap, const Copy *copy) {
    struct stat status;
    if (lstat(copy->path, &status)) {
        return false;
    }
    if ((size_t)status.st_size != copy->example->size ||
        memcmp(file_read(heap, copy->path, copy->example->size).items, copy->example->bytes,
               copy->example->size) != 0) {
        heap_fail(heap, "'%s' exists already, and is left as it is", copy->path);
    }
    return true;
}

static int start_script(Command *command) {
    Heap *heap = command->heap;
    if (option_text(command, "--list")) {
        list_examples();
        return 0;
    }
    if (command->operands.count != 1) {
        command_refuse(command, "usage: tookima new SCRIPT.tk [--from EXAMPLE]");
    }
    const char *from = option_text(command, "--from");
    from = with_extension(heap, from ? from : FIRST_EXAMPLE);
    Copies copies = {0};
    ARRAY_PUSH(heap, copies,
               (Copy){find_example(from), with_extension(heap, command->operands.items[0])});
    if (!copies.items[0].example || !stands_alone(copies.items[0].example)) {
        Speller speller = speller_for(from);
        for (const EmbeddedFile *example = embedded_examples; example->name; example++) {
            if (stands_alone(example)) {
                speller_try(&speller, example->name);
            }
        }
        command_refuse(command, "there is no example '%s'%s", from,
                       speller.best ? speller_hint(&speller) : "; see 'tookima new --list'");
    }
    add_parts(heap, &copies);
    ARRAY_EACH (const Copy, copy, copies) {
        files_add_output(command->files, copy->path);
        is_there_already(heap, copy);
    }
    command_need(command, TK_OK);
    ARRAY_EACH (const Copy, copy, copies) {
        if (!is_there_already(heap, copy)) {
            mkdir(path_beside(heap, copy->path, ""), 0777); // a failure shows in the next line
            OutputFile *file = output_open(heap, copy->path);
            fwrite(copy->example->bytes, 1, copy->example->size, file->stream);
            output_commit(heap, file);
            command_wrote(command, "%s", copy->path);
        }
    }
    return 0;
}

const Verb new_verb = {"new", "SCRIPT.tk", "Starts a script from an example.",
                       (const Option *const[]){new_options, NULL}, start_script};
