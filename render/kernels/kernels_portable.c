#define LANES 4
#define KERNELS_NAME portable_kernels
#include "render/kernels/all.h"
