// Joints of rigid bodies: an actor's own `joint` against its parent, and JOIN between any two.
#pragma once

#include "runtime/builtins/physics/showing.h"

Links *links_new(Heap *heap);
bool links_exist(const Links *links);
void link_note_joint(Physics *physics, Body *body);
// Moves a simulated joint to an angle or a slide that it has been given. False if that is no
// change.
bool link_note_amount(Physics *physics, Actor *actor, AttributeId attribute);
// Ends the simulation of the actor's own joint, and leaves the actor where it stands.
void link_return_joint(Physics *physics, Actor *actor);
void link_note_hold(Physics *physics, Actor *actor);
void links_prepare(Physics *physics);
void links_commit(Physics *physics);
void links_show(Physics *physics, Showing showing);
// Whether a joint keeps the two from colliding.
bool links_join(const Links *links, const Body *a, const Body *b);
// Drops what the actor holds, and the solver's joints on its body.
void links_release(Physics *physics, const Actor *actor, bool removed);
