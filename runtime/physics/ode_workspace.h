// The memory and the queue of jobs that an ODE world steps with. ODE's own cannot be freed once an
// error has cut a step short; these end with a heap.
#pragma once

#include "runtime/physics/ode.h"

typedef struct OdeWorkspace {
    Heap storage; // close it after the ODE world has been destroyed
    struct dxCallReleasee *ready_jobs, *spare_jobs;
} OdeWorkspace;

// Both run within ode_run, and fail through `heap`.
void ode_workspace_open(Heap *heap, OdeWorkspace *workspace, dWorldID world);
void ode_workspace_step(OdeWorkspace *workspace, dWorldID world, double span);
