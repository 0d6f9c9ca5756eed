# The film's own clock. Frames are compared with those of the plain run at the same times.
SIZE=$((48 * 32 * 3))
frame() { tail -c +$(($2 * SIZE + 1)) "$1" | head -c $SIZE | cksum || true; }
film() { local name=$1; shift; runs "$@" -o -; cp "$OUT" "$name"; }
# shows_times FILM N...: its frames are those frames of the plain run, and there are no others.
shows_times() {
    local name=$1 at=0
    shift
    same "$(wc -c <"$name")" $(($# * SIZE))
    for number; do same "$(frame "$name" $at)" "$(frame plain "$number")"; at=$((at + 1)); done
}
cat >story.tk <<'SCRIPT'
PARAM(pace = 1)
TIME_INTERVAL(0, 10) FPS(2) RESOLUTION(48, 32)
DEF_EVENT(BELL) DEF_EVENT(POKE)
VAR(rounds = 0)
ACTOR(front, CAMERA(), position = (0, 0, 8))
ACTOR(side, CAMERA(), position = (6, 1, 6), look_at = (0, 0, 0))
ACTOR(ball, SPHERE(), position = (pace * time / 2 - 2.5, 0, 0), color = "red")
TRAIL(ball)
DEF_ESM(M, "up")
BEGIN_ESM(M)
ACTION(M, "up", AFTER(2), { rounds += 1; print(uniform(0, 1)); raise(BELL);
       spawn(BOX(), position = (uniform(-2, 2), 1.5, 0), color = (uniform(0, 1), 0.5, 0.5)); }, "down")
ACTION(M, "down", AFTER(1), NO_TASK, "up")
END_ESM
DEF_ESM(EAR, "on")
BEGIN_ESM(EAR) ACTION(EAR, "on", BELL, NO_TASK, "on") ACTION(EAR, "on", POKE, NO_TASK, "on") END_ESM
SCRIPT
film plain story.tk
film fast story.tk --from 1 --to 7.1 --speed 4
shows_times fast 2 6 10 14
film slow story.tk --from 1 --to 2 --speed 0.5
same "$(frame slow 2)" "$(frame plain 3)"
ends 2 story.tk --from 11 -o -
says "cannot film from 11 s to 10 s of a run from 0 s to 10 s"
ends 2 story.tk --speed 0 -o -

# Shots in order: a time-lapse, a freeze, a replay, and then on past where the run had got to.
echo 'SHOT(0, 6, speed = 4) SHOT(at = 6, seconds = 1) SHOT(2, 3) SHOT(1, 10, speed = 8)' >cuts.tk
film cut story.tk cuts.tk
shows_times cut 0 4 8 12 12 4 5 2 10 18
film part story.tk cuts.tk --frames 5:8
shows_times part 4 5 2 10
film replaced story.tk cuts.tk --to 1
shows_times replaced 0 1

# Shots start at moments of the run. M goes down at 2, 5 and 8 s, and the ball passes 0 at 5 s.
cat >cues.tk <<'SCRIPT'
FUNCTION(number fall(number k)) { return when(M == "down", k); }
SHOT(fall(2) - 1, fall(2))
SHOT(at = when_raised(BELL, 3), seconds = 0.5)
SHOT(at = when(ball.position.x >= 0), seconds = 0.5)
SHOT(at = when(time >= 3.5), seconds = 0.5)
SHOT(at = when_raised(POKE, otherwise = 1), seconds = 0.5)
SCRIPT
film cued story.tk cues.tk
shows_times cued 8 9 16 10 7 2
echo '4.5 POKE' >pokes.txt
film poked story.tk cues.tk --events pokes.txt
shows_times poked 8 9 16 10 7 9
echo 'SHOT(when(rounds > 3), 10)' >never.tk
ends 1 story.tk never.tk -o never
says "never.tk:1:6: error: this happens 0 times in the run"
[ ! -e never ] || fail "a folder was made"
runs story.tk never.tk --no-frames

# Nothing of this changes the prints, the trace or the figures.
facts() {
    runs "$@" --trace trace.jsonl --stats figures.csv -o sheet.png
    cat "$OUT" trace.jsonl figures.csv
}
facts story.tk >facts.txt
for more in cuts.tk cues.tk "--from 2 --to 3 --speed 0.3"; do
    # shellcheck disable=SC2086
    facts story.tk $more | cmp - facts.txt
done

# A fade comes from black, or from the last frame of the shot before.
cat >fades.tk <<'SCRIPT'
FPS(2) RESOLUTION(48, 32) CAMERA() BACKGROUND(time < 1 ? "#c80000" : "#0000c8")
SHOT(at = 0, seconds = 1.5, fade = 1) SHOT(at = 2, seconds = 1.5, fade = 1)
SCRIPT
film faded fades.tk
for at in 0 1 2 3 4 5; do od -An -tu1 -j $((at * SIZE)) -N3 faded; done | xargs >"$OUT"
prints "0 0 0 100 0 0 200 0 0 200 0 0 100 0 100 0 0 200"

# Shards and a resumed run give the frames of one run, with blur, fades and a moving camera too.
cat >all.tk <<'SCRIPT'
MOTION_BLUR(samples = 2)
ACTOR(round, CAMERA(), position = (8 * sin(film_time), 1, 8 * cos(film_time)), look_at = (0, 0, 0))
ACTOR(both, SPLIT([front, round], ["a", "b"]))
SHOT(4, 6, speed = 2) SHOT(at = 3, seconds = 1.5, camera = round, fade = 1) SHOT(1, 2.5, camera = both, fade = 1)
SCRIPT
runs story.tk all.tk -o whole
same "$(cksum whole/*.png | cut -d' ' -f1 | sort -u | wc -l)" 8
for shard in 1 2 3 4; do runs story.tk all.tk -o shared --shard $shard/4 --threads 1; done
rm shared/frame_0003.png shared/frame_0006.png
runs story.tk all.tk -o shared --shard 2/4 --resume
runs story.tk all.tk -o shared --shard 4/4 --resume
for file in whole/*.png; do cmp "$file" "shared/${file#whole/}"; done
echo 'MOTION_BLUR(samples = 3)' >blur.tk
film blurred story.tk blur.tk --frames 4:5
film stretch story.tk blur.tk --from 2 --to 3
cmp blurred stretch

# A tile is the picture that its camera, or its design, gives at the tile's size.
crop() { ffmpeg -v error -f rawvideo -pixel_format rgb24 -video_size "$2" -i "$1" -vf "crop=$3" -f rawvideo -; }
echo 'SPLIT([side, front])' >split.tk
film split story.tk split.tk --frames 9 --size 96x32
same "$(crop split 96x32 48:32:48:0 | cksum)" "$(frame plain 9)"
film tiles story.tk --sweep pace=1,2 --tiles --frames 9 --size 80x40
film second story.tk -D pace=2 --frames 9 --size 40x20
crop tiles 80x40 40:20:40:11 | cmp - second
ends 2 story.tk --tiles
says "--tiles needs a --sweep"

# A function in C may keep state, so there is no second run.
printf '#include <tookima.h>\nTK_FUNCTION(one) { tk_return(call, tk_number_value(1)); }\n' >one.c
echo 'FUNCTION(number one()) BOX(size = one()) SHOT(2, 3) SHOT(0, 1)' >native.tk
ends 1 native.tk one.c -o native
says "a shot that goes back in time needs a second run"

# The page knows the cuts.
runs story.tk cuts.tk -o page.html
grep -qF '{"first": 3, "frames": 2, "from": 6, "speed": 0}' page.html || fail "the page lacks the freeze"

# A machine that only watches can tell which of its motions no frame shows, here at 0, 4 and 8 s.
cat >watcher.tk <<'SCRIPT'
FPS(1) RESOLUTION(8, 8) CAMERA()
DEF_ESM(W[FILMING ? 1 : 0], "on")
BEGIN_ESM(W) FILM_ONLY ACTION(W, "on", AFTER(1), { if (on_film(1) && time < 9) { print(time); } }, "on") END_ESM
SCRIPT
runs watcher.tk --speed 4 -o watched
same "$(xargs <"$OUT")" "3 4 7 8"

# The line library skips such work, and its time-lapse still has the frames of the plain run.
shop=("$ROOT/examples/machine_shop.tk" --size 48x32 --fps 2)
film plain "${shop[@]}"
film lapse "${shop[@]}" --speed 17
shows_times lapse 0 17 34 51 68 85 102 119
