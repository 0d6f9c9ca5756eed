cat >hop.tk <<'SCRIPT'
ACTOR(ball, SPHERE())
DEF_EVENT(LANDED)
FUNCTION(hop(actor thing, number height))
FUNCTION(number scaled(number x))
FUNCTION(sleep) // the C library's function of this name is not taken for it
DEF_ESM(M, "ready")
BEGIN_ESM(M)
ACTION(M, "ready", TRUE, hop(ball, scaled(1)), "up")
ACTION(M, "up", LANDED, print("landed", time), "down")
END_ESM
AT_START { wait(0.5); print(ball.position.y); wait(1); print(ball.position.y); }
SCRIPT
echo '#define FACTOR 4' >factor.h
cat >"my hop.c" <<'CODE'
#include "factor.h"
#include <math.h>
#include <tookima.h>

static tk_value arc(const void *height, double seconds) {
    return tk_vec_value(0, *(const double *)height * (1 - pow(seconds - 1, 2)), 0);
}

TK_FUNCTION(hop) {
    double height = tk_argument(call, 1).number;
    if (tk_stage(call) == 0) {
        tk_follow(call, tk_argument(call, 0).actor, "position", 2, arc, &height, sizeof height);
    } else {
        tk_raise(tk_call_world(call), "LANDED");
    }
}

TK_FUNCTION(scaled) {
    tk_return(call, tk_number_value(FACTOR * tk_argument(call, 0).number));
}
CODE
cat >counting-cc <<'SH'
#!/bin/sh
case "$*" in *-shared*) echo >>builds ;; esac
exec cc "$@"
SH
chmod +x counting-cc
export CC=./counting-cc CFLAGS=

runs hop.tk "my hop.c" --no-frames
prints "$(printf '3\n3\nlanded 2')"
says "sleep has no body"
runs hop.tk "my hop.c" --size 32x32 --fps 1
says "only the opening scene is framed"
prints "$(printf '3\n3\nlanded 2')"
same "$(wc -l <builds)" 1
echo '#define FACTOR 8' >factor.h
runs hop.tk "my hop.c" --no-frames
prints "$(printf '6\n6\nlanded 2')"
same "$(wc -l <builds)" 2
ends 2 hop.tk "my hop.c" --no-frames --trace factor.h

# With no cache, and from a shared object.
XDG_CACHE_HOME=/dev/null TMPDIR=$PWD runs hop.tk "my hop.c" --no-frames
same "$(find . -name 'tookima-*')" ""
cc -shared -fPIC -I "$ROOT/app" "my hop.c" -lm -o hop.so
runs hop.tk hop.so --no-frames
prints "$(printf '6\n6\nlanded 2')"

echo 'not C' >broken.c
ends 1 hop.tk broken.c
says "broken.c:1:"
echo 'not code' >broken.so
ends 1 hop.tk broken.so
says "cannot load 'broken.so'"
ends 1 hop.tk absent.c
CC=absent-cc ends 1 hop.tk "my hop.c"
says "'absent-cc'"

# A script cannot load code by itself.
echo 'INCLUDE("my hop.c")' >includes.tk
ends 1 includes.tk --no-frames
same "$(wc -l <builds)" 4
