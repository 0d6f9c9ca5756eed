// Cloth and strands: a grid of equal masses whose threads are held by position-based dynamics in
// many small steps, which is stable at any stiffness. A strand is a grid of one row.
#pragma once

#include "runtime/physics/solver.h"
#include "runtime/physics/surroundings.h"
#include "runtime/physics/threads.h"

#define MAX_FABRIC_SEGMENTS 512

typedef struct {
    uint32_t knot;
    Vec3 to; // where it is at the end of the step
} FabricPin;

typedef struct {
    double density;   // kilograms in a square metre of cloth, or in a metre of strand
    double stiffness; // against bending, from 0 to 1
    double friction;
    double thickness; // how far it stays from obstacles
} FabricStuff;

typedef struct {
    Heap *heap;
    uint32_t columns, rows; // of knots
    FabricStuff stuff;
    Phase *knots; // row by row
    ARRAY(FabricPin) pins;
    const void *holders[2]; // it passes through obstacles with these owners
    Threads threads;
    ARRAY(struct FabricContact) contacts;
} Fabric;

// The caller then places the knots and sets `stuff`. The spacings are the threads' rest lengths.
Fabric fabric_make(Heap *heap, uint32_t columns, uint32_t rows, double across, double up);
// Steps on from `knots` into `after`, which may be the same. False if a knot ran away.
bool fabric_advance(Fabric *fabric, const Surroundings *around, Phase *after);
// Of a cloth: the unit normal at a knot.
Vec3 fabric_normal(const Fabric *fabric, const Phase *knots, uint32_t column, uint32_t row);
