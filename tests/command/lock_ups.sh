# A run that locks up says so, and one that has finished does not.
script() { printf '%s\n' 'TIME_INTERVAL(0, 100)' "$@" >a.tk; }
locks() {
    script "$@"
    runs a.tk --no-frames
    says " waits in "
    cp "$ERR" plain
    runs a.tk --no-frames --stats s.csv
    same "$(grep " waits in " "$ERR")" "$(grep " waits in " plain)"
    grep -qx 'run,locked_up,1,' s.csv
}
is_fine() {
    script "$@"
    runs a.tk --no-frames --stats s.csv
    same "$(cat "$ERR" s.csv | grep -E ' waits in |locked[_ ]up' || true)" ""
}
clock='DEF_ESM(CLOCK, "on") BEGIN_ESM(CLOCK) ACTION(CLOCK, "on", AFTER(1), NO_TASK, "on") END_ESM'

diners='VAR(number[] forks = [1, 1, 1]) DEF_ESM(P[3], "think") BEGIN_ESM(P)
ACTION(P, "think", AFTER(1), forks[index] = 0, "reach") ACTION(P, "reach", AFTER(1), NO_TASK, "hungry")
ACTION(P, "hungry", forks[(index + 1) % 3] == 1, forks[index] = 1, "think")'
locks "$diners" END_ESM
says "nothing can happen after time 2, while machines wait for one another"
says 'P[2] waits in "hungry" for forks[(index + 1) % 3] == 1'
is_fine "$diners" 'REST("hungry") END_ESM'
is_fine "$diners" 'END_ESM AT_START { wait(200); forks[0] = 1; }'
is_fine "$diners" 'END_ESM DEF_EVENT(SERVE) DEF_ESM(W, "a") BEGIN_ESM(W) ACTION(W, "a", SERVE, forks[0] = 1, "a") END_ESM'

polite='DEF_ESM(A, "wait") DEF_ESM(B, "wait") BEGIN_ESM(A) ACTION(A, "wait", B == "in", NO_TASK, "in") END_ESM'
locks "$polite" 'BEGIN_ESM(B) ACTION(B, "wait", A == "in", NO_TASK, "in") END_ESM' "$clock"
says "though others still run"
is_fine "$polite" 'BEGIN_ESM(B) ACTION(B, "wait", AFTER(1), NO_TASK, "away") END_ESM'
is_fine "$polite" 'BEGIN_ESM(B) ACTION(B, "wait", time > 500, NO_TASK, "in") END_ESM'

# Each expects the other to speak first.
locks 'DEF_CHANNEL(C[2]) DEF_ESM(M[2], "hear") BEGIN_ESM(M)' \
    'ACTION(M, "hear", MATCH(C[index], 1), C[1 - index] = 1, "hear") END_ESM'

# Work that runs out is no lock-up.
is_fine 'VAR(jobs = 5) DEF_ESM(W[2], "idle") BEGIN_ESM(W)' \
    'ACTION(W, "idle", jobs > 0, jobs -= 1, "busy") ACTION(W, "busy", AFTER(1), NO_TASK, "idle") END_ESM'
is_fine 'DEF_ESM(W[2], "new") BEGIN_ESM(W) VAR(laps = 0) ACTION(W, "new", TRUE, NO_TASK, "stand")' \
    'ACTION(W, "stand", laps < 3, laps += 1, "run") ACTION(W, "run", AFTER(1), NO_TASK, "stand") END_ESM'

loop='INCLUDE("line.tk") PARAM(parts = 9) DEF_CHANNEL(IN, shared = TRUE) DEF_CHANNEL(MID) DEF_CHANNEL(OUT)
DEF_ESM(FEED, source(IN, limit = parts)) DEF_ESM(DAYS, shifts([8, 2]))
DEF_ESM(CUT, station(IN, MID, work = exponential(0.2), open = DAYS == "on")) DEF_ESM(TRIM, station(OUT, IN, work = 1))'
for piece in 'station(MID, OUT)' 'buffer(MID, OUT, capacity = 2)' 'conveyor(MID, OUT, length = 1)' 'arm(MID, OUT)'; do
    locks "$loop" "DEF_ESM(LINK, $piece)"
    says 'CUT waits in "working" to send on MID'
    says "LINK waits in"
    is_fine "${loop/parts = 9/parts = 1}" "DEF_ESM(LINK, $piece)"
done

# A long job downstream only holds the line up.
is_fine "${loop/station(OUT, IN, work = 1)/station(OUT, IN, work = 1000)}" 'DEF_ESM(LINK, station(MID, OUT))'

# A study tells each warning and the first lock-up once, and marks the designs.
script "$loop" 'DEF_ESM(LINK, station(MID, OUT)) DEF_CHANNEL(UNUSED)'
study=(a.tk --sweep "parts=1,8,2,9" --replications 3)
for first_run in --no-frames --trace=t.jsonl; do
    runs "${study[@]}" "$first_run" --stats s.csv --table
    same "$(grep -c 'warning.*UNUSED' "$ERR") $(grep -c 'note: CUT waits' "$ERR")" "1 1"
    same "$(grep -o 'parts=. locked up in 3 of 3' "$ERR" | cut -c7 | xargs)" "8 9"
done
says "give --replication 1 -D 'parts=9'"
same "$(grep 'locked up in 3 of 3' "$OUT" | cut -c1 | sort -u | xargs)" "8 9"
same "$(grep locked_up s.csv | cut -d, -f1-4 | xargs)" "8,run,locked_up,1 9,run,locked_up,1"
for shard in 1 2 3 4 5; do
    runs "${study[@]}" --shard "$shard/5" --stats "part$shard.json"
done
for format in csv json txt; do
    runs "${study[@]}" --stats "whole.$format"
    runs merge part*.json -o "merged.$format"
    says "parts=8 locked up in 3 of 3"
    cmp "whole.$format" "merged.$format"
done
same "$(jq -c '[.designs[] | any(.figures[]; .measure == "locked_up")]' merged.json)" "[false,true,false,true]"

PYTHONPATH=$ROOT/tests/pins python3 -B "$ROOT/tests/command/lock_ups.py"
