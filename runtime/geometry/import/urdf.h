// A robot from a URDF file, as plain data. The file's (x, y, z) has become our (x, z, -y)
// throughout, and angles are in radians.
#pragma once

#include "runtime/base/array.h"
#include "runtime/base/pose.h"

enum { MAX_URDF_BYTES = 16 << 20, MAX_URDF_LINKS = 1000, MAX_URDF_SHAPES = 10000 };

typedef enum {
    URDF_NO_SHAPE,
    URDF_BOX,
    URDF_SPHERE,
    URDF_CYLINDER,
    URDF_CAPSULE,
    URDF_MESH
} UrdfForm;

typedef struct {
    const char *name, *texture; // either may be NULL
    bool has_color;
    Vec3 color;
    double opacity;
} UrdfMaterial;

typedef struct {
    bool collides; // otherwise it is only seen
    UrdfForm form;
    Pose pose;
    Vec3 size; // of a box, or a mesh's scale
    double radius, length;
    const char *file; // as written
    UrdfMaterial material;
    int line;
} UrdfShape;

typedef enum {
    URDF_FIXED,
    URDF_REVOLUTE,
    URDF_CONTINUOUS,
    URDF_PRISMATIC,
    URDF_PLANAR,
    URDF_FLOATING
} UrdfJointKind;

typedef struct UrdfJoint {
    const char *name, *parent, *child, *mimics;
    UrdfJointKind kind;
    Pose pose;
    Vec3 axis;
    double lower, upper; // infinite where there are none
    double effort, damping, friction;
    const struct UrdfJoint *leader; // one that mimics no other
    double multiplier, offset;
    int line;
} UrdfJoint;

typedef struct UrdfLink {
    const char *name;
    double mass;
    Pose centre;    // of mass, with the axes of the inertia
    Affine inertia; // about that
    ARRAY(UrdfShape) shapes;
    const UrdfJoint *joint; // above it; NULL for the root
    struct UrdfLink *parent, *first_child, *next_sibling;
    int line;
} UrdfLink;

typedef struct {
    ARRAY(UrdfLink) links;
    ARRAY(UrdfJoint) joints;
    ARRAY(UrdfMaterial) materials;
    const UrdfLink *root;
} Urdf;

// Both fail through the heap, naming the path and the line. The robot lasts as long as the heap.
Urdf *urdf_parse(Heap *heap, const char *path, const char *text, size_t size);
// The path of a mesh or a texture that the robot's file names, or NULL if there is no such file.
const char *urdf_find(Heap *heap, const char *path, const char *name);
