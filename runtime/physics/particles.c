#include "runtime/physics/particles.h"

#include "runtime/physics/particle_contacts.h"

Vec3 spring_force(const Spring *spring, Phase first, Phase second) {
    Vec3 offset = vec3_sub(second.position, first.position);
    Vec3 parting = vec3_sub(second.velocity, first.velocity);
    if (spring->length == 0) { // no direction is special, and the ends may meet
        return vec3_add_scaled(vec3_scale(offset, spring->stiffness), parting, spring->damping);
    }
    Vec3 along = vec3_unit(offset);
    double stretch = vec3_dot(offset, along) - spring->length;
    double tension = spring->stiffness * stretch + spring->damping * vec3_dot(parting, along);
    return vec3_scale(along, spring->slack && (stretch < 0 || tension < 0) ? 0 : tension);
}

static Phase end_phase(const SpringEnd *end, const Phase *state, double elapsed) {
    if (end->particle != NO_PARTICLE) {
        return (Phase){vec3_add(state[end->particle].position, end->offset),
                       state[end->particle].velocity};
    }
    return (Phase){vec3_add_scaled(end->anchor.position, end->anchor.velocity, elapsed),
                   end->anchor.velocity};
}

static void pull_ends(const Spring *spring, Vec3 force, Vec3 *forces) {
    for (int i = 0; i < 2; i++) {
        uint32_t particle = spring->ends[i].particle;
        if (particle != NO_PARTICLE) {
            forces[particle] = vec3_add_scaled(forces[particle], force, i ? -1 : 1);
        }
    }
}

static void accelerate(void *context, double elapsed, const Phase *state, Vec3 *acceleration) {
    const Particles *particles = context;
    const Surroundings *around = particles->around;
    Vec3 *forces = acceleration;
    for (size_t i = 0; i < particles->bodies.count; i++) {
        const Particle *body = &particles->bodies.items[i];
        forces[i] = body->force;
        if (body->drag > 0) {
            Vec3 air = surroundings_air(around, elapsed, state[i].position);
            forces[i] = vec3_add_scaled(forces[i], vec3_sub(air, state[i].velocity), body->drag);
        }
    }
    ARRAY_EACH (const Spring, spring, particles->springs) {
        Vec3 force = spring_force(spring, end_phase(&spring->ends[0], state, elapsed),
                                  end_phase(&spring->ends[1], state, elapsed));
        pull_ends(spring, force, forces);
    }
    if (particles->add_forces) {
        particles->add_forces(particles->context, elapsed, state, forces);
    }
    for (size_t i = 0; i < particles->bodies.count; i++) {
        Vec3 pull = surroundings_pull(around, elapsed, state[i].position, state[i].velocity);
        acceleration[i] = vec3_add_scaled(pull, forces[i], 1 / particles->masses.items[i]);
    }
}

static void resist(void *context, const Phase *state, double k, const Vec3 *change, Vec3 *product) {
    const Particles *particles = context;
    for (size_t i = 0; i < particles->bodies.count; i++) {
        const Particle *body = &particles->bodies.items[i];
        product[i] = vec3_scale(change[i], body->mass + k * body->drag);
    }
    ARRAY_EACH (const Spring, spring, particles->springs) {
        uint32_t a = spring->ends[0].particle, b = spring->ends[1].particle;
        Vec3 relative = vec3_sub(a == NO_PARTICLE ? vec3(0, 0, 0) : change[a],
                                 b == NO_PARTICLE ? vec3(0, 0, 0) : change[b]);
        Vec3 offset = vec3_sub(end_phase(&spring->ends[1], state, k).position,
                               end_phase(&spring->ends[0], state, k).position);
        double length = vec3_length(offset);
        if (spring->slack && length < spring->length) {
            continue;
        }
        double lengthwise = k * (k * spring->stiffness + spring->damping), sideways = lengthwise;
        if (spring->length > 0) {
            // A squeezed spring's sideways term is negative, and would spoil the definiteness.
            double stretch = length > spring->length ? 1 - spring->length / length : 0;
            sideways = k * k * spring->stiffness * stretch;
        }
        Vec3 along = vec3_unit(offset);
        pull_ends(spring,
                  vec3_add_scaled(vec3_scale(relative, sideways), along,
                                  (lengthwise - sideways) * vec3_dot(relative, along)),
                  product);
    }
}

ParticleStep particles_step(Particles *particles, const Surroundings *around) {
    size_t count = particles->bodies.count;
    particles->around = around;
    ARRAY_RESERVE(particles->heap, particles->end, count);
    ARRAY_RESERVE(particles->heap, particles->masses, count);
    for (size_t i = 0; i < count; i++) {
        particles->masses.items[i] = particles->bodies.items[i].mass;
        particles->bodies.items[i].straight = false;
    }
    particle_contacts_begin(particles);
    Equations equations = {count, particles, accelerate, resist, particles->masses.items};
    particles->span = solver_step(particles->heap, &particles->solver, &equations,
                                  particles->start.items, around->span, particles->end.items);
    if (particles->span == 0) {
        return (ParticleStep){.runaway = (uint32_t)particles->solver.roughest};
    }
    for (uint32_t i = 0; i < count; i++) {
        if (is_runaway(particles->end.items[i].velocity)) {
            return (ParticleStep){.runaway = i};
        }
    }
    particle_contacts_support(particles);
    double contact = particle_contacts_first(particles);
    return (ParticleStep){lesser(contact, particles->span), contact <= particles->span,
                          NO_PARTICLE};
}

Phase particles_at(const Particles *particles, size_t index, double elapsed) {
    const Phase *start = &particles->start.items[index], *end = &particles->end.items[index];
    double share = elapsed / particles->span;
    if (share <= 0 || share >= 1) {
        return share <= 0 ? *start : *end;
    }
    if (particles->bodies.items[index].straight) {
        return (Phase){vec3_lerp(start->position, end->position, share),
                       vec3_lerp(start->velocity, end->velocity, share)};
    }
    return phase_between(start, end, particles->span, share);
}
