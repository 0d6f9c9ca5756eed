// Where the states, arrows and labels of a machine's diagram lie. Films and the viewer both draw
// it. Lengths are in the canvas's units, from the top left.
#pragma once

#include "esm/hierarchy.h"
#include "runtime/builtins/stage/canvas.h"

#define MAX_DIAGRAM_STATES 40
#define DIAGRAM_NAME_SIZE 15
#define DIAGRAM_LABEL_SIZE 12
// The `from` of the short arrow that marks a first child or the initial state.
#define DIAGRAM_START (-1)

typedef struct {
    int state;
    Box box;
    const char *name;
    Point name_at; // its middle
} DiagramNode;

// It stands for all the actions between two states.
typedef struct {
    int from, to;
    ARRAY(Point) points; // to the tip
    const char *label;   // may have several lines
    Box label_box;
} DiagramArrow;

typedef struct {
    double width, height;
    ARRAY(DiagramNode) nodes; // each parent before what it holds
    ARRAY(DiagramArrow) arrows;
} DiagramLayout;

// Leaves out the states of a reusable machine that its arguments leave without any action.
size_t diagram_state_count(const MachineClass *class);
// For a class of 1 to MAX_DIAGRAM_STATES such states. Texts are measured on the canvas, or with
// none are estimated. The result and all temporaries lie on `heap`.
DiagramLayout diagram_lay_out(Heap *heap, const MachineClass *class, Canvas *canvas);
