// Defines the table KERNELS_NAME, with vectors of LANES floats.
#pragma once

#include "render/kernels/culling.h"
#include "render/kernels/cutouts.h"
#include "render/kernels/discs.h"
#include "render/kernels/encode.h"
#include "render/kernels/resolve.h"
#include "render/kernels/spans.h"

const Kernels KERNELS_NAME = {
    .fill = fill,
    .cull_triangles = cull_triangles,
    .draw_depths = draw_depths,
    .draw_cutout = draw_cutout,
    .draw_solid = draw_solid,
    .draw_layer = draw_layer,
    .shade_lines = shade_lines,
    .draw_discs = draw_discs,
    .encode_row = encode_row,
    .survey_tiles = survey_tiles,
    .occlusion_passes = {survey_depths, measure_occlusion, blur_down, blur_across_and_pack},
};
