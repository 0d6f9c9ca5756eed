// These are SLEEF's "cinz" functions, which use no fused multiply-add and are consistent across
// platforms (Shibata and Petrogalli, "SLEEF: A Portable Vectorized Library of C Standard
// Mathematical Functions", 2020). Its plain and "finz" functions give other bits.
#include "runtime/base/elementary.h"

#include <math.h>
#include <sleef.h>

#define SLEEF(name) Sleef_cinz_##name##d1_u10purec
#define FORWARD(name)                  \
    double portable_##name(double x) { \
        return SLEEF(name)(x);         \
    }

// clang-format off
FORWARD(sin) FORWARD(cos) FORWARD(tan) FORWARD(asin) FORWARD(acos) FORWARD(atan) FORWARD(tanh)
FORWARD(exp) FORWARD(exp2) FORWARD(expm1) FORWARD(log) FORWARD(log2) FORWARD(log10) FORWARD(cbrt)

double portable_atan2(double y, double x) {
    return SLEEF(atan2)(y, x);
}
// clang-format on

double portable_hypot(double x, double y) {
    return Sleef_cinz_hypotd1_u05purec(x, y);
}

// Beyond these arguments SLEEF overflows although the true result is finite.
#define HYPERBOLIC_LIMIT 709
#define LOG1P_LIMIT 1e300

static double half_of_exp(double x) {
    double root = portable_exp(x / 2);
    return root / 2 * root;
}

double portable_sinh(double x) {
    return fabs(x) > HYPERBOLIC_LIMIT ? copysign(half_of_exp(fabs(x)), x) : SLEEF(sinh)(x);
}

double portable_cosh(double x) {
    return fabs(x) > HYPERBOLIC_LIMIT ? half_of_exp(fabs(x)) : SLEEF(cosh)(x);
}

double portable_log1p(double x) {
    return x > LOG1P_LIMIT ? portable_log(x) : SLEEF(log1p)(x);
}

// Scripts expect pow(x, 2) to equal x * x, and pow(10, -5) to equal 0.00001. SLEEF may miss both by
// a bit, but it is exact where the result is a whole number that a double can hold.
double portable_pow(double x, double y) {
    if (y == 2) {
        return x * x;
    }
    if (y == 0.5 && x > 0) {
        return sqrt(x);
    }
    if (x == 10 && y < 0 && y >= -22 && y == floor(y)) {
        return 1 / SLEEF(pow)(x, -y);
    }
    return SLEEF(pow)(x, y);
}
