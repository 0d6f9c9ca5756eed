# A folder takes one film at a time, and each frame from one run.
ball_script >ball.tk
echo 'FUNCTION(stall) AT_START { wait(0.25); stall(); }' >>ball.tk
cat >stall.c <<'CODE'
#include <stdlib.h>
#include <tookima.h>
#include <unistd.h>

TK_FUNCTION(stall) {
    for (int tries = 0; tries < 6000 && getenv("STALL"); tries++) {
        usleep(10000);
    }
}
CODE
film=(ball.tk stall.c)
runs "${film[@]}" -o whole
STALL=1 "$TOOKIMA" "${film[@]}" --shard 1/2 -o shared >/dev/null 2>&1 &
first=$!
trap 'kill -KILL $first 2>/dev/null || true' EXIT
await "[ -e shared/frame_0002.png ]"

ln -s shared link
for clash in "-o shared" "-o link/" "--shard 1/2 --resume -o shared" "--frames 4:6 -o shared"; do
    # shellcheck disable=SC2086
    ends 1 "${film[@]}" $clash
    says "is in use: another run is writing the same frames"
done
ends 1 merge whole -o shared
says "is in use"
ends 1 "${film[@]}" --shard 2/2 --seed 2 -o shared
says "a different film"
same "$(count shared)" 3

runs "${film[@]}" --frames 5:6 -o shared
runs "${film[@]}" --shard 2/2 -o shared
kill -KILL $first
wait $first 2>/dev/null || true
runs "${film[@]}" --resume -o shared
diff -r whole shared
