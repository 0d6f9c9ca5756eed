# A file has the powers that it declares, wherever it lies.
mkdir alone beside
cp "$ROOT"/runtime/library/*.tk beside
cat >alone/stuck.tk <<'SCRIPT'
INCLUDE("line.tk")
TIME_INTERVAL(0, 20)
VAR(crate = 0) VAR(unused = 0)
DEF_CHANNEL(A) DEF_CHANNEL(B)
DEF_ESM(FEED, source(A, every = 1))
DEF_ESM(STORE, buffer(A, B, capacity = 2))
SCRIPT
sed 's/capacity = 2/capacity = -1/' alone/stuck.tk >alone/wrong.tk
cp "$ROOT"/examples/{assembly_line,quadruped}.tk alone
cp alone/*.tk beside
answers() (
    cd "$1" || exit
    for script in stuck wrong assembly_line quadruped; do
        "$TOOKIMA" check $script.tk
        "$TOOKIMA" verify $script.tk --trials 1
    done 2>&1 | sed -E 's|<library>/||; s| in [0-9.]+ s$||'
)
answers alone >alone.txt || true
answers beside >beside.txt || true
diff alone.txt beside.txt || fail "the copies of the library behave otherwise"
same "$(grep -c "result: holds" alone.txt)" 2
grep -q "^trusted: .* line.tk, line_work.tk" alone.txt || fail "the report does not name what it trusts"
cmp alone/stuck.replay beside/stuck.replay

# A library of one's own gets the reduced search, whose states grow only with the length of a chain.
cat >stages.tk <<'SCRIPT'
LIBRARY
BEGIN_ESM(feeder(channel output), "waiting")
ACTION(feeder, "waiting", AFTER(1), output = 1, "waiting")
END_ESM
BEGIN_ESM(stage(channel input, channel output), "idle")
VAR(job = 0)
ACTION(stage, "idle", RECEIVE(input, job), NO_TASK, "busy")
ACTION(stage, "busy", AFTER(1), output = job, "idle")
END_ESM
BEGIN_ESM(drain(channel input), "open")
VAR(job = 0)
ACTION(drain, "open", RECEIVE(input, job), NO_TASK, "open")
END_ESM
SCRIPT
cat >chain.tk <<'SCRIPT'
INCLUDE("stages.tk")
DEF_CHANNEL(C[13], capacity = 2)
DEF_ESM(FEED, feeder(C[0])) DEF_ESM(S[12], stage(C[index], C[index + 1]))
DEF_ESM(END, drain(C[12]))
SCRIPT
runs verify chain.tk --max-states 20000
shows "result: holds"
! grep -q "trusted:" "$OUT" || fail "nothing here is trusted"
sed '$d' chain.tk | sed 's/13/3/; s/12/2/' >undrained.tk
ends 1 verify undrained.tk
sed -i 1d stages.tk
runs_not() { ! "$TOOKIMA" "$@" >"$OUT" 2>"$ERR" || fail "it should not hold: $*"; }
runs_not verify chain.tk --max-states 20000
shows "result: unknown"

# Machines that share their parent's variable are no network, so their race is found.
cat >race.tk <<'SCRIPT'
LIBRARY
DEF_ESM(PAIR, "s")
BEGIN_ESM(PAIR)
VAR(flag = FALSE) REST("s")
DEF_ESM(A, "a") DEF_ESM(B, "a")
BEGIN_ESM(A) ACTION(A, "a", !flag, NO_TASK, "b") REST("b") END_ESM
BEGIN_ESM(B) ACTION(B, "a", TRUE, flag = TRUE, "b") REST("b") END_ESM
END_ESM
SCRIPT
ends 1 verify race.tk

# The new words are still free as names.
cat >order.tk <<'SCRIPT'
VAR(ORDERED = 1) CONST(TRUSTED = 2) FUNCTION(number FILM_ONLY()) { return 3; }
DEF_ESM(LIBRARY, "a") INVARIANT(LIBRARY != "late")
BEGIN_ESM(LIBRARY)
ORDERED
ACTION(LIBRARY, "a", TRUE, print(ORDERED + TRUSTED + FILM_ONLY()), "early")
ACTION(LIBRARY, "a", TRUE, NO_TASK, "late")
REST("early", "late")
END_ESM
SCRIPT
runs order.tk --no-frames
prints 6
runs verify order.tk
sed -i '/^ORDERED/d' order.tk
ends 1 verify order.tk

# A false claim gives no "holds".
watcher() {
    cat >watched.tk <<SCRIPT
VAR(n = 0) VAR(shown = 0) VAR(parts = 1) DEF_EVENT(GO) DEF_CHANNEL(C, capacity = 1)
INVARIANT(n == 0)
DEF_ESM(M, "a") DEF_ESM(W[FILMING ? 1 : 0], "a")
BEGIN_ESM(M) ACTION(M, "a", AFTER(2), print(1 / parts), "b") REST("b") END_ESM
BEGIN_ESM(W) FILM_ONLY ACTION(W, "a", AFTER(1), $1, "b") ${2-} END_ESM ${3-}
SCRIPT
}
watcher "shown = 1"
runs verify watched.tk --trials 0
for deed in "n = 1" "raise(GO)" "C = 1"; do
    watcher "$deed"
    runs_not verify watched.tk --trials 0
    shows "W is FILM_ONLY, but"
done
watcher NO_TASK 'INVARIANT(W[0] == "a")'
runs_not verify watched.tk --trials 0
shows "it has a property"
watcher NO_TASK "" 'INVARIANT(len(W) == 0)'
runs_not verify watched.tk --trials 0
shows "looks at it"
for deed in "parts = 0" "print(1 / n)"; do
    watcher "$deed"
    runs_not verify watched.tk --trials 0
    shows "the divisor may be 0"
done
cat >filmed.tk <<'SCRIPT'
LIBRARY TRUSTED
VAR(n = 0) INVARIANT(n == 0) DEF_ESM(M, "a")
BEGIN_ESM(M) ACTION(M, "a", TRUE, { if (FILMING) { n = 1; } }, "b") REST("b") END_ESM
SCRIPT
runs_not verify filmed.tk --trials 0

echo 'VAR(x = 0) LIBRARY' >late.tk
ends 1 check late.tk
says "LIBRARY stands by itself at the start of its file"
echo 'ORDERED' >outside.tk
ends 1 check outside.tk
says "ORDERED stands by itself between BEGIN_ESM and END_ESM"
echo 'DEF_ESM(M, "a") BEGIN_ESM(M) FILM_ONLY END_ESM' >single.tk
ends 1 check single.tk
says "write M[FILMING ? 1 : 0]"

# The manual's example.
awk '/^```/ { file = /shop/ ? "shop.tk" : /tk/ ? "jobs.tk" : ""; next } file { print >file }' \
    "$ROOT/docs/libraries.md"
runs shop.tk --size 64x36 --frames 0:0 -o shop
runs verify shop.tk
shows "result: holds"
sed -i '/^ORDERED/d' jobs.tk
runs_not verify shop.tk --max-states 5000
