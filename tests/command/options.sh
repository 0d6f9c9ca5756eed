ball_script >ball.tk

runs --version
shows "tookima "
runs --help
shows "--shard K/N"
runs check --help
shows "--json"

runs ball.tk
prints "done 1"
says "wrote 10 frames (48x32, 10 a second) to ball_frames/"
same "$(ls ball_frames | xargs)" "$(printf 'frame_%04d.png\n' {0..9} | xargs)"
same "$(wc -l <"$ERR")" 1 # no progress bar off a terminal

# The last of two wins, in every spelling.
runs ball.tk --no-frames -D speed=5 -Dspeed=6 --define=speed=7
prints "done 7"
same "$(cat "$ERR")" ""
runs ball.tk --size 8x8 --size=16X8 --fps 1 --fps 2 -o -
same "$(wc -c <"$OUT")" $((2 * 16 * 8 * 3))
says "done 1"
cp ball.tk ./-ball.tk
runs --no-frames -- -ball.tk

ends 2
ends 2 ball.tk --no-frame
says "did you mean '--no-frames'?"
ends 2 chek ball.tk
says "did you mean 'check'?"
ends 2 ball
says "did you mean 'ball.tk'?"
ends 2 run ball.tk
says "a run needs no verb"
ends 2 ball.tk ball.mp4
says "did you mean '-o ball.mp4'?"
ends 2 ball.tk --json
says "belongs to 'tookima check'"
for wrong in "--size 0x5" "--size 5" "--size 5x5x5" "--size 16000x16000" "--fps 0" "--fps nan" \
    "--fps 3x" "--aa 0" "--aa 17" "--threads 0" "--seed -1" "--seed 1.5" "--seed" "-o" \
    "--seed 99999999999999999999" "--frames 5:2" "--frames 10:12" "--frames 3:" "--frames 10" "--shard 0/2" \
    "--shard 3/2" "-D speed" "-D sped=2" "-D speed=fast" "--strict=yes" "--trace --strict" \
    "--shard 1/2 -o film.gif" "--resume -o -" "-o - --trace -" "-strict" "--size 0x0 --size 8x8"; do
    # shellcheck disable=SC2086
    ends 2 ball.tk -o never $wrong
    says "error: "
done
[ ! -e never ]

ends 1 absent.tk
says "absent.tk"
runs ball.tk --frames 8:20 -o tail
same "$(ls -A tail | xargs)" "frame_0008.png frame_0009.png"
cmp tail/frame_0009.png ball_frames/frame_0009.png
runs ball.tk --frames 3 -o one.png
cmp one.png ball_frames/frame_0003.png

# The first frames need the rest of the run only if something else follows it.
echo 'AT_START { wait(5); fail("late"); }' >late.tk
grep -v print ball.tk >silent.tk
runs silent.tk late.tk -D end=9 --frames 0:0
ends 1 silent.tk late.tk -D end=9 --frames 0:0 --trace trace
ends 1 ball.tk late.tk -D end=9 --frames 0:0

# A shorter film leaves none of the longer one, and nothing else is touched.
echo mine >ball_frames/notes.txt
runs ball.tk -D end=0.5
same "$(count ball_frames)" 5
[ -e ball_frames/notes.txt ]

# On a terminal there is a bar, which is taken away again.
ball_script | sed 's/48, 32/640, 360/' >long.tk
script -qefc "TERM=xterm exec '$TOOKIMA' long.tk -D end=1e5 -o - >/dev/null" screen </dev/null >/dev/null &
await "grep -qs 'frame [0-9]* of 1000000, .* left' screen"
kill "$(pgrep -P $!)"
wait || true
