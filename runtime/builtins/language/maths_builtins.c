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

const Builtin form_bits = {"(number, number)", .call = combine_bits, SAFE};

static Interval abs_image(const Interval *x) {
    return interval_abs(*x);
}

static Interval cosh_image(const Interval *x) {
    return (Interval){1, portable_cosh(interval_abs(*x).high)};
}

// Just under 0, x - floor(x) rounds to 1.
static Interval fract_image(const Interval *x) {
    return (Interval){0, x->low < 0 ? 1 : 1 - DBL_EPSILON / 2};
}

static Interval pow_image(const Interval *arguments) {
    Interval base = arguments[0], exponent = arguments[1], size = interval_abs(base);
    size.low = size.low > 0 || exponent.low >= 0 ? size.low : SLIGHT;
    size.high = greater(size.high, SLIGHT);
    Interval result = NO_NUMBER;
    for (int corner = 0; corner < 4; corner++) {
        double value = portable_pow(corner & 1 ? size.high : size.low,
                                    corner & 2 ? exponent.low : exponent.high);
        result = interval_join(result, (Interval){value, value});
    }
    bool is_even = exponent.low == exponent.high && fmod(exponent.low, 2) == 0;
    return (Interval){base.low < 0 && !is_even ? -result.high : result.low, result.high};
}

// It is linear in each argument, so its extremes lie at the corners.
static Interval lerp_image(const Interval *arguments) {
    Interval a = arguments[0], b = arguments[1], share = arguments[2], result = NO_NUMBER;
    for (int corner = 0; corner < 8; corner++) {
        double value = lerp(corner & 1 ? a.high : a.low, corner & 2 ? b.high : b.low,
                            corner & 4 ? share.high : share.low);
        result = interval_join(result, (Interval){value, value});
    }
    return result;
}

static const Builtin numbers[] = {
    {"number PI", "Half a turn, in radians.", .call = call_pi, SAFE, RANGE(PI, PI)},
    {"number sin(number x)", "The sine of radians.", .call = call_sin, SAFE, RANGE(-1, 1)},
    {"number cos(number x)", "The cosine of radians.", .call = call_cos, SAFE, RANGE(-1, 1)},
    {"number tan(number x)", "The tangent of radians.", .call = call_tan, SAFE},
    {"number asin(number x)", "The arc sine, in radians.", .call = call_asin, SAFE,
     .domain = {WITHIN(-1, 1, "the argument may lie outside -1 to 1")}, RANGE(-PI, PI)},
    {"number acos(number x)", "The arc cosine, in radians.", .call = call_acos, SAFE,
     .domain = {WITHIN(-1, 1, "the argument may lie outside -1 to 1")}, RANGE(0, PI)},
    {"number atan(number x)", "The arc tangent, in radians.", .call = call_atan, SAFE,
     RANGE(-PI, PI)},
    {"number atan2(number y, number x)", "The angle of (x, y), in radians.", .call = call_atan2,
     SAFE, RANGE(-PI, PI)},
    {"number sinh(number x)", "The hyperbolic sine.", .call = call_sinh, SAFE,
     .rising = portable_sinh},
    {"number cosh(number x)", "The hyperbolic cosine.", .call = call_cosh, SAFE,
     .image = cosh_image},
    {"number tanh(number x)", "The hyperbolic tangent.", .call = call_tanh, SAFE, RANGE(-1, 1)},
    {"number radians(number x)", "Radians from degrees.", .call = call_radians, SAFE,
     .rising = radians},
    {"number degrees(number x)", "Degrees from radians.", .call = call_degrees, SAFE,
     .rising = degrees},
    {"number sqrt(number x)", "The square root.", .call = call_sqrt, SAFE,
     .domain = {WITHIN(0, DBL_MAX, "this may be the root of a negative number")}, .rising = sqrt},
    {"number pow(number x, number y)", "x to the power y.", .call = call_pow, SAFE,
     .domain = {NULL, NEEDS(DOMAIN_EXPONENT, "this power may have no value")}, .image = pow_image,
     .intrinsic = INTRINSIC_POWER},
    {"number hypot(number x, number y)", "The length of (x, y).", .call = call_hypot, SAFE,
     RANGE(0, VAST)},
    {"number exp(number x)", "e to the power x.", .call = call_exp, SAFE, .rising = portable_exp},
    {"number log(number x)", "The natural logarithm.", .call = call_log, SAFE,
     .domain = {OVER_ZERO("the logarithm's argument")}, .rising = portable_log},
    {"number log2(number x)", "The logarithm to base 2.", .call = call_log2, SAFE,
     .domain = {OVER_ZERO("the logarithm's argument")}, .rising = portable_log2},
    {"number log10(number x)", "The logarithm to base 10.", .call = call_log10, SAFE,
     .domain = {OVER_ZERO("the logarithm's argument")}, .rising = portable_log10},
    {"number abs(number x)", "The size, without the sign.", .call = call_abs, SAFE,
     .image = abs_image, .intrinsic = INTRINSIC_ABS},
    {"number sign(number x)", "-1, 0 or 1.", .call = call_sign, SAFE, RANGE(-1, 1),
     .traits = TRAIT_WHOLE},
    {"number floor(number x)", "Rounds down.", .call = call_floor, SAFE, .rising = floor,
     .traits = TRAIT_WHOLE, .intrinsic = INTRINSIC_FLOOR},
    {"number ceil(number x)", "Rounds up.", .call = call_ceil, SAFE, .rising = ceil,
     .traits = TRAIT_WHOLE, .intrinsic = INTRINSIC_CEIL},
    {"number round(number x)", "The nearest whole number; halves go away from 0.",
     .call = call_round, SAFE, .rising = round, .traits = TRAIT_WHOLE,
     .intrinsic = INTRINSIC_ROUND},
    {"number trunc(number x)", "Rounds towards 0.", .call = call_trunc, SAFE, .rising = trunc,
     .traits = TRAIT_WHOLE, .intrinsic = INTRINSIC_TRUNC},
    {"number fract(number x)", "x - floor(x).", .call = call_fract, SAFE, .image = fract_image},
    {"number min(number a, number b)", "The lesser.", .call = call_min, SAFE,
     .intrinsic = INTRINSIC_MIN},
    {"number min(number a, number b, number c)", "The least.", .call = least_of_three, SAFE,
     .intrinsic = INTRINSIC_MIN},
    {"number max(number a, number b)", "The greater.", .call = call_max, SAFE,
     .intrinsic = INTRINSIC_MAX},
    {"number max(number a, number b, number c)", "The greatest.", .call = greatest_of_three, SAFE,
     .intrinsic = INTRINSIC_MAX},
    {"number clamp(number x, number low = 0, number high = 1)", "x, held between the bounds.",
     .call = call_clamp, SAFE, .intrinsic = INTRINSIC_CLAMP},
    {"number lerp(number a, number b, number share)", "From a at 0 to b at 1.", .call = call_lerp,
     SAFE, .image = lerp_image},
    {"number smoothstep(number low, number high, number x)",
     "Rises smoothly from 0 to 1 as x goes from low to high.", .call = call_smoothstep, SAFE,
     RANGE(0, 1)},
    {"number noise(number x)", "Wanders smoothly between -1 and 1; the same for every seed.",
     .call = call_noise, SAFE, RANGE(-1, 1)},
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
    {"number dot(vec a, vec b)", "The dot product.", .call = call_dot, SAFE},
    {"vec cross(vec a, vec b)", "The cross product.", .call = call_cross, SAFE},
    {"number length(vec v)", "How long the vector is.", .call = call_length, SAFE, RANGE(0, VAST)},
    {"number distance(point a, point b)", "Between two points or actors.", .call = call_distance,
     SAFE, RANGE(0, VAST)},
    {"vec normalize(vec v)", "v at length 1; (0, 0, 0) stays as it is.", .call = call_normalize,
     SAFE, RANGE(-1, 1)},
    {"vec lerp(color a, color b, number share)", "Between two vecs or colours.", .call = lerp_vecs,
     SAFE, .image = lerp_image},
    {"vec rotate(vec v, vec rotation)", "Turns v as the attribute `rotation` would.",
     .call = rotate_by_degrees, SAFE},
    {"vec rotate(vec v, vec axis, number angle)", "Turns v about an axis, by degrees.",
     .call = rotate_about_axis, TRIED},
};
const BuiltinTable vector_builtins = {"Vectors", vectors, COUNT_OF(vectors), NULL};
