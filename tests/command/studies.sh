# Replications, sweeps and their shards.
# shellcheck disable=SC1091
source "$ROOT/tests/command/figures.bash"
serial_script >a.tk

runs a.tk --replications 10 --stats s.csv --threads 1
[ ! -e a_frames ]
cp "$OUT" first
runs a.tk --replications 10 --stats other.csv --threads 5
cmp s.csv other.csv
cmp "$OUT" first
runs a.tk --replications 10 --seed 2
same "$(sort -u first "$OUT" | wc -l)" 20
says "95% interval"

# The first is the plain run, and any can be run alone, and filmed.
runs a.tk --no-frames
prints "$(sed -n 1p first)"
runs a.tk --replication 7 --fps 0.01 --size 64x36 -o seventh
prints "$(sed -n 7p first)"
same "$(count seventh)" 3
runs a.tk --replications 10 --fps 0.01 --size 64x36 -o all --stats other.csv
cmp s.csv other.csv
cmp "$OUT" first
ends 2 a.tk --replications 3 --replication 4

# The interval is that of the replications' own values; t is 2.262157 for nine degrees.
read -r mean width < <(awk '{ s += $1; q += $1 * $1 }
    END { printf "%.9f %.9f\n", s / 10, 2.262157 * sqrt((q - s * s / 10) / 90) }' first)
has age count "$mean" 1e-6
near "$(figure s.csv age count 4)" "$width" 1e-4
has rare count "$(awk '$1 % 5 == 0' first | wc -l) / 10"

# Two such stations with a buffer of n pass (n + 2) / (n + 3) parts a second.
runs a.tk --sweep room=0,1,4 --replications 20 -D end=3000 --stats sweep.csv
same "$(head -1 sweep.csv)" "room,subject,measure,mean,half_width,difference,difference_half_width"
for room in 0 1 4; do
    grep "^$room," sweep.csv | cut -d, -f2- >s.csv
    has LINK throughput "($room + 2) / ($room + 3)" 0.01
done
near "$(figure s.csv LINK throughput 5)" "6 / 7 - 2 / 3" 0.01

# Designs share their random numbers, so one that changes nothing differs by nothing.
runs a.tk --sweep room=2,2.0 --replications 4 --stats -
same "$(grep '^2.0,LINK,throughput' "$OUT" | cut -d, -f6-)" "0,0"
runs a.tk --sweep room=0,1 --sweep end=10,20,30 --table
same "$(grep -cE '^[01] +[123]0 ' "$OUT")" 11
echo 'PARAM(v = (0, 0, 0)) AT_END { print(v.y); }' >vec.tk
runs vec.tk --sweep 'v=(1,2,3), (4,5,6)'
prints $'2\n5'
ends 2 a.tk --sweep rom=1,2
says "did you mean 'room'?"
ends 2 a.tk --sweep room=1,,2
ends 2 a.tk --sweep room=1,x
ends 2 a.tk --sweep room=1,2 --replications 1000000
says "limit"

# The first failure is the one that is told, whatever the threads do.
unlucky=$(runs a.tk --replications 90 && awk '$1 % 7 == 0 { print NR; exit }' "$OUT")
echo kept >kept.csv
ends 1 a.tk --replications 90 -D fails=TRUE --threads 6 --stats kept.csv
says "give --replication $unlucky"
same "$(wc -l <"$OUT") $(grep -c 'error: unlucky' "$ERR") $(cat kept.csv)" "$unlucky 1 kept"
no_parts

# Runs that print much still come in order.
echo 'AT_END { var x = uniform(); for (k in 0..9000) { print(x, k); } }' >talk.tk
runs talk.tk --replications 5 --threads 1
cp "$OUT" talk
runs talk.tk --replications 5 --threads 4
cmp "$OUT" talk

study=(a.tk --sweep "room=0,3" --replications 5 --warmup 10)
for shards in 1 3 12; do
    rm -f part*
    for shard in $(seq "$shards"); do
        runs "${study[@]}" --shard "$shard/$shards" --stats "part$shard.json"
    done
    for format in csv json txt; do
        runs "${study[@]}" --stats "whole.$format"
        runs merge part*.json -o "merged.$format"
        cmp "whole.$format" "merged.$format"
    done
done
runs "${study[@]}" --shard 2/12 --stats part2.json --seed 5
rm part7.json
ends 1 merge part*.json -o late.csv
says "'part2.json' came from another seed"
says "shard 7/12 is missing"
head -c 300 part1.json >cut.json
ends 1 merge cut.json -o late.csv
says "is not a whole shard"
sed 's/"version": 1,/"version": 2,/' part1.json >later.json
ends 1 merge later.json -o late.csv
says "is of version 2"
[ ! -e late.csv ]
ends 2 merge part1.json -o part1.json
ends 2 "${study[@]}" --shard 1/2 --stats part.csv
