# What a release wrote must hold in every later one, so the files under tests/stored never change.
cp -r "$ROOT"/tests/stored/{events,frames,shard,output}-1 .

runs events-1/hands.tk --events events-1/hands.events --no-frames --strict --stats seed.json
prints $'0.25 good day 2.5\n0.5 down (1, 2, 0)\n0.75 up\n6 0 2'
same "$(jq .seed seed.json)" 7

# Shards of frames merge. Whether --resume keeps them depends on the version.
runs merge frames-1/part{1,2} -o joined
same "$(cat joined/*.png | cksum)" "$(cat frames-1/part{1,2}/*.png | cksum)"
runs frames-1/film.tk --resume -o frames-1/part1
same "$(count frames-1/part1)" 3

# A later version may write more, but keeps each key, column and value.
keeps() {
    jq -en --slurpfile old "$1" --slurpfile new "$2" '
        def within($new):
            if type == "object" then all(to_entries[]; .key as $key | .value | within($new[$key]))
            elif type == "array" then all(.[]; . as $item | any($new[]?; . as $other | $item | within($other)))
            else . == $new end;
        $old | within($new)' >/dev/null || fail "$2 has lost something of $1"
}
rows() {
    jq -Rn '[inputs | split(",")] | .[0] as $names | .[1:][] | [$names, .] | transpose
        | map({(.[0]): .[1]}) | add' "$1"
}
cd output-1
study=(gate.tk --replications 2 --sweep "pace=1,2" --stats)
runs gate.tk --no-frames --trace new.jsonl
keeps trace.jsonl new.jsonl
runs check gate.tk --json
keeps <(jq 'del(.messages[].message)' messages.json) "$OUT" # the wording is free
runs "${study[@]}" new.json
keeps figures.json new.json
runs "${study[@]}" new.csv
keeps <(rows figures.csv) <(rows new.csv)
runs merge ../shard-1/part{1,2}.json -o merged.json
keeps figures.json merged.json
