# The pieces of a real plant, on film and under verify.
echo 'product,station,time
crate,saw,1
crate,mill,0.5' >routes.csv
cat >all.tk <<'SCRIPT'
INCLUDE("line.tk")
TIME_INTERVAL(0, 90)
FIELD(rank = 0)
PROTOTYPE(casting, crate, rank = uniform_whole(0, 2), color = "tomato")
DEF_CHANNEL(A[2], capacity = 3) DEF_CHANNEL(C[10]) DEF_CHANNEL(NEXT, shared = TRUE) DEF_CHANNEL(QUEUE[2], capacity = 9)
DEF_CHANNEL(CARDS, capacity = 6, shared = TRUE) DEF_CHANNEL(CREW, shared = TRUE)
DEF_ESM(IN[2], source(A[index], rate = 0.3, part = casting, at = (0, 0, 2.4 * index - 1.2)))
DEF_ESM(JOIN, merge(A, C[0], rule = "turns", at = (4, 0, 0)))
DEF_ESM(HALL, buffer(C[0], C[1], priority = part.rank, patience = exponential(9), at = (7, 0, 0)))
DEF_ESM(MILL, station(C[1], C[2], work = 1.2, preempt = part.rank, operators = CREW, urgency = part.rank, ideal = 1,
                      open = DAYS == "on", at_close = "pause", stops = [JAM], at = (10, 0, 0)))
DEF_ESM(TAKE, seize(C[2], C[3], CARDS, at = (12.5, 0, 0)))
DEF_ESM(OVEN, delay(C[3], C[4], seconds = uniform(4, 9), at = (15, 0, 0)))
DEF_ESM(GIVE, release(C[4], C[5], CARDS, at = (17.5, 0, 0)))
DEF_ESM(BEND, conveyor(C[5], C[6], points = [(18.5, 0, 0), (21, 0, 0), (21, 0, 7), (18, 0, 7)], speed = 3))
DEF_ESM(ON, loader(C[6], C[8], C[7], pallets = 1, work = 0.5, at = (16, 0, 7), facing = 180))
DEF_ESM(OFF, unloader(C[7], NEXT, C[8], work = 0.5, at = (13, 0, 7), facing = 180))
DEF_ESM(PLAN, routing(NEXT, QUEUE, C[9], "routes.csv", ["saw", "mill"], product = "crate", at = (9, 0, 7), facing = 180))
DEF_ESM(CELL[2], station(QUEUE[index], NEXT, work = part.step_time, at = (5, 0, 5 + 4 * index), facing = 180))
DEF_ESM(OUT, sink(C[9], due = 40, at = (1, 0, 7), facing = 180))
DEF_ESM(JAM, downtime(MILL, uptime = exponential(15), lasts = 2, crew = CREW, at = (11.5, 0, 2)))
DEF_ESM(HAND, operator(CREW, speed = 3, open = DAYS == "on", at_close = "pause", at = (9, 0, 3)))
DEF_ESM(DAYS, calendar("00:00-00:00:40, 00:00:45-00:02", at = (7, 0, 3)))
DEF_ESM(VAT[2], tank(30, initial = 20, at = (5 + 5 * index, 0, -5)))
DEF_ESM(PUMP[3], pump(["", "VAT[0]", "VAT[1]"][index], ["VAT[0]", "VAT[1]", ""][index],
                      rate = index < 2 ? index + 1 : MILL == "working" ? 4 : 0))
SCRIPT
for seed in 1 2; do
    runs all.tk --seed "$seed" --no-frames --stats plain.csv --strict
    runs all.tk --seed "$seed" --fps 0.5 --size 48x27 --aa 1 -o film --stats filmed.csv --strict
    cmp plain.csv filmed.csv
done
grep -q '^OUT,count_flow_time,[1-9][0-9]' plain.csv

# line STATUS PIECES: verifies what stands between a source on A and a sink on B.
line() {
    cat >stretch.tk <<SCRIPT
INCLUDE("line.tk") FIELD(rank = 0)
DEF_CHANNEL(A) DEF_CHANNEL(B) DEF_CHANNEL(C[4]) DEF_CHANNEL(CREW, shared = TRUE)
DEF_CHANNEL(CARDS, capacity = 2, shared = TRUE)
DEF_ESM(IN, source(A, every = 1)) DEF_ESM(OUT, sink(B))
$2
SCRIPT
    ends "$1" verify stretch.tk --trials 1
}
days='DEF_ESM(DAYS, calendar("Mon-Fri 06:00-14:00"))'
line 0 "$days"' DEF_ESM(M, station(A, B, open = DAYS == "on", at_close = "pause"))'
line 0 "$days"' DEF_ESM(M, station(A, B, operators = CREW, urgency = 1))
DEF_ESM(HAND, operator(CREW, open = DAYS == "on", at_close = "pause"))'
line 0 'DEF_ESM(M, station(A, B, uptime = 5, repair = 1, uptime_clock = "calendar"))'
line 0 'DEF_ESM(M, station(A, B, work = 1 + part.rank, preempt = part.rank))'
line 0 'DEF_ESM(M, station(A, B, stops = [JAM])) DEF_ESM(JAM, downtime(M, 5, 1, planned = TRUE))
INVARIANT(JAM == "up" || M != "working")'
line 1 'DEF_ESM(M, station(A, B, stops = [JAM])) DEF_ESM(JAM, downtime(M, 5, 1)) INVARIANT(M != "down")'
shows "the invariant is broken"
line 0 'DEF_ESM(M, buffer(A, C[0], capacity = 2, patience = 3)) DEF_ESM(N, station(C[0], B))'
line 0 'DEF_ESM(M, merge([A, C[0]], B, rule = "turns")) DEF_ESM(N, source(C[0], every = 2))'
line 0 'DEF_ESM(TAKE, seize(A, C[0], CARDS)) DEF_ESM(M, delay(C[0], C[1], 5)) DEF_ESM(GIVE, release(C[1], B, CARDS))
INVARIANT(len(M.parts) <= 2)'
line 0 'DEF_ESM(M, station(A, B)) DEF_ESM(VAT, tank(9)) DEF_ESM(FILL, pump(to = "VAT", rate = M == "working" ? 1 : 0))'

# The options that a piece was not given do not blur what verify knows of it.
line 0 'DEF_ESM(M, station(A, B, work = 5, setup = 1, uptime = 2, repair = 1))
INVARIANT(M.left <= 5 && M.life <= 2 && M.setting <= 1)'

# The loop has three places, so three pallets lock it up.
loop='DEF_ESM(M, station(C[0], C[1])) DEF_ESM(OFF, unloader(C[1], B, C[2])) DEF_ESM(ON, loader(A, C[2], C[0], pallets ='
line 0 "$loop 2))"
line 1 "$loop 3))"
shows deadlock
