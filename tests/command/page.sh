# -o page.html, in a browser.
cat >a.tk <<'SCRIPT'
PARAM(end = 4) PARAM(pace = 1)
TIME_INTERVAL(0, end) FPS(5) RESOLUTION(64, 36)
ACTOR(wall, BOX(size = 9), unlit = TRUE, color = WORK == "idle" ? "blue" : "red")
CAMERA(position = (0, 0, 6))
CONST(markup = "</script><img src=x onerror='window.ran = 1'><!--")
DEF_ESM(FEED, "making") DEF_ESM(WORK, "idle") DEF_CHANNEL(BELT, capacity = 3)
BEGIN_ESM(FEED) ACTION(FEED, "making", AFTER(pace), BELT = markup, "making") END_ESM
BEGIN_ESM(WORK)
VAR(text job)
ACTION(WORK, "idle", RECEIVE(BELT, job), tally(markup, uniform()), "<b>busy</b>")
ACTION(WORK, "<b>busy</b>", AFTER(2), NO_TASK, "idle")
END_ESM
SCRIPT
runs a.tk -o film.html --replications 3
runs a.tk -o again.html --replications 3 --threads 1
cmp film.html again.html
runs a.tk -o late.html --frames 5:9
echo 'SHOT(2, 4, speed = 4) SHOT(at = 0.5, seconds = 0.6)' >shots.tk
runs a.tk shots.tk -o cut.html
runs a.tk -o long.html --no-frames -D end=200000 --sweep pace=1,4
[ "$(wc -c <long.html)" -lt 5000000 ]
ends 2 a.tk -o part.html --shard 1/2

# With two parts, each station waits to send to the other.
cat >loop.tk <<'SCRIPT'
INCLUDE("line.tk") PARAM(parts = 1) TIME_INTERVAL(0, 30)
DEF_CHANNEL(OUT, shared = TRUE) DEF_CHANNEL(BACK)
DEF_ESM(FEED, source(OUT, times = [0, 0.5], limit = parts))
DEF_ESM(FAST, station(OUT, BACK, work = 1)) DEF_ESM(SLOW, station(BACK, OUT, work = 2))
SCRIPT
runs loop.tk -o loop.html --no-frames --sweep parts=2,1

# A month of a wide study: many columns, a swept length, and sources before the bottleneck.
cat >shop.tk <<'SCRIPT'
INCLUDE("line.tk") PARAM(days = 30, work = 600, feeds = 1) TIME_INTERVAL(0, days * DAY)
DEF_CHANNEL(NEW, shared = TRUE) DEF_CHANNEL(MADE)
DEF_ESM(FEED[feeds], source(NEW, every = exponential(2000 * feeds)))
DEF_ESM(PRESS, station(NEW, MADE, work = exponential(work))) DEF_ESM(SHIP, sink(MADE))
AT_END { for (at in range(0, 30)) { tally(format("cost %d", at), at); } tally("profit", work + uniform()); }
SCRIPT
runs shop.tk -o curve.html --no-frames --sweep work=300:900:300 --warmup 1d --seed 7 -D feeds=2 --maximize profit.mean
runs shop.tk -o map.html --no-frames --sweep days=10,20 --sweep work=300,600 --replications 3
runs shop.tk -o large.html --no-frames -D feeds=320 -D days=0.2
runs a.tk -o keys.html -D end=20
sed -n 's/.*id="mp4">\([^<]*\)<.*/\1/p' keys.html | base64 -d >keys.mp4
[ "$(ffprobe -v error -show_entries packet=flags -of csv keys.mp4 | grep -c K)" -ge 8 ]

# A run that fails leaves the old page, and nothing else.
echo 'AT_END { fail("no"); }' >bad.tk
ends 1 a.tk bad.tk -o film.html
cmp film.html again.html
same "$(find . -name '.tookima*')" ""

PYTHONPATH=$ROOT/tests/support python3 -B "$ROOT/tests/command/page.py"
