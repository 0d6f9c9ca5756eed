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

seq "$shards" | parallel --quote --retries 3 \
    "$tookima" "$@" --threads 1 --shard "{}/$shards" --resume -o "$result.shards"
"$tookima" merge "$result.shards" -o "$result"
