// Writes a run as a binary glTF file with one animation. It looks at the scene once for each frame
// of the film.
#pragma once

#include "runtime/builtins/stage/capture.h"

enum { EXPORT_MAX_FRAMES = 200000 };

typedef struct SceneExport SceneExport;

bool export_takes_path(const char *path);

// All of these fail through `heap`, which holds the export. No file appears before export_finish.
SceneExport *export_open(Heap *heap, const char *path, double frames_per_second);
// The next export_sample is that frame's. Numbers rise from call to call.
void export_expect(SceneExport *exporter, int64_t number);
// `taken` is the frame that was just captured. It does nothing unless one is expected.
void export_sample(SceneExport *exporter, World *world, const Frame *taken);
// Gives the list of what the file could not carry, or NULL.
const char *export_finish(SceneExport *exporter);
