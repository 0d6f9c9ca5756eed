// What the parts of the export share. Each machine's code is written out by itself, so whatever is
// constant for that machine is worked out here.
#pragma once

#include "esm/step.h"
#include "verify/slice/slicer.h"

#include <stdio.h>

typedef struct {
    const char *text; // NULL if it is known
    Value value;
} Expression;

typedef struct Binding {
    const Local *local;
    Expression expression;
    const struct Binding *outer;
} Binding;

// A task is a variable that says which wait it stands in, and an option for each.
typedef struct {
    const Machine *machine; // NULL for AT_START
    const Action *action;
    int waits;
} PromelaJob;

typedef struct {
    Heap *heap;
    Slicer *slicer;
    Simulation *simulation;
    Buffer declarations, resumptions;
    int temporaries, depth;
    ARRAY(PromelaJob) jobs;

    // The code at hand.
    Buffer *out;
    const Machine *machine;
    uint32_t self;
    const Binding *bindings;
    PromelaJob *job;
    int branches;        // that are open
    bool owes_wait;      // code that only waits has been passed
    const char *message; // stands for the variable in `received`, in a RECEIVE's condition
    uint32_t received;
} PromelaWriter;

// verify/promela/code.c
_Noreturn void refuse(const PromelaWriter *writer, SourceSpan span);
void say(const PromelaWriter *writer, const char *format, ...) PRINTF_LIKE(2, 3);
// A name that Promela takes, made distinct by the number.
const char *identifier(const PromelaWriter *writer, const char *name, size_t number);
const char *variable_name(const PromelaWriter *writer, const Variable *variable, uint32_t self);
const char *text_for(const PromelaWriter *writer, Expression expression, SourceSpan span);
IrNode *body_at(const PromelaWriter *writer, Entry entry);
const char *expression_at(PromelaWriter *writer, Entry entry);
// Writes the statements.
void write_code(PromelaWriter *writer, IrNode *ir);
// Begins the wait that is owed, and goes on in the option that ends it.
void write_wait(PromelaWriter *writer);
