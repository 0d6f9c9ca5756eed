// The sRGB transfer curve, between values from 0 to 1.
#pragma once

#include "runtime/base/elementary.h"

#include <math.h>

static inline double srgb_to_linear(double value) {
    return value <= 0.04045 ? value / 12.92 : portable_pow((value + 0.055) / 1.055, 2.4);
}

static inline double linear_to_srgb(double light) {
    return light <= 0.0031308 ? light * 12.92 : 1.055 * portable_pow(light, 1 / 2.4) - 0.055;
}
