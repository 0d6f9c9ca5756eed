# The GNU parallel recipe, with a worker that is killed part of the way through and tried again.
ball_script >"my ball.tk"
cat >>"my ball.tk" <<'SCRIPT'
FUNCTION(trap) AT_START { wait(9); trap(); }
SCRIPT
cat >trap.c <<'CODE'
#include <signal.h>
#include <stdlib.h>
#include <tookima.h>
#include <unistd.h>

// Once, the second shard waits until some of its frames are in place, and dies.
TK_FUNCTION(trap) {
    if (getenv("SECOND") && rmdir("armed") == 0) {
        for (int tries = 0; tries < 3000 && access("film.shards/frame_0070.png", F_OK); tries++) {
            usleep(10000);
        }
        raise(SIGKILL);
    }
}
CODE
cat >worker <<SH
#!/bin/sh
case "\$*" in *2/2*) export SECOND=1 ;; esac
exec "$TOOKIMA" "\$@"
SH
chmod +x worker

runs "my ball.tk" trap.c -D end=10 -o whole
mkdir armed
TOOKIMA=./worker "$ROOT/examples/cluster/with_parallel.sh" 2 film "my ball.tk" trap.c -D end=10 \
    >"$OUT" 2>"$ERR"
[ ! -e armed ]
says "finished frames were kept"
diff -r whole film

# What parallel or a shell would expand reaches tookima as written.
echo 'PARAM(label = "") SAMPLES(2) RESOLUTION(16, 16) AT_END { print(label); }' >"{.}.tk"
label="{} {#} {/.} {= 1 =} it's \$HOME & ::: *"
"$ROOT/examples/cluster/with_parallel.sh" 2 "{}" "{.}.tk" -D "label=$label" >"$OUT" 2>"$ERR"
prints "$label"$'\n'"$label"
same "$(count ./{})" 2
