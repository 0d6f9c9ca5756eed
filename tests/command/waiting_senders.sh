# Machines that wait to send on a channel with no buffer are a queue.
# shellcheck disable=SC1091
source "$ROOT/tests/command/figures.bash"

# The machine-repair model with 3 machines, a mean life of 4 and a mean repair of 1. The weights of
# 0 to 3 broken machines are 32, 24, 12 and 3, so 18/71 wait, and 39/71 are repaired a second.
cat >a.tk <<'SCRIPT'
INCLUDE("line.tk") TIME_INTERVAL(0, 40000)
DEF_CHANNEL(IN[3]) DEF_CHANNEL(OUT[3]) DEF_CHANNEL(CREW, shared = TRUE)
DEF_ESM(FEED[3], source(IN[index])) DEF_ESM(END[3], sink(OUT[index]))
DEF_ESM(MILL[3], station(IN[index], OUT[index], work = 1000, uptime = exponential(4), repair = exponential(1), repairers = CREW))
DEF_ESM(FITTER, operator(CREW))
SCRIPT
runs a.tk --no-frames --stats s.csv --table
has CREW mean_senders_waiting "18 / 71" 0.015
has CREW mean_sender_wait "18 / 39" 0.025
has CREW max_senders_waiting 2
has CREW mean_length 0
has CREW mean_senders_waiting "$(figure s.csv CREW throughput) * $(figure s.csv CREW mean_sender_wait)" 1e-3
has CREW mean_senders_waiting "$(awk -F, '$2 == "share:awaiting repair" { s += $3 } END { printf "%.10f", s }' s.csv)" 1e-8
shows "mean sender wait"

# An offer stands from 1 to 3, is withdrawn, and stands again from 4 until it is taken at 7. The
# second action offers on the same channel, and the third is a report.
cat >a.tk <<'SCRIPT'
TIME_INTERVAL(0, 10) DEF_CHANNEL(C) DEF_CHANNEL(NEWS) DEF_ESM(A, "a") DEF_ESM(B, "nap") VAR(wants = FALSE)
AT_START { wait(1); wants = TRUE; wait(2); wants = FALSE; }
BEGIN_ESM(A)
ACTION(A, "a", wants || time >= 4, C = 1, "b") ACTION(A, "a", wants, C = 2, "b") ACTION(A, "b", TRUE, NEWS = A, "b")
END_ESM
BEGIN_ESM(B) ACTION(B, "nap", AFTER(7), NO_TASK, "up") ACTION(B, "up", MATCH(C, 1), NO_TASK, "done") END_ESM
SCRIPT
runs a.tk --no-frames --stats s.csv
has C mean_senders_waiting 0.5
has C max_senders_waiting 1
has C mean_sender_wait 3
has C max_sender_wait 3
has NEWS max_senders_waiting 0
runs a.tk --no-frames --stats s.csv --warmup 5
has C mean_senders_waiting 0.4
has C mean_sender_wait 3
