// Constraints that act on trees, or through joints: contacts, stops, capped drives, friction, gears
// and the joints that close loops. They are solved by sequential impulses, in turn with the
// contacts of free bodies.
#pragma once

#include "runtime/physics/tree.h"

// The part of a row that acts on one tree or one free body.
typedef struct {
    double *speeds;
    size_t count; // of those; 0 for no side
    size_t at;    // in `terms`: the row's share of each speed, and then a unit impulse's effect
    Tree *tree;
} RowSide;

typedef struct JointRow {
    RowSide sides[2];
    double goal, recovery;
    double give; // the speed that a unit impulse gives it; 0 if nothing can move that way
    double softness, low, high, impulse;
    double lightness;      // one over the mass of its body
    RigidContact *contact; // a contact has three rows, of which the first is along the normal
    RigidLink *link;
    int slot;
    Vec3 direction; // of its force on the link's body, or zero
    double solved;  // the impulse, before the overlaps were taken away
} JointRow;

// row_solver.c. A row is begun, given the pushes of a unit impulse, and ended.
JointRow *row_begin(RigidWorld *world, double goal, double low, double high);
void row_push(RigidWorld *world, JointRow *row, RigidBody *body, Vec3 point, Vec3 force,
              Vec3 torque);
void row_end(RigidWorld *world, JointRow *row, double impulse);
JointRow *row_for_contact(RigidWorld *world, RigidContact *contact, Vec3 direction, Vec3 goal,
                          double impulse);
double row_speed(const RigidWorld *world, const JointRow *row);
// These return the change of speed that they made, or the greatest.
double row_solve(const RigidWorld *world, JointRow *row);
double rows_pass(const RigidWorld *world);
// As their namesakes for the contacts of free bodies.
bool rows_finish(RigidWorld *world);
void rows_separate(const RigidWorld *world);
void rows_commit(RigidWorld *world);

// joint_rows.c
void rows_add_link(RigidWorld *world, RigidLink *link);
// Gives a joint that closes a loop its `end`, from those of its bodies.
void loop_finish(const RigidWorld *world, RigidLink *link);

// rigid_solver.c. Where a blow strikes bodies that touch others, finds how fast each contact parts.
void rows_pass_blows_on(RigidWorld *world);
