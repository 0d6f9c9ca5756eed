// Actors as the stuff that other shapes are made of.
#pragma once

#include "runtime/scene/actor.h"

// One new mesh from an operand and everything below it, placed as against the operand's parent. It
// has their colours at its vertices, unless `result` has a colour of its own.
Mesh *operand_mesh(World *world, Heap *heap, Actor *result, Actor *operand);
// Kind.other_inputs for a shape that calls operand_mesh on the actors among its parameters.
uint64_t operands_hash(World *world, Actor *result);

// The colour in linear light that the script gave the actor. False, with the default, if none.
bool shape_color(World *world, Actor *actor, float color[3]);
