ball_script >ball.tk
cat >busy.tk <<'SCRIPT'
PARAM(end = 1e9) TIME_INTERVAL(0, end) DEF_ESM(M, "a")
BEGIN_ESM(M) ACTION(M, "a", AFTER(1), print(time), "a") END_ESM
SCRIPT

# No output overwrites an input, under any of its names.
runs ball.tk -o first
cp first/frame_0000.png skin.png
printf 'v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n' >part.obj
echo 'DEF_EVENT(GO) DEF_ESM(M, "a") BEGIN_ESM(M) ACTION(M, "a", GO, NO_TASK, "a") END_ESM' >more.inc
echo '0 GO' >events
cat >uses.tk <<'SCRIPT'
INCLUDE("more.inc") SAMPLES(2) RESOLUTION(16, 16) VAR(folder = "first")
ACTOR(a, MESH("part.obj"), texture = "skin.png")
ACTOR(b, BOX(), texture = folder + "/frame_0001.png")
SCRIPT
ln -s uses.tk link
ln events hard
before=$(cat uses.tk more.inc events part.obj skin.png first/* | cksum)
for wrong in "-o uses.tk" "--trace link" "--trace ./more.inc" "--events events --trace hard" \
    "--trace part.obj" "--trace part.obj --no-frames" "-o skin.png" "-o first" "-o first/../first/" \
    "-o twice.gif --trace ./twice.gif" "--trace ball.tk"; do
    # shellcheck disable=SC2086
    ends 2 uses.tk $wrong
done
same "$(cat uses.tk more.inc events part.obj skin.png first/* | cksum)" "$before"

# A full disk, a file size limit, and a folder that cannot be written.
ends 1 busy.tk -D end=5 --no-frames --trace /dev/full
says "No space left"
ends 1 busy.tk --no-frames --trace /dev/full
says "cannot write the trace: No space left"
"$TOOKIMA" ball.tk --no-frames >/dev/full 2>"$ERR" && fail "a lost print went unnoticed"
says "cannot write standard output"
echo earlier >trace
cp -r first kept
(
    ulimit -f 4
    ends 1 busy.tk -D end=200 --no-frames --trace trace
    says "cannot write"
    ends 1 ball.tk --size 900x600 -o kept
)
same "$(cat trace)" earlier
diff -r first kept
ends 1 ball.tk -o ball.tk.d/../ball.tk/frames
ends 1 ball.tk --no-frames --trace absent/trace
chmod a-w kept
unprivileged=()
[ "$(id -u)" != 0 ] || unprivileged=(setpriv --bounding-set=-dac_override --inh-caps=-dac_override)
"${unprivileged[@]}" "$TOOKIMA" ball.tk --seed 2 -o kept >"$OUT" 2>"$ERR" && fail "it wrote"
says "Permission denied"
chmod u+w kept
diff -r first kept
no_parts

# Signals, while simulating and while filming. As from a terminal, they reach ffmpeg too.
echo earlier >film.mp4
is_writing() { [ -n "$(find "/proc/$1/fd" -lname "$PWD/*" -exec find -L {} -size +0 \;)" ]; }
interrupt() {
    local signal=$1 status=0
    shift
    setsid env --default-signal=INT "$TOOKIMA" "$@" >/dev/null 2>"$ERR" &
    await "is_writing $!"
    kill "-$signal" -- -$!
    wait $! 2>/dev/null || status=$?
    same "$status" $((128 + $(kill -l "$signal")))
    same "$(cat trace film.mp4 "$ERR" | xargs)" "earlier earlier"
    no_parts
}
interrupt TERM busy.tk --no-frames --trace trace
if [[ $(stat -fc %T .) =~ ^(ext2/ext3|xfs|btrfs|tmpfs)$ ]]; then # these have files with no name
    interrupt KILL ball.tk -D end=1e5 -o film.mp4 --trace trace
fi
interrupt HUP ball.tk -D end=1e5 -o film.mp4
interrupt INT ball.tk -D end=1e5 -o film.mp4

# A page's film lies on no disk while the other runs of its study go on.
mkdir study
cat ball.tk - >study/long.tk <<<'PARAM(endless = 0) AT_START { while (endless > 0) { wait(1e-8); } } AT_START { if (endless > 0) for (i in 0..1e5) print(i); }'
"$TOOKIMA" study/long.tk --sweep endless=0,1 -o study/a.html >"$OUT" 2>"$ERR" &
await "grep -qx 50000 '$OUT'"
left=$(find study -name '*.mp4')
kill $!
wait $! 2>/dev/null || true
same "$left" ""
same "$(ls -A study)" long.tk

# A closed pipe ends it quietly.
{ "$TOOKIMA" busy.tk --no-frames --trace trace 2>"$ERR" || echo $? >status; } | head -1 >"$OUT"
prints 1
same "$(cat status trace "$ERR" | xargs)" "141 earlier"
rm status
{ "$TOOKIMA" busy.tk --no-frames --trace - 2>"$ERR" || echo $? >status; } | head -1 >"$OUT"
rm status
{ "$TOOKIMA" ball.tk -D end=1e5 -o - 2>"$ERR" || echo $? >status; } | head -c 10 >"$OUT"
[ -e status ]
no_parts
