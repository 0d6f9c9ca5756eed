#include "runtime/base/elementary.h"
#include "runtime/scene/actor.h"
#include "runtime/vm/forms.h"

static void give_checked(Call *call, const char *name, double argument, double result) {
    if (!isfinite(result)) {
        world_fail(call->world, "%s(%.10g) is not a finite number", name, argument);
    }
    give_number(call, result);
}

static double sign(double x) {
    return (x > 0) - (x < 0);
}

static double fract(double x) {
    return x - floor(x);
}

// Smooth, and a pure function of x: slopes drawn at whole numbers, blended between them.
static double noise(double x) {
    double cell = floor(x);
    double s = x - cell;
    double slopes[2];
    for (int end = 0; end < 2; end++) {
        Random random = {value_number(cell + end + 0.0).bits};
        slopes[end] = random_between(&random, -2, 2);
    }
    return lerp(slopes[0] * s, slopes[1] * (s - 1), s * s * s * (s * (6 * s - 15) + 10));
}

#define UNARY(name, function)                      \
    static void call_##name(Call *call) {          \
        double x = take_number(call);              \
        give_checked(call, #name, x, function(x)); \
    }
#define BINARY(name, function)                             \
    static void call_##name(Call *call) {                  \
        double x = take_number(call);                      \
        give_number(call, function(x, take_number(call))); \
    }

// clang-format off
UNARY(sin, portable_sin) UNARY(cos, portable_cos) UNARY(tan, portable_tan)
UNARY(asin, portable_asin) UNARY(acos, portable_acos) UNARY(atan, portable_atan)
UNARY(sinh, portable_sinh) UNARY(cosh, portable_cosh) UNARY(tanh, portable_tanh) UNARY(sqrt, sqrt)
UNARY(exp, portable_exp) UNARY(log, portable_log) UNARY(log2, portable_log2)
UNARY(log10, portable_log10) UNARY(abs, fabs) UNARY(floor, floor) UNARY(ceil, ceil)
UNARY(round, round) UNARY(trunc, trunc) UNARY(sign, sign) UNARY(fract, fract)
UNARY(radians, radians) UNARY(degrees, degrees) UNARY(noise, noise) BINARY(atan2, portable_atan2)
BINARY(pow, portable_pow) BINARY(hypot, portable_hypot) BINARY(min, lesser) BINARY(max, greater)

static void call_pi(Call *call) {
    give_number(call, PI);
}
// clang-format on

static void least_of_three(Call *call) {
    Vec3 three = take_vec(call);
    give_number(call, lesser(lesser(three.x, three.y), three.z));
}

static void greatest_of_three(Call *call) {
    Vec3 three = take_vec(call);
    give_number(call, greater(greater(three.x, three.y), three.z));
}

static void call_clamp(Call *call) {
    double x = take_number(call);
    double low = take_number(call);
    give_number(call, clamp(x, low, take_number(call)));
}

static void call_lerp(Call *call) {
    double a = take_number(call);
    double b = take_number(call);
    give_number(call, lerp(a, b, take_number(call)));
}

static void call_smoothstep(Call *call) {
    double low = take_number(call);
    double high = take_number(call);
    double x = take_number(call);
    double s = low == high ? x >= low : clamp((x - low) / (high - low), 0, 1);
    give_number(call, s * s * (3 - 2 * s));
}

static int64_t take_whole(Call *call) {
    double number = take_number(call);
    if (number != floor(number) || fabs(number) > 0x1p53) {
        world_fail(call->world, "bit operators take whole numbers, not %.10g; a power is pow(x, y)",
                   number);
    }
    return (int64_t)number;
}

static void combine_bits(Call *call) {
    int64_t a = take_whole(call);
    int64_t b = take_whole(call);
    int shift = (int)clamp((double)b, -2000, 2000);
    switch (call->detail) {
    case BITS_AND:
        give_number(call, (double)(a & b));
        break;
    case BITS_OR:
        give_number(call, (double)(a | b));
        break;
    case BITS_XOR:
        give_number(call, (double)(a ^ b));
        break;
    default:
        give_number(call, floor(ldexp((double)a, call->detail == BITS_LEFT ? shift : -shift)));
    }
}

const Builtin form_bits = {"(number, number)", .call = combine_bits};

static const Builtin numbers[] = {
    {"number PI", "Half a turn, in radians.", .call = call_pi},
    {"number sin(number x)", "The sine of radians.", .call = call_sin},
    {"number cos(number x)", "The cosine of radians.", .call = call_cos},
    {"number tan(number x)", "The tangent of radians.", .call = call_tan},
    {"number asin(number x)", "The arc sine, in radians.", .call = call_asin},
    {"number acos(number x)", "The arc cosine, in radians.", .call = call_acos},
    {"number atan(number x)", "The arc tangent, in radians.", .call = call_atan},
    {"number atan2(number y, number x)", "The angle of (x, y), in radians.", .call = call_atan2},
    {"number sinh(number x)", "The hyperbolic sine.", .call = call_sinh},
    {"number cosh(number x)", "The hyperbolic cosine.", .call = call_cosh},
    {"number tanh(number x)", "The hyperbolic tangent.", .call = call_tanh},
    {"number radians(number x)", "Radians from degrees.", .call = call_radians},
    {"number degrees(number x)", "Degrees from radians.", .call = call_degrees},
    {"number sqrt(number x)", "The square root.", .call = call_sqrt},
    {"number pow(number x, number y)", "x to the power y.", .call = call_pow},
    {"number hypot(number x, number y)", "The length of (x, y).", .call = call_hypot},
    {"number exp(number x)", "e to the power x.", .call = call_exp},
    {"number log(number x)", "The natural logarithm.", .call = call_log},
    {"number log2(number x)", "The logarithm to base 2.", .call = call_log2},
    {"number log10(number x)", "The logarithm to base 10.", .call = call_log10},
    {"number abs(number x)", "The size, without the sign.", .call = call_abs},
    {"number sign(number x)", "-1, 0 or 1.", .call = call_sign},
    {"number floor(number x)", "Rounds down.", .call = call_floor},
    {"number ceil(number x)", "Rounds up.", .call = call_ceil},
    {"number round(number x)", "The nearest whole number; halves go away from 0.",
     .call = call_round},
    {"number trunc(number x)", "Rounds towards 0.", .call = call_trunc},
    {"number fract(number x)", "x - floor(x).", .call = call_fract},
    {"number min(number a, number b)", "The lesser.", .call = call_min},
    {"number min(number a, number b, number c)", "The least.", .call = least_of_three},
    {"number max(number a, number b)", "The greater.", .call = call_max},
    {"number max(number a, number b, number c)", "The greatest.", .call = greatest_of_three},
    {"number clamp(number x, number low = 0, number high = 1)", "x, held between the bounds.",
     .call = call_clamp},
    {"number lerp(number a, number b, number share)", "From a at 0 to b at 1.", .call = call_lerp},
    {"number smoothstep(number low, number high, number x)",
     "Rises smoothly from 0 to 1 as x goes from low to high.", .call = call_smoothstep},
    {"number noise(number x)", "Wanders smoothly between -1 and 1; the same for every seed.",
     .call = call_noise},
};
const BuiltinTable number_builtins = {"Numbers", numbers, COUNT_OF(numbers), NULL};

static void call_dot(Call *call) {
    Vec3 a = take_vec(call);
    give_number(call, vec3_dot(a, take_vec(call)));
}

static void call_cross(Call *call) {
    Vec3 a = take_vec(call);
    give_vec(call, vec3_cross(a, take_vec(call)));
}

static void call_length(Call *call) {
    give_number(call, vec3_length(take_vec(call)));
}

static void call_distance(Call *call) {
    Vec3 a = take_vec(call);
    give_number(call, vec3_distance(a, take_vec(call)));
}

static void call_normalize(Call *call) {
    give_vec(call, vec3_unit(take_vec(call)));
}

static void lerp_vecs(Call *call) {
    Vec3 a = take_vec(call);
    Vec3 b = take_vec(call);
    give_vec(call, vec3_lerp(a, b, take_number(call)));
}

static void rotate_by_degrees(Call *call) {
    Vec3 v = take_vec(call);
    give_vec(call, quat_rotate(quat_from_degrees(take_vec(call)), v));
}

static void rotate_about_axis(Call *call) {
    Vec3 v = take_vec(call);
    Vec3 axis = take_vec(call);
    if (vec3_length(axis) == 0) {
        world_fail(call->world, "the axis has no length");
    }
    give_vec(call, quat_rotate(quat_from_axis(vec3_unit(axis), radians(take_number(call))), v));
}

static const Builtin vectors[] = {
    {"number dot(vec a, vec b)", "The dot product.", .call = call_dot},
    {"vec cross(vec a, vec b)", "The cross product.", .call = call_cross},
    {"number length(vec v)", "How long the vector is.", .call = call_length},
    {"number distance(point a, point b)", "Between two points or actors.", .call = call_distance},
    {"vec normalize(vec v)", "v at length 1; (0, 0, 0) stays as it is.", .call = call_normalize},
    {"vec lerp(color a, color b, number share)", "Between two vecs or colours.", .call = lerp_vecs},
    {"vec rotate(vec v, vec rotation)", "Turns v as the attribute `rotation` would.",
     .call = rotate_by_degrees},
    {"vec rotate(vec v, vec axis, number angle)", "Turns v about an axis, by degrees.",
     .call = rotate_about_axis},
};
const BuiltinTable vector_builtins = {"Vectors", vectors, COUNT_OF(vectors), NULL};
