// How an actor's surface looks, from its attributes.
#pragma once

#include "runtime/frame/frame.h"
#include "runtime/scene/actor.h"

typedef enum {
    SURFACE_COLOR,
    SURFACE_OPACITY,
    SURFACE_UNLIT,
    SURFACE_TEXTURE,
    SURFACE_ROUGHNESS,
    SURFACE_METAL,
    SURFACE_GLOW,
    SURFACE_SHADOWS,
    SURFACE_CHECKER,
    SURFACE_GRID,
    SURFACE_PATTERN_COLOR,
    SURFACE_NORMAL_MAP,
    SURFACE_BUMP_MAP,
    SURFACE_BUMP_STRENGTH,
    SURFACE_ATTRIBUTES,
} SurfaceAttribute;

// Looks the attributes up once, for any number of actors.
typedef struct {
    World *world;
    AttributeId ids[SURFACE_ATTRIBUTES];
} SurfaceReader;

SurfaceReader surface_reader(World *world);
// Changes `material` wherever the script has set an attribute, on the actor or on a group above it.
void surface_apply(const SurfaceReader *reader, Actor *actor, Material *material);
// Starts from what the shape brings with it, or else from the default colour.
Material surface_material(const SurfaceReader *reader, Actor *actor);

// The actor's own `color`, in sRGB, or `otherwise` if the script gave it none.
Vec3 actor_color_or(World *world, Actor *actor, Vec3 otherwise);
// Its opacity times that of all above it.
double actor_opacity(World *world, Actor *actor);

// Parts outside 0 to 1 are held to that range.
Rgb rgb_from_srgb(Vec3 srgb);
