# Utilisation and the bottleneck count open time only.
# shellcheck disable=SC1091
source "$ROOT/tests/command/figures.bash"

line() { printf '%s\n' 'INCLUDE("line.tk") TIME_INTERVAL(0, 300) DEF_ESM(DAYS, shifts([10, 20]))' \
    'DEF_CHANNEL(A) DEF_CHANNEL(C) DEF_ESM(END, sink(C))' "$@" >a.tk; }

# Jobs of 3 s run on for 2 s past closing. The station that is always open works for longer.
line 'DEF_CHANNEL(B, capacity = 999) DEF_ESM(FEED, source(A, times = range(0, 300)))' \
    'DEF_ESM(ALWAYS, station(A, B, work = 0.5)) DEF_ESM(SHIFT, station(B, C, work = 3, open = DAYS == "on"))'
runs a.tk --no-frames --stats s.csv --warmup 30
has ALWAYS utilisation 0.5
has SHIFT utilisation 1
has SHIFT share:working 0.4
has SHIFT bottleneck 1

# The first station ends a job after closing, and is blocked until the morning.
line 'DEF_CHANNEL(B) DEF_ESM(FEED, source(A))' \
    'DEF_ESM(FIRST, station(A, B, work = 4, open = DAYS == "on"))' \
    'DEF_ESM(SECOND, station(B, C, work = 1, open = DAYS == "on"))'
runs a.tk --no-frames --stats s.csv --warmup 30
has FIRST blocked:working 0.6
has FIRST utilisation 1
has SECOND utilisation 0.3
has FIRST bottleneck 1

# Hours that are drawn leave the run as it is without figures.
line 'DEF_ESM(FEED, source(A, rate = 1)) DEF_ESM(S, station(A, C, work = uniform(), open = DAYS == "on" && bernoulli(0.9)))' \
    'AT_END { print(END.count, uniform()); }'
runs a.tk --no-frames
cp "$OUT" plain
runs a.tk --no-frames --stats s.csv
cmp "$OUT" plain

# A person on days has one job of 4 s in each shift.
line 'DEF_CHANNEL(CREW) DEF_ESM(FEED, source(A, times = [1, 31, 61, 91, 121, 151, 181, 211, 241, 271]))' \
    'DEF_ESM(PRESS, station(A, C, work = 4, operators = CREW)) DEF_ESM(HAND, operator(CREW, open = DAYS == "on"))'
runs a.tk --no-frames --stats s.csv
has HAND utilisation 0.4
has PRESS utilisation "4 / 30"

# desk CLOSED: a machine that works from 1 to 3, and goes home at 10. A task locks the door at 5.
desk() {
    cat >a.tk <<SCRIPT
TIME_INTERVAL(0, 20) DEF_CHANNEL(C) DEF_ESM(CALL, "a") DEF_ESM(DESK, "idle") VAR(is_locked = FALSE)
AT_START { wait(5); is_locked = TRUE; wait(2); is_locked = FALSE; }
BEGIN_ESM(CALL) ACTION(CALL, "a", AFTER(1), C = 1, "b") END_ESM
BEGIN_ESM(DESK) CLOSED($1)
ACTION(DESK, "idle", MATCH(C, 1), NO_TASK, "busy") ACTION(DESK, "busy", AFTER(2), NO_TASK, "idle")
ACTION(DESK, "idle", AT(10), NO_TASK, "home") ACTION(DESK, "home", AFTER(99), NO_TASK, "idle")
END_ESM
SCRIPT
}
for each in '"home":2 / 10' '"home", is_locked:2 / 8' '"home", time >= 4:2 / 4' '"home", time >= 7.5 && time < 9:2 / 8.5' \
    '"home", TRUE:1'; do
    desk "${each%:*}"
    runs a.tk --no-frames --stats s.csv
    has DESK utilisation "${each#*:}"
done
runs a.tk --no-frames --stats s.csv --warmup 5
same "$(figure s.csv DESK utilisation)" ""
desk '"hom"'
ends 1 check a.tk
says 'DESK has no state "hom"'
desk 3
ends 1 check a.tk
says "a condition of CLOSED"
