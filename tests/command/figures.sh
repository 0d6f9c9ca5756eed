# The figures of one run, on stories whose figures can be worked out by hand.
# shellcheck disable=SC1091
source "$ROOT/tests/command/figures.bash"

# Parts come each second and take 2 s, through a buffer of one. They are sent at 1, 2, 3, 5, 7 and
# 9, taken at 1, 3, 5, 7 and 9, and done at 3, 5, 7 and 9.
cat >a.tk <<'SCRIPT'
PROTOTYPE(box, BOX())
DEF_ESM(FEED, "making") DEF_ESM(WORK, "idle") DEF_CHANNEL(BELT, capacity = 1)
BEGIN_ESM(FEED) ACTION(FEED, "making", AFTER(1), BELT = spawn(box), "making") END_ESM
BEGIN_ESM(WORK)
VAR(actor part)
ACTION(WORK, "idle", RECEIVE(BELT, part), NO_TASK, "busy")
ACTION(WORK, "busy", AFTER(2), remove(part), "idle")
END_ESM
SCRIPT
runs a.tk --no-frames --stats s.csv
prints ""
same "$(head -2 s.csv)" $'subject,measure,mean,half_width\nFEED,share:making,0.7,'
has FEED blocked:making 0.3
has WORK share:idle 0.1
has WORK utilisation 0.9
has WORK bottleneck 1
has BELT throughput 0.5
has BELT mean_length 0.8
has BELT max_length 1
has BELT mean_wait 7/5
has BELT max_wait 2
has parts throughput 0.4
has parts mean_work_in_progress 1.7
has parts max_work_in_progress 2
has parts mean_flow_time 13/4
has parts p50_flow_time 3
has parts p95_flow_time 4

# The instant at which the warm-up ends belongs to the warm-up.
runs a.tk --no-frames --stats s.csv --warmup 5
has BELT throughput 2/5
has parts mean_flow_time 4
has WORK share:busy 1
ends 2 a.tk --no-frames --stats s.csv --warmup 10
says "leaves nothing"
has WORK share:busy 1

runs a.tk --no-frames --table
shows "blocked in making"
shows bottleneck
runs a.tk --no-frames --stats -
shows "BELT,throughput,0.5,"
runs a.tk --no-frames --stats s.json
python3 -c 'import json; d = json.load(open("s.json"))["designs"][0]
assert d["bottleneck"] == "WORK" and d["figures"][0]["values"] == [0.7]'
ends 2 a.tk --no-frames --stats s.xlsx
ends 2 a.tk --no-frames --stats - --table
ends 1 a.tk --no-frames --stats nowhere/s.csv

# A queue peaks at 11 during the warm-up, and at 2 after it.
cat >peak.tk <<'SCRIPT'
DEF_ESM(IN, "on") DEF_ESM(OUT, "on") DEF_CHANNEL(Q, capacity = 20)
VAR(due = 0) VAR(taken = 0) VAR(x = 0)
BEGIN_ESM(IN) ACTION(IN, "on", due > 0, [Q = 1, due = due - 1], "on") END_ESM
BEGIN_ESM(OUT) ACTION(OUT, "on", RECEIVE(Q, x) && taken > 0, taken -= 1, "on") END_ESM
AT_START { wait(1); due = 11; wait(1); taken = 10; wait(5); due = 1; }
SCRIPT
runs peak.tk --no-frames --stats s.csv
has Q max_length 11
runs peak.tk --no-frames --stats s.csv --warmup 5
has Q max_length 2
same "$(figure s.csv Q mean_wait)" ""

cat >own.tk <<'SCRIPT'
TIME_INTERVAL(0, 12)
AT_START {
    for (step in [(2, 5, 0), (4, 3, 0), (5, 8, 0), (8, -1, 0), (9, 2, 0)]) {
        wait(step.x - time);
        level("stock", step.y);
        tally("size", step.y, of = "=orders");
    }
}
SCRIPT
runs own.tk --no-frames --stats s.csv --warmup 2
has stock mean 4.2
has stock min -1
has "'=orders" count_size 4
has "'=orders" mean_size 3
echo 'AT_START { level("x", 1); tally("x", 1); }' >both.tk
ends 1 both.tk --no-frames --table
says "both as a tally and as a level"

# A warm-up changes nothing but the figures, and neither do frames.
serial_script >line.tk
runs line.tk --no-frames --trace cold.jsonl --stats cold.csv
printed=$(cat "$OUT")
runs line.tk --no-frames --trace warm.jsonl --warmup 77.7
prints "$printed"
says "time 77.7 to 300"
cmp cold.jsonl warm.jsonl
runs line.tk --fps 0.01 --size 64x36 --stats filmed.csv
cmp cold.csv filmed.csv

# A machine whose initial state is worked out spends its first seconds there.
cat >initial.tk <<'SCRIPT'
DEF_ESM(M[2], index == 0 ? "a" : "b")
BEGIN_ESM(M) ACTION(M, "a", AFTER(4), NO_TASK, "c") ACTION(M, "b", AFTER(3), NO_TASK, "c") END_ESM
SCRIPT
runs initial.tk --no-frames --stats s.csv
has 'M[0]' share:a 0.4
has 'M[1]' share:a 0
has 'M[1]' share:b 0.3

# One figure never silently takes the place of another.
sed s/BELT/parts/g a.tk >clash.tk
ends 1 clash.tk --no-frames --table
says "two figures are both the 'throughput' of 'parts'"

# Memory is flat in the length of a run.
(ulimit -d 60000 && "$TOOKIMA" --version) >/dev/null 2>&1 || exit 0 # sanitizers need more
echo 'TIME_INTERVAL(0, 3000000)' >long.tk
(ulimit -d 60000 && runs a.tk long.tk --no-frames --stats s.csv)
has parts throughput 0.5 1e-5
