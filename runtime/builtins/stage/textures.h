// The picture files that a script lays on its actors. Each is read once, when it is first drawn.
#pragma once

#include "runtime/frame/material.h"
#include "runtime/scene/actor.h"

// By the attribute that names the file: `texture`, `normal_map` and `bump_map`.
typedef enum { PICTURE_TEXTURE, PICTURE_NORMALS, PICTURE_BUMPS, PICTURE_ROLES } PictureRole;

extern const Module texture_module;

// NULL, with one warning, for a file that cannot be read.
const Texture *actor_picture(World *world, Actor *actor, PictureRole role, const char *path);
// `maps`, which may be NULL, with another normal map. Equal requests get the same block.
const SurfaceMaps *maps_with_normals(World *world, const SurfaceMaps *maps, const Texture *normals);
