#!/bin/bash
# Draws a film in shards with GNU parallel. A shard that dies is tried again, from where it stopped.
#
# usage: with_parallel.sh SHARDS RESULT SCRIPT.tk [OPTION]...
#
# Put parallel's own options in $PARALLEL: "--sshloginfile hosts --workdir ." spreads the shards
# over machines that share this folder.
set -euo pipefail
shards=$1 result=$2
shift 2
tookima=${TOOKIMA:-tookima}

# Whole commands go in as input, since parallel would expand {} and its kin in a command of its own.
command='' quote="'\\''"
for word in "$tookima" "$@" --threads 1 --resume -o "$result.shards"; do
    command+="'${word//\'/"$quote"}' "
done
for shard in $(seq "$shards"); do
    printf '%s--shard %s\0' "$command" "$shard/$shards"
done | parallel --null --retries 3
"$tookima" merge "$result.shards" -o "$result"
