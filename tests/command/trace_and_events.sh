cat >gate.tk <<'SCRIPT'
TIME_INTERVAL(0, 5)
DEF_EVENT(GO) DEF_CHANNEL(C)
DEF_ESM(GATE, "shut") DEF_ESM(LOG, "a \"b\"")
BEGIN_ESM(GATE)
ACTION(GATE, "shut", GO, C = time, "open")
ACTION(GATE, "open", AFTER(1), NO_TASK, "shut")
END_ESM
BEGIN_ESM(LOG)
VAR(x = 0)
ACTION(LOG, "a \"b\"", RECEIVE(C, x), print(x), "a \"b\"")
END_ESM
SCRIPT
printf '0.5 GO\n1 GO\n3 GO\n' >plain
runs gate.tk --no-frames --events plain --trace plain.jsonl
prints "$(printf '0.5\n3')"
says "wrote the trace to plain.jsonl"
same "$(jq -c 'select(.esm == "GATE") | [.t, .from, .to, .line]' plain.jsonl | xargs)" \
    "[0.5,shut,open,5] [1.5,open,shut,6] [3,shut,open,5] [4,open,shut,6]"
same "$(wc -l <plain.jsonl)" 6
same "$(head -1 plain.jsonl | jq .version)" 1
same "$(jq -c '.dropped // empty' plain.jsonl)" '[{"t":1,"event":"GO"}]'
same "$(jq -r 'select(.received) | "\(.from) \(.received.channel) \(.received.message)"' plain.jsonl | head -1)" \
    'a "b" C 0.5'

# The same events as editors and spreadsheets save them.
{ printf '\xef\xbb\xbf'; sed 's/$/\r/' plain; } >windows
tr '\n' '\r' <plain >mac
iconv -t UTF-16 plain >wide
printf '# caf\xe9\n\n  3\tGO  // last\n.5\xa0GO\n1e0    GO' >legacy
printf 'time,event\n0.5,GO\n1,"GO"\n3, GO,\n' >commas
printf 'Time;Event\n0,5;GO\n1;GO\n;\n3;GO\n' >semicolons
printf 'sep=;\n"Time (s)";"Event name"\n0,500;GO\n1,000;GO\n3,000;GO\n' >excel
for events in windows mac wide legacy commas semicolons excel; do
    runs gate.tk --no-frames --events $events --trace -
    cmp "$OUT" plain.jsonl
done
runs gate.tk --events plain --trace filmed.jsonl --size 64x36 --fps 1
cmp filmed.jsonl plain.jsonl

printf '1 GO\nsoon GO\n2 GOO\n3\n-1 GO\n4 GO GO\nnan GO\n' >wrong
ends 1 gate.tk --no-frames --events wrong
says "wrong:2:1: error: expected a time"
says "wrong:3:3: error: the script has no event 'GOO'; did you mean 'GO'?"
says "wrong:4:2: error: expected an event"
says "wrong:5:1: error: this is before 0"
says "wrong:6:6: error: "
says "wrong:7:1: error: "
echo "9 GO" >late
runs gate.tk --no-frames --events late
says "late:1:1: warning: the run ends at 5"
ends 1 gate.tk --no-frames --events absent
echo "time,event" >bare
runs gate.tk --no-frames --events bare
says "warning: 'bare' holds no events"
printf '#N/A,GO\n"1,250",GO\n' >sheet
ends 1 gate.tk --no-frames --events sheet
says "sheet:1:1: error: expected a time in seconds, not '#N/A'"
says "sheet:2:2: warning: this is read as 1.25"
sed 's/GO/Stöp/g' gate.tk >accent.tk
printf '2 Sto\xcc\x88p\n' >decomposed
runs accent.tk --no-frames --events decomposed
prints 2

# Every run of a study needs the events, and measures up to their end.
ends 2 gate.tk --replications 2 --events <(cat plain)
says "must be a file"
printf '@end 20\n12 GO\n' >longer
runs gate.tk --replications 2 --warmup 10 --events longer --stats s.csv
grep -q '^GATE,share:open,0.1,' s.csv

# Drops show before the first action, and with no action at all.
cat >deaf.tk <<'SCRIPT'
PARAM(delay = 2)
DEF_EVENT(GO) DEF_ESM(M, "a")
BEGIN_ESM(M) ACTION(M, "a", AFTER(delay), NO_TASK, "b") ACTION(M, "b", GO, NO_TASK, "c") END_ESM
INVARIANT(M != "c")
SCRIPT
ends 1 deaf.tk --no-frames --events plain --trace broken.jsonl
same "$(jq -c '[.t, .to, [.dropped[]?.t]]' broken.jsonl | xargs)" "[2,b,[0.5,1]] [3,c,[]]"
runs deaf.tk --no-frames --events plain --trace - -D delay=99
same "$(jq -c '[.esm, [.dropped[].t]]' "$OUT")" "[null,[0.5,1,3]]"
