#include "render/kernels.h"

int kernels_available(const Kernels *sets[MAX_KERNEL_SETS]) {
    int count = 0;
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl")) {
        sets[count++] = &avx512_kernels;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2")) {
        sets[count++] = &avx2_kernels;
    }
#endif
    sets[count++] = &portable_kernels;
    return count;
}

Scanlines scanlines_of(const View *view, int first, int most) {
    // A few times the error of an inverse depth, which is mostly that of snapping corners.
    const float tie = 1e-5F;
    Scanlines lines = {
        .first = first,
        .count = int_min(most, view->height * view->samples - first),
        .width = view->width,
        .stride = padded_width(view->width),
        .samples = view->samples,
        .depth_bias = view->parallel ? 1 - tie / 10 : 1 + tie,
    };
    view_sample_offsets(view->samples, lines.offsets);
    return lines;
}
