// Cloth and strands: a grid of equal masses, held together by position-based dynamics in many small
// steps (Macklin and others, "Small Steps in Physics Simulation", 2019). That is stable at any
// stiffness. A strand is a grid of one row.
#pragma once

#include "runtime/physics/distance_constraints.h"
#include "runtime/physics/solver.h"
#include "runtime/physics/surroundings.h"

#define MAX_CLOTH_SEGMENTS 512

typedef struct {
    uint32_t vertex;
    Vec3 to; // where it is at the end of the step
} ClothPin;

typedef struct {
    double density;   // kilograms in a square metre of cloth, or in a metre of strand
    double stiffness; // against bending, from 0 to 1
    double friction;
    double thickness; // how far it stays from obstacles
} ClothMaterial;

typedef struct {
    Heap *heap;
    uint32_t columns, rows; // of vertices
    ClothMaterial material;
    Phase *vertices; // row by row
    ARRAY(ClothPin) pins;
    const void *holders[2]; // it passes through obstacles with these owners
    DistanceConstraints constraints;
    ARRAY(struct ClothContact) contacts;
} Cloth;

// The caller then places the vertices and sets `material`. The spacings are the constraints' rest
// lengths.
Cloth cloth_make(Heap *heap, uint32_t columns, uint32_t rows, double across, double up);
// Steps on from `vertices` into `after`, which may be the same. False if a vertex ran away.
bool cloth_advance(Cloth *cloth, const Surroundings *around, Phase *after);
// Of a cloth: the unit normal at a vertex.
Vec3 cloth_normal(const Cloth *cloth, const Phase *vertices, uint32_t column, uint32_t row);
