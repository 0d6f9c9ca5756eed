// From script files to a Program.
#pragma once

#include "esm/program.h"

typedef struct {
    const char *path;
    const char *text; // NULL to read the file
} ScriptFile;

struct Checker;

// A pass that changes the IR nodes of a faultless script before they become bytecode.
typedef struct Rewrite {
    void (*apply)(struct Rewrite *rewrite, struct Checker *checker);
} Rewrite;

typedef struct {
    const ScriptFile *files;
    size_t file_count;
    // Bodies in C for the script's external functions: gives the entry for one of that name, or
    // NULL. It is called with the parameters that the script declared. May be NULL.
    const Builtin *(*find_external)(void *context, const char *name, const Type *parameters,
                                    size_t parameter_count, Type result);
    // Hears of each file before it is read, also when compiling then fails. May be NULL.
    void (*note_file)(void *context, const char *path);
    void *context;
    Reporter reporter;
    Rewrite *rewrite; // may be NULL
} CompileOptions;

// NULL after errors, which went to the reporter. The program and the places in the messages lie on
// `heap`. Like all of the runtime, it expects the thread's locale to be "C".
const Program *compile(Heap *heap, const CompileOptions *options);
