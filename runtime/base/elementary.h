// Elementary functions that give the same bits on every processor, within about one unit in the
// last place. Those of <math.h> do not, so the product takes from there only what IEEE 754 defines
// exactly, such as sqrt, floor and fmod. scripts/check-maths holds it to that.
#pragma once

double portable_sin(double x);
double portable_cos(double x);
double portable_tan(double x);
double portable_asin(double x);
double portable_acos(double x);
double portable_atan(double x);
double portable_atan2(double y, double x);
double portable_sinh(double x);
double portable_cosh(double x);
double portable_tanh(double x);
double portable_exp(double x);
double portable_exp2(double x);
double portable_expm1(double x);
double portable_log(double x);
double portable_log2(double x);
double portable_log10(double x);
double portable_log1p(double x);
double portable_pow(double x, double y);
double portable_cbrt(double x);
double portable_hypot(double x, double y);
