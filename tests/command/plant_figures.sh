# OEE, lateness, a tank's means and a rota's open time, in runs that can be worked out by hand.
# shellcheck disable=SC1091
source "$ROOT/tests/command/figures.bash"

# In each 100 s it is open for 60. Five parts take 2 s of set-up and 8 s of work each, where 6 s would
# be ideal, and the last of them is scrapped. It is then idle for 10 s.
cat >oee.tk <<'SCRIPT'
INCLUDE("line.tk")
TIME_INTERVAL(0, 300)
DEF_CHANNEL(A, capacity = 9) DEF_CHANNEL(B)
DEF_ESM(IN, source(A, times = repeat(0, 5) + repeat(100, 5) + repeat(200, 5)))
DEF_ESM(MILL, station(A, B, setup = 2, work = 8, ideal = 6, scrap = time % 100 == 50 ? 1 : 0, open = time % 100 < 60))
DEF_ESM(OUT, sink(B, due = floor(time / 100) * 100 + 30))
SCRIPT
for warmup in 0 100; do
    runs oee.tk --no-frames --warmup "$warmup" --stats s.csv
    has MILL mean_availability 50/60
    has MILL mean_performance 30/50
    has MILL mean_quality 4/5
    has MILL mean_oee 24/60
    has OUT mean_lateness -5
    has OUT mean_tardiness 10/4
    has OUT mean_late 1/4
done

# Planned maintenance is no loss, and a failure is. The round is 10 s of work, 2 s down and 3 s of oiling.
cat >stops.tk <<'SCRIPT'
INCLUDE("line.tk")
TIME_INTERVAL(0, 15)
DEF_CHANNEL(A) DEF_CHANNEL(B)
DEF_ESM(IN, source(A))
DEF_ESM(MILL, station(A, B, work = 10, ideal = 10, stops = [JAM, OIL]))
DEF_ESM(JAM, downtime(MILL, uptime = 7, lasts = 2))
DEF_ESM(OIL, downtime(MILL, uptime = 9, lasts = 3, planned = TRUE))
DEF_ESM(OUT, sink(B))
SCRIPT
runs stops.tk --no-frames --stats s.csv
has MILL mean_oee 10/12
has MILL share:maintenance 3/15
runs stops.tk --no-frames --table
shows "MILL oee"

# The tank rises from 0 to 40 in 20 s, and stays full. A warm-up cuts the slope where it ends.
cat >tank.tk <<'SCRIPT'
INCLUDE("line.tk")
PARAM(end = 30) TIME_INTERVAL(0, end)
DEF_ESM(VAT, tank(40)) DEF_ESM(FILL, pump(to = "VAT", rate = 2))
SCRIPT
runs tank.tk --no-frames --stats s.csv
has VAT mean_volume 800/30 1e-7
has FILL mean_flow 40/30 1e-7
has VAT share:full 1/3
runs tank.tk --no-frames --warmup 5 -D end=15 --stats s.csv
has VAT mean_volume 20
has VAT min_volume 10
has VAT max_volume 30

# CLOSED follows a formula of the time although nothing else happens at its changes.
cat >closed.tk <<'SCRIPT'
TIME_INTERVAL(0, 2 * DAY)
DEF_CHANNEL(CALLS) DEF_ESM(PHONE, "ringing") DEF_ESM(DESK, "idle")
BEGIN_ESM(PHONE) ACTION(PHONE, "ringing", AT(HOUR), CALLS = TRUE, "quiet") REST("quiet") END_ESM
BEGIN_ESM(DESK)
CLOSED(time % DAY >= 8 * HOUR)
ACTION(DESK, "idle", MATCH(CALLS, TRUE), NO_TASK, "busy")
ACTION(DESK, "busy", AFTER(4 * HOUR),    NO_TASK, "idle")
END_ESM
SCRIPT
runs closed.tk --no-frames --stats s.csv
has DESK utilisation 4/16
