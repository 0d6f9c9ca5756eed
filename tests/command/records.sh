# --parts and --series.
cat >a.tk <<'SCRIPT'
PARAM(pace = 3) PARAM(jitter = 0) TIME_INTERVAL(0, 10)
FIELD(weight = 0) FIELD(label = "a,b") FIELD(left = (1, 2, 3)) FIELD(_own = 1)
PROTOTYPE(crate, BOX())
ACTOR(ball, SPHERE(), position = (time, 2 * time, 0))
DEF_ESM(MAKE, "on") DEF_ESM(PACK, "idle") DEF_CHANNEL(BELT, capacity = 9)
BEGIN_ESM(MAKE) ACTION(MAKE, "on", AFTER(pace + jitter * uniform()), BELT = spawn(crate), "on") END_ESM
BEGIN_ESM(PACK)
VAR(actor held) VAR(done = 0)
ACTION(PACK, "idle", RECEIVE(BELT, held), NO_TASK, "busy")
ACTION(PACK, "busy", AFTER(1), {
    done += 1; held.weight = done / 4; discharge(held, done != 2, "DOOR"); remove(held);
}, "idle")
END_ESM
RECORD("done", PACK.done, every = 4) RECORD("state", PACK, every = 4)
RECORD("ball", ball.position, every = 5) RECORD("late", time > 4, every = 5)
SCRIPT
runs a.tk --no-frames --parts p.csv --series -
prints 'replication,time,done,state,ball.x,ball.y,ball.z,late
1,0,0,idle,0,0,0,0
1,4,1,idle,,,,
1,5,,,5,10,0,1
1,8,2,idle,,,,
1,10,,,10,20,0,1'
same "$(cat p.csv)" 'replication,part,entered,left,flow_time,exit,weight,label,field:left.x,field:left.y,field:left.z
1,1,3,4,1,DOOR,0.25,"a,b",1,2,3
1,2,6,7,1,scrap,0.5,"a,b",1,2,3
1,3,9,10,1,DOOR,0.75,"a,b",1,2,3'

# Neither a film, the threads nor shards change a byte.
study=(a.tk -D jitter=0.001 --sweep "pace=0.01,1" --replications 3)
runs "${study[@]}" --threads 1 --parts p1.csv --series s1.csv --stats with.csv
runs "${study[@]}" --threads 4 --parts p2.csv --series s2.csv -o film --size 16x16 --fps 0.7
cmp p1.csv p2.csv
cmp s1.csv s2.csv
same "$(tail -n 1 s1.csv)" 1,3,10,,,10,20,0,1
for share in 1 2; do runs "${study[@]}" --shard $share/2 --stats $share.json --parts $share.csv; done
cmp p1.csv <(cat 1.csv; tail -n +2 2.csv)
runs "${study[@]}" --stats without.csv
cmp with.csv without.csv

# Rows between the solver's steps leave a fall as it was.
cat >fall.tk <<'SCRIPT'
TIME_INTERVAL(0, 1)
ACTOR(ball, SPHERE(), position = (0, 9, 0), body = RIGID())
RECORD("y", ball.position.y, every = 0.0137)
AT_END { print(format("%.17g", ball.position.y)); }
SCRIPT
runs fall.tk --no-frames
plain=$(cat "$OUT")
runs fall.tk --no-frames --series s.csv
prints "$plain"
awk -F, 'NR > 1 { gap = $3 - (9 - 4.905 * $2 * $2); if (gap * gap > 1e-3) exit 1 } END { exit NR != 74 }' s.csv

echo 'RECORD("done", 1)' >twice.tk
ends 1 a.tk twice.tk --no-frames --series s1.csv
says 'twice.tk:1:1: error: two columns would both be named "done"'
echo 'RECORD("x", 1, every = 0)' >zero.tk
ends 1 zero.tk --no-frames --series s1.csv
says "'every' must be over 0"
echo 'PARAM(n = "a") RECORD(n, 1)' >varied.tk
ends 1 varied.tk --sweep n=a,b --series s1.csv
says "different RECORDs"
echo 'TIME_INTERVAL(0, 1)' >none.tk
ends 2 none.tk --no-frames --series s1.csv
says "has no series"
ends 2 a.tk --no-frames --parts p.json
cmp s1.csv s2.csv
no_parts
