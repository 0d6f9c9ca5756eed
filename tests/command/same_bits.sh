# Elementary functions and draws give pinned bits, with fused multiply-add and without.
"$ROOT/scripts/check-maths" "$TOOKIMA"

printf '#include <math.h>\ndouble f(double x) { return exp(x); }\n' >varies.c
cc -c varies.c
if "$ROOT/scripts/check-maths" varies.o 2>"$ERR"; then fail "a call of exp went unnoticed"; fi
says "U exp"

python3 -B "$ROOT/tests/pins/check.py" --only 'bits/*' "$TOOKIMA"
GLIBC_TUNABLES=glibc.cpu.hwcaps=-FMA,-FMA4,-AVX2 \
    python3 -B "$ROOT/tests/pins/check.py" --only 'bits/*' "$TOOKIMA"
