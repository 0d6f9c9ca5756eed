// The stages of a particle step that deal with contact.
#pragma once

#include "runtime/physics/particles.h"

// Lists what touches at the start of the step, and bounces whatever is closing.
void particle_contacts_begin(Particles *particles);
// Corrects the end of a free step for the contacts that lasted through it.
void particle_contacts_support(Particles *particles);
// The time of the first new contact that should end the step, or INFINITY.
double particle_contacts_first(Particles *particles);
