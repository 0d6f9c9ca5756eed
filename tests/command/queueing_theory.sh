# The line library against exact results. Each must lie within twice its own 95% half-width, and
# that must be narrow enough to mean something.
# shellcheck disable=SC1091
source "$ROOT/tests/command/figures.bash"

study() { runs "$@" --replications 12 --warmup 500 --stats s.csv; }
exact() {
    local width
    width=$(figure s.csv "$1" "$2" 4)
    has "$1" "$2" "$3" "2 * $width"
    near "$width" 0 "0.06 * ($3)"
}

cat >queue.tk <<'SCRIPT'
INCLUDE("line.tk")
PARAM(servers = 1) PARAM(arrivals = 0.6) PARAM(law = 0)
TIME_INTERVAL(0, 20000)
DEF_CHANNEL(QUEUE, capacity = 100000, shared = TRUE) DEF_CHANNEL(DONE_WITH, shared = TRUE)
DEF_ESM(IN, source(QUEUE, rate = arrivals))
DEF_ESM(DESK[servers], station(QUEUE, DONE_WITH, work = law == 0 ? exponential(1) : law == 1 ? 1 : erlang(3, 1)))
DEF_ESM(OUT, sink(DONE_WITH))
SCRIPT

# M/M/1, whose flow time is exponential; and Little's law, for the queue and for the whole.
study queue.tk
exact "DESK[0]" utilisation 0.6
exact QUEUE mean_wait 0.6/0.4
exact QUEUE mean_length 0.36/0.4
exact parts mean_work_in_progress 0.6/0.4
exact parts mean_flow_time 1/0.4
exact parts p90_flow_time "log(10) / 0.4"
has QUEUE mean_length "$(figure s.csv QUEUE throughput) * $(figure s.csv QUEUE mean_wait)" 0.003
has parts mean_work_in_progress \
    "$(figure s.csv parts throughput) * $(figure s.csv parts mean_flow_time)" 0.003

# M/M/3 at a load of 2: by Erlang's formula four in nine wait, for 1 s on average.
study queue.tk -D servers=3 -D arrivals=2
exact QUEUE mean_wait 4/9
exact "DESK[2]" utilisation 2/3

# M/G/1, by Pollaczek and Khinchine: the wait is rate * E[S^2] / (2 (1 - load)).
study queue.tk -D law=1
exact QUEUE mean_wait "0.6 / 0.8"
study queue.tk -D law=2
exact QUEUE mean_wait "0.6 * (4 / 3) / 0.8"

# The same queue in a buffer: the order of service leaves the mean wait alone. With a high priority
# for half of the parts, Cobham's formula gives their wait.
cat >priority.tk <<'SCRIPT'
INCLUDE("line.tk")
TIME_INTERVAL(0, 15000)
FIELD(urgent = 0) FIELD(born = 0)
FUNCTION(mark(actor part)) { part.urgent = uniform_whole(0, 1); part.born = time; }
FUNCTION(number serve(actor part)) { tally("wait " + part.urgent, time - part.born); return exponential(1); }
DEF_CHANNEL(C[3])
DEF_ESM(IN, source(C[0], rate = 0.6, then = mark(part)))
DEF_ESM(HALL, buffer(C[0], C[1], priority = part.urgent))
DEF_ESM(DESK, station(C[1], C[2], work = serve(part)))
DEF_ESM(OUT, sink(C[2]))
SCRIPT
study priority.tk
exact HALL mean_wait 1.5
exact HALL mean_length 0.9
exact "wait 1" mean "0.6 / 0.7"

# Stations in a row that block after service, from their Markov chains.
cat >serial.tk <<'SCRIPT'
INCLUDE("line.tk")
PARAM(stations = 2) PARAM(room = 0)
TIME_INTERVAL(0, 8000)
DEF_CHANNEL(C[stations + 1], capacity = index % stations == 0 ? 0 : room)
DEF_ESM(IN, source(C[0]))
DEF_ESM(S[stations], station(C[index], C[index + 1], work = exponential(1)))
DEF_ESM(OUT, sink(C[stations]))
SCRIPT
while read -r stations room rate; do
    study serial.tk -D "stations=$stations" -D "room=$room"
    exact parts throughput "$rate"
    exact "S[0]" blocked:working "1 - $rate"
done <<'LINES'
2 0 2/3
3 0 22/39
4 0 0.514775
5 0 0.485798
3 1 0.670466
3 2 0.734017
LINES

# A station that is never starved is up for uptime / (uptime + repair), whatever the laws, and
# scrap takes its share of what is made.
cat >worn.tk <<'SCRIPT'
INCLUDE("line.tk")
TIME_INTERVAL(0, 10000)
DEF_CHANNEL(A) DEF_CHANNEL(B)
DEF_ESM(IN, source(A))
DEF_ESM(MILL, station(A, B, work = uniform(1, 3), uptime = weibull(2, 18 / sqrt(PI)),
                      repair = lognormal(3, 2), scrap = 0.2))
DEF_ESM(OUT, sink(B))
SCRIPT
study worn.tk
exact MILL share:working 0.75
exact MILL share:broken 0.25
exact MILL mean_scrap 0.2
exact parts throughput "0.75 / 2 * 0.8"

# Three machines with one repairer, who is idle with the chance 1 / (1 + 3r + 6r^2 + 6r^3).
cat >shop.tk <<'SCRIPT'
INCLUDE("line.tk")
TIME_INTERVAL(0, 10000)
DEF_CHANNEL(A, shared = TRUE) DEF_CHANNEL(B, shared = TRUE) DEF_CHANNEL(CREW, shared = TRUE)
DEF_ESM(IN, source(A))
DEF_ESM(MILL[3], station(A, B, work = 5, uptime = exponential(8), repair = exponential(2), repairers = CREW))
DEF_ESM(FITTER, operator(CREW))
DEF_ESM(OUT, sink(B))
SCRIPT
study shop.tk
busy="(1 - 1 / (1 + 3 / 4 + 6 / 16 + 6 / 64))"
exact FITTER utilisation "$busy"
exact "MILL[1]" share:working "$busy * 4 / 3"

# Erlang A, M/M/2 with patience: the chances of the queue's lengths come from its birth and death rates.
cat >patience.tk <<'SCRIPT'
INCLUDE("line.tk")
TIME_INTERVAL(0, 6000)
DEF_CHANNEL(A) DEF_CHANNEL(Q, shared = TRUE) DEF_CHANNEL(B, shared = TRUE)
DEF_ESM(IN, source(A, rate = 2))
DEF_ESM(HALL, buffer(A, Q, patience = exponential(2)))
DEF_ESM(DESK[2], station(Q, B, work = exponential(1)))
DEF_ESM(OUT, sink(B))
SCRIPT
study patience.tk
queue=$(awk 'BEGIN { p = total = 1
    for (n = 1; n < 99; n++) { p *= 2 / (n < 2 ? n : 2 + (n - 2) / 2); total += p; if (n > 2) sum += (n - 2) * p }
    print sum / total }')
exact HALL mean_length "$queue"
exact HALL mean_reneged "$queue / 2 / 2"

# With pre-emption the urgent parts have an M/M/1 queue to themselves, and the mean of all is unchanged.
cat >preempt.tk <<'SCRIPT'
INCLUDE("line.tk")
TIME_INTERVAL(0, 12000)
FIELD(urgent = 0) FIELD(born = 0)
FUNCTION(mark(actor part)) { part.urgent = uniform_whole(0, 1); part.born = time; }
DEF_CHANNEL(C[3])
DEF_ESM(IN, source(C[0], rate = 0.6, then = mark(part)))
DEF_ESM(HALL, buffer(C[0], C[1], priority = part.urgent))
DEF_ESM(DESK, station(C[1], C[2], work = exponential(1), preempt = part.urgent))
DEF_ESM(OUT, sink(C[2], then = tally("stay " + part.urgent, time - part.born)))
SCRIPT
study preempt.tk
exact "stay 1" mean "1 / 0.7"
exact "stay 0" mean "1 / (0.7 * 0.4)"
exact DESK utilisation 0.6

# Three pallets go round two stations and a delay, against mean-value analysis. Only the parts count
# as work in progress, so the pallets on their way back do not.
cat >pallets.tk <<'SCRIPT'
INCLUDE("line.tk")
TIME_INTERVAL(0, 6000)
DEF_CHANNEL(A) DEF_CHANNEL(B) DEF_CHANNEL(C[5], capacity = 3)
DEF_ESM(IN, source(A))
DEF_ESM(ON, loader(A, C[4], C[0], pallets = 3))
DEF_ESM(MILL[2], station(C[index], C[index + 1], work = exponential([1, 0.5][index])))
DEF_ESM(OFF, unloader(C[2], B, C[3]))
DEF_ESM(BACK, delay(C[3], C[4], seconds = uniform(1, 3)))
DEF_ESM(OUT, sink(B))
SCRIPT
study pallets.tk
rate=$(awk 'BEGIN { for (n = 1; n <= 3; n++) { a = 1 + qa; b = 0.5 * (1 + qb); x = n / (a + b + 2); qa = x * a; qb = x * b }
    print x }')
exact parts throughput "$rate"
exact parts mean_work_in_progress "3 - 2 * $rate"
exact ON mean_lap "3 / $rate"

# Erlang B: three beds at a load of 2 turn 4 in 19 away, whatever the law of a stay.
cat >beds.tk <<'SCRIPT'
INCLUDE("line.tk")
TIME_INTERVAL(0, 6000)
DEF_CHANNEL(C[4]) DEF_CHANNEL(BEDS, capacity = 3, shared = TRUE)
DEF_ESM(IN, source(C[0], rate = 1, lose = TRUE))
DEF_ESM(DOOR, seize(C[0], C[1], BEDS))
DEF_ESM(WARD, delay(C[1], C[2], seconds = lognormal(2, 1)))
DEF_ESM(EXIT, release(C[2], C[3], BEDS))
DEF_ESM(OUT, sink(C[3]))
SCRIPT
study beds.tk
exact IN mean_loss 4/19
exact BEDS mean_length "2 * 15 / 19"
