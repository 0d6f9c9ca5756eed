# Tables, matrices and event files as people save them. The machine's zone must not count.
export TZ=EST5EDT

# reads FILE_TEXT EXPRESSION RESULT [WARNING]
reads() {
    printf '%b' "$1" >t.csv
    echo "START_DATE(\"2025-06-02 06:00\") AT_END { print($2); }" >t.tk
    runs t.tk --no-frames
    prints "$3"
    if [ $# = 4 ]; then says "$4"; else same "$(cat "$ERR")" ""; fi
}
refuses() {
    printf '%b' "$1" >t.csv
    echo "AT_END { print($2); }" >t.tk
    ends 1 t.tk --no-frames
    says "$3"
}

column='read_numbers("t.csv", "t")'
reads 'n,t\n1,3/6/2025 6:00\n2,14/6/2025 7:00\n' "$column" "[86400, 1040400]"
reads 't\n6/3/2025 6:00\n' 'read_numbers("t.csv", "t", order = "mdy")' "[86400]"
reads 't\n06:30\n' 'read_numbers("t.csv", "t", clock = "hm")' "[23400]"
reads 't\n06:30\n' 'read_numbers("t.csv", "t", clock = "ms")' "[390]"
reads 'n\tt\na\t800\nb\t2.400\n' "$column" "[800, 2.4]" "'2.400' is read as 2.4, but may be 2400"
reads 'n\tt\na\t800\nb\t2.400\n' 'read_numbers("t.csv", "t", decimal = ",")' "[800, 2400]"
reads 'n,t\na,1\n# b,2\nc,3\n' "$column" "[1, 3]" "line 3: '# b' begins a comment"
reads 'n,t\na,1\n#b,2\nc,3\n' "$column" "[1, 2, 3]" "line 3: '#b' is read as data"
reads 'n,t\nTotal,4\na,1\nc,3\n' "$column" "[4, 1, 3]" "line 2: this row is read as data"
reads 'n,t\na,1\nb,2\nc,4\n,7\n' "$column" "[1, 2, 4, 7]" "line 5: this row is read as data"
reads 't\n45810.5\n' "$column" "[45810.5]" "count of days"
reads '```\nn,t\na,1\n```\nb,2\n' "$column" "[1]" "the rest is left out"
reads 'from,t,u\nt,near,far\nu,far,near\n' 'read_texts("t.csv", "t")' "[near, far]"

matrix='read_matrix("t.csv")'
for file in 'from,a,b\na,0,1.5\nb,2,0\n' 'Setups, in s\n\n;a;b\na;-;1,5\nb;2;\n' \
    '"a","b"\n"a",0,1.5\n"b",2,0\n' 'to\t10\t20\n10\t0\t1.5\n20\t2\t0\n' \
    '| | a | b |\n|---|---|---|\n| a | 0 | 1.5 |\n| b | 2 | 0 |\n' \
    'part,saw,mill\nbolt,0:00:00,0:00:01.5\nnut,0:00:02,0:00:00\n'; do
    reads "$file" "$matrix" "[[0, 1.5], [2, 0]]"
done
reads ',b,a\na,1,0\nb,0,2\n' "$matrix" "[[1, 0], [0, 2]]" "in different orders"
reads 'a,0,1\nb,2,0\n' "$matrix" "[[2, 0]]" "read as the columns' labels"
refuses '0,1\n2,0\n' "$matrix" "the labels seem to be missing"
refuses ',a,b\na,0,\nb,2,0\n' "$matrix" "line 2, column 'b': '' is empty"
refuses ',a,b,Total\na,0,1,1\nb,2,0,2\n' "$matrix" "the column 'Total'"

cat >events.tk <<'SCRIPT'
START_DATE("2025-06-13") TIME_INTERVAL(0, WEEK)
DEF_EVENT(GO) DEF_ESM(M, "a") BEGIN_ESM(M) ACTION(M, "a", GO, print(time), "a") END_ESM
SCRIPT
for file in 'Line 2, June\n\nnote,Event,Time\n"a, b\nc",GO,90\n# GO,GO,7\n,GO,46800\n' \
    ',time,event\n0,90,GO\n1,46800,GO\n' 'time,count,event\n90,5,GO\n46800,5,GO\n' \
    '0:01:30 GO\n1:00 PM GO\n' '90s GO\n13 h GO\n' '@clock ms\n01:30 GO\n780:00 GO\n' \
    '2025-06-13 00:01:30,GO\n13 June 2025 3:00 PM +02:00,GO\n' \
    'Date;Time;Event\n13.06.2025;00:01:30;GO\n13.06.2025;13:00;GO\n' \
    '```\n| event | timestamp |\n|--|--|\n| GO | PT90S |\n| GO | 0 days 13:00:00 |\n```\n' \
    '@seed 1\ntime,event\n90,0,GO # a decimal comma\n46800 GO\n'; do
    printf '%b' "$file" >e.csv
    runs events.tk --no-frames --strict --events e.csv
    prints "$(printf '90\n46800')"
done
complains() {
    printf '%b' "$1" >e.csv
    ends 1 events.tk --no-frames --strict --events e.csv
    says "$2"
}
complains 'time,event\n6/7/2025,GO\n' "@order dmy"
complains '06:30 GO\n' "@clock hm"
complains 'Time (min),event\n5,GO\n' "the header's unit does not count"
complains 'time;event\n1.200;GO\n' "no mark between thousands"
complains 'event,time\nGO,\n' "e.csv:2:4: error: expected a time"
complains 'id,event,time\n1,GO\n' "expected a time"
complains '1 GOO\ntime,event\n2 GO\n' "no event 'GOO'"

runs events.tk --no-frames --warmup 2h --table
shows "time 2 h to"
ends 2 events.tk --no-frames --warmup 15m
says "takes a time such as 90, 90s, 15min, 2h or 3d"
