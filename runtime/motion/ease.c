#include "runtime/motion/ease.h"

#include "runtime/base/array.h"
#include "runtime/base/elementary.h"
#include "runtime/base/maths.h"

#include <string.h>

static double linear(double s) {
    return s;
}

static double in(double s) {
    return s * s;
}

static double out(double s) {
    return s * (2 - s);
}

// The least-jerk path, which starts and ends with no acceleration.
static double smoother(double s) {
    return s * s * s * (s * (6 * s - 15) + 10);
}

static double sine(double s) {
    return (1 - portable_cos(PI * s)) / 2;
}

static double step(double s) {
    return s >= 1;
}

// Overshoots by a tenth.
static double back(double s) {
    const double pull = 1.70154;
    double left = 1 - s;
    return 1 - left * left * (1 - (pull + 1) * s);
}

static double elastic(double s) {
    return 1 - portable_pow(1 - s, 3) * portable_cos(7 * PI * s);
}

// A fall and three bounces, each half as fast as the last.
static double bounce(double s) {
    double time = s * 2.75;
    if (time < 1) {
        return time * time;
    }
    double half = 0.5;
    time -= 1;
    for (int bounces = 1; bounces < 3 && time > 2 * half; bounces++) {
        time -= 2 * half;
        half /= 2;
    }
    return 1 - time * (2 * half - time);
}

static const struct {
    const char *name;
    Ease *ease;
} eases[] = {
    {"linear", linear},     {"in", in},         {"out", out},   {"smooth", smooth_share},
    {"smoother", smoother}, {"sine", sine},     {"step", step}, {"back", back},
    {"elastic", elastic},   {"bounce", bounce},
};

Ease *ease_find(const char *name) {
    for (size_t at = 0; at < COUNT_OF(eases); at++) {
        if (strcmp(eases[at].name, name) == 0) {
            return eases[at].ease;
        }
    }
    return NULL;
}
