# Every piece of the line library, on film.
cat >all.tk <<'SCRIPT'
INCLUDE("line.tk")
TIME_INTERVAL(0, 90)
PROTOTYPE(lid, CYLINDER(0.2, 0.2), color = "tomato")
FIELD(weight = 0)
PROTOTYPE(casting, crate, weight = uniform(0, 1))
DEF_CHANNEL(C[12], capacity = index == 3 || index > 9 ? 2 : 0, shared = index == 3 || index == 4)
DEF_CHANNEL(CREW, shared = TRUE)
DEF_ESM(IN, source(C[0], rate = 0.8, part = casting))
DEF_ESM(BELT, conveyor(C[0], C[1], length = 4))
DEF_ESM(STORE, buffer(C[1], C[2], capacity = 12, priority = part.weight))
DEF_ESM(ARM, arm(C[2], C[3], swing = uniform(0.5, 0.9)))
DEF_ESM(DRILL[2], station(C[3], C[4], work = 2 + part.weight, setup = 0.2, uptime = exponential(8),
                          repair = exponential(2), repairers = CREW, operators = CREW, scrap = 0.2))
DEF_ESM(LIDS, source(C[5], part = lid))
DEF_ESM(JOIN, assembly([C[4], C[5]], C[6], work = 1))
DEF_ESM(PACK, batch(C[6], C[7], 3))
DEF_ESM(CART, transporter(C[7], C[8], speed = 2))
DEF_ESM(OPEN, split(C[8], C[9]))
DEF_ESM(FORK, router(C[9], [C[10], C[11]], chances = [1, 2]))
DEF_ESM(OUT[2], sink(C[10 + index]))
DEF_ESM(FITTER[2], operator(CREW, speed = 3, open = CLOCK == "on"))
DEF_ESM(CLOCK, shifts([40, 10]))
SCRIPT
for seed in 1 2 3; do
    runs all.tk --seed "$seed" --no-frames --stats plain.csv --strict
    runs all.tk --seed "$seed" --fps 0.5 --size 48x27 --aa 1 -o film --stats filmed.csv --strict
    cmp plain.csv filmed.csv
done
grep -q '^OUT\[1\],count_flow_time,[1-9]' plain.csv
if grep -q _view plain.csv; then fail "a view has figures"; fi

# A script's own shape stands on the floor. Its own motion runs only on film, stops during a
# breakdown, and draws nothing from the station's random numbers.
cat >own.tk <<'SCRIPT'
INCLUDE("line.tk")
TIME_INTERVAL(0, 9)
FUNCTION(spin(actor body, actor part, number seconds)) {
    move(body.rotation.y, by = uniform(0, 90), over = seconds);
    print(time, round(body.bounds_min.y * 1000), part.position.x, part.bounds_min.y);
}
DEF_CHANNEL(A) DEF_CHANNEL(B)
DEF_ESM(IN, source(A, limit = 1))
DEF_ESM(MILL, station(A, B, work = 3, uptime = 2, repair = 4, at = (7, 0, 0),
                      shape = CYLINDER(1, 0.8), motion = spin))
DEF_ESM(OUT, sink(B))
SCRIPT
runs own.tk --no-frames
prints ""
runs own.tk --fps 1 --size 48x27 --aa 1
prints "7 0 7 0.8"

# An operator walks round a machine that stands in the way, and arrives on time.
cat >round.tk <<'SCRIPT'
INCLUDE("line.tk")
TIME_INTERVAL(0, 7)
DEF_CHANNEL(C[2]) DEF_CHANNEL(CREW, shared = TRUE)
DEF_ESM(IN, source(C[0], at = (-4, 0, 0)))
DEF_ESM(DRILL, station(C[0], C[1], work = 9, operators = CREW, at = (0, 0, 0)))
DEF_ESM(OUT, sink(C[1], at = (0.75, 0, 4)))
VAR(actor person)
VAR(nearest = 9)
FUNCTION(find(actor body, actor part, number seconds)) { person = body; _walk(body, part, seconds, FALSE); }
DEF_ESM(HAND, operator(CREW, speed = 1, at = (0.75, 0, 6.95), motion = find))
AT_START {
    for (k in 0..60) { wait(0.1); nearest = min(nearest, hypot(person.position.x - 0.75, person.position.z - 4)); }
    wait(0.01);
    print(nearest > 0.9, text(person.position.z, 2));
}
SCRIPT
runs round.tk --fps 0.2 --size 48x27 --aa 1 -o walk
prints "TRUE 0.95"
