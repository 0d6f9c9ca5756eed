#!/bin/bash
# Submits a film as a Slurm job array of shards, and a job that merges them once all have succeeded.
# The nodes must share this folder. Submitting it again draws only what is missing.
#
# usage: with_slurm.sh SHARDS RESULT SCRIPT.tk [OPTION]...
#
# sbatch takes a partition, an account or a time limit from its SBATCH_ variables.
set -euo pipefail
shards=$1 result=$2
shift 2
tookima=${TOOKIMA:-tookima}

array=$(sbatch --parsable --job-name tookima --array "1-$shards" --requeue \
    --cpus-per-task "${CPUS:-1}" /dev/stdin "$tookima" "$@" --resume -o "$result.shards" <<'JOB'
#!/bin/sh
exec "$@" --threads "$SLURM_CPUS_PER_TASK" --shard "$SLURM_ARRAY_TASK_ID/$SLURM_ARRAY_TASK_MAX"
JOB
)
sbatch --job-name tookima-merge --dependency "afterok:${array%%;*}" --kill-on-invalid-dep yes \
    /dev/stdin "$tookima" merge "$result.shards" -o "$result" <<'JOB'
#!/bin/sh
exec "$@"
JOB
