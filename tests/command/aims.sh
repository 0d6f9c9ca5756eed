# Ranges, REQUIRE, and what a study works out for itself: a precision, a warm-up, the best design.
source "$ROOT/tests/command/figures.bash"

cat >a.tk <<'SCRIPT'
PARAM(n = 1, end = 1, shift = "") DEF_CHANNEL(C, capacity = 3 - n) REQUIRE(n <= 3) TIME_INTERVAL(0, end)
AT_END { print(n, end, shift, replication, warmup_time); tally("n", n); }
SCRIPT
runs a.tk --sweep n=1:5 --sweep shift=06:00 --warmup 0.5
prints $'1 1 06:00 1 0.5\n2 1 06:00 1 0.5\n3 1 06:00 1 0.5'
says "REQUIRE rules out 2 of 5 designs"
runs a.tk --sweep end=0.3:0.1:-0.1,1min:2min:30s --replication 4 --stats s.json
same "$(jq -c '[.designs[].to]' s.json)" '[0.3,0.2,0.1,60,90,120]'
shows "120  4 0"
ends 1 a.tk --no-frames -D n=4
says "do not meet this requirement"
ends 1 a.tk --sweep n=4:5
for range in 1:5:0 1:5:-1 1: 1:2:3:4 a:b 1:1e9; do ends 2 a.tk --sweep n=$range; done
study=(a.tk --sweep n=5:1 --sweep "end=1,2" --replications 2 --stats)
runs "${study[@]}" whole.json
for share in 1 2 3; do runs "${study[@]}" $share.json --shard $share/3; done
runs merge 1.json 2.json 3.json -o merged.json
cmp whole.json merged.json
ends 2 "${study[@]}" 1.json --shard 1/3 --maximize n.mean
says "shards cannot share it"

# Two desks work for 1 s and 3 s of each 1,000. figure() gives the same with and without a study.
cat >desks.tk <<'SCRIPT'
INCLUDE("line.tk") PARAM(end = 30 * DAY) PARAM(asked = "utilisation") TIME_INTERVAL(0, end)
DEF_CHANNEL(IN_TRAY[2]) DEF_CHANNEL(DONE_TRAY, shared = TRUE)
DEF_ESM(POST[2], source(IN_TRAY[index], every = 1000))
DEF_ESM(DESK[2], station(IN_TRAY[index], DONE_TRAY, work = 1 + 2 * index))
DEF_ESM(FILED, sink(DONE_TRAY))
AT_END { print(figure("DESK[1]", asked), figure("DESK[*]", "family_utilisation"), figure("parts", "count_flow_time")); }
SCRIPT
runs desks.tk --no-frames -D end=2500
prints "0.0024 0.0016 4"
runs desks.tk --no-frames -D end=2500 --warmup 1500 --stats s.csv
prints "0.003 0.002 2"
has "IN_TRAY[*]" family_throughput 0.002
runs desks.tk --no-frames --table
shows "time 0 to 30 d"
shows "7.197 /h"
ends 1 desks.tk --no-frames -D asked=utilization
says "did you mean 'DESK[1].utilisation'"

# A standard deviation of 1 needs about (1.96 / 0.1)^2 = 384 replications for 1% of 10.
echo 'PARAM(mean = 10) AT_END { tally("x", normal(mean, 1)); }' >x.tk
runs x.tk --precision 1% --of x.mean --stats one.json --threads 1
runs x.tk --precision 0.01 --of x.mean --stats more.json --threads 3
cmp one.json more.json
near "$(jq .replications one.json)" 384 80
near "$(jq '.designs[0].figures[0] | .half_width / .mean' one.json)" 0.0097 0.0003
runs x.tk -D mean=0 --precision 1% --of x.mean --max-replications 30
says "not within 1% after 30 replications"
ends 2 x.tk --precision 1% --of x.meen
says "did you mean 'x.mean'"
ends 2 x.tk --precision 1%

# A backlog of 100 that falls by a half each second is gone after 200 s.
cat >backlog.tk <<'SCRIPT'
PARAM(pace = 0.5) TIME_INTERVAL(0, 1000) DEF_ESM(SHOP, "on")
BEGIN_ESM(SHOP) ACTION(SHOP, "on", AFTER(1), level("backlog", max(100 - pace * time, 0) + uniform()), "on") END_ESM
SCRIPT
runs backlog.tk --no-frames --warmup auto --stats s.json
says "chose a warm-up of"
near "$(jq .from s.json)" 205 15
near "$(jq '.designs[0].figures[] | select(.subject == "backlog" and .measure == "mean") .mean' s.json)" 0.5 0.05
runs backlog.tk --no-frames --warmup auto -D pace=-1 --stats s.json
says "have not settled"

# Each design has noise of its own, so common random numbers do not settle it at once.
cat >best.tk <<'SCRIPT'
PARAM(a = 0, gap = 1)
AT_END { for (turn in range(0, a)) { uniform(); } tally("cost", normal(a == 3 ? 0 : gap, 1)); }
SCRIPT
runs best.tk --sweep a=0:9 --minimize cost.mean --threads 1 --stats one.json
shows "best: a=3"
shows "it is the best of 10 designs"
runs best.tk --sweep a=0:9 --minimize cost.mean --threads 4 --stats more.json
cmp one.json more.json
runs best.tk --sweep a=0:9 --minimize cost.mean -D gap=0 --max-replications 40
shows "cannot be told from"
# The true best, by a hair, may be dropped in 1 study of 20.
lost=0
for seed in $(seq 40); do
    runs best.tk --sweep a=2:5 --minimize cost.mean -D gap=0.001 --max-replications 40 --seed "$seed" --stats s.json
    grep -q '"a": "3"}.*"contender": true' s.json || lost=$((lost + 1))
done
[ $lost -le 4 ] || fail "the best was dropped $lost times in 40"

# Of 10^8 designs, the best one on the budget is each peak less a quarter of the excess.
cat >wide.tk <<'SCRIPT'
PARAM(a = 1, b = 1, c = 1, d = 1) REQUIRE(a + b + c + d <= 160)
AT_END { tally("gain", normal() - pow(a - 20, 2) - pow(b - 70, 2) - pow(c - 45, 2) - pow(d - 65, 2)); }
SCRIPT
runs wide.tk --sweep a=1:100 --sweep b=1:100 --sweep c=1:100 --sweep d=1:100 --maximize gain.mean
shows "best: a=10 b=60 c=35 d=55"
shows "A search tried"
