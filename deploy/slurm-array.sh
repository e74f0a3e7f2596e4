#!/usr/bin/env bash
# Takes a folder of images through a pipeline, a shard to each task of a Slurm array.
# The input, the output and twinpix itself have to be where all nodes see them.
#
#   sbatch --array=0-31 deploy/slurm-array.sh PIPELINE INPUT OUTPUT [FLAG...]
#   twinpix report OUTPUT/reports/*.jsonl --input INPUT -o OUTPUT
#
# Further flags go to twinpix run. TWINPIX is the command, if it is not on the PATH.
#
# To submit only some tasks again, or for an array whose ids are not evenly spaced,
# give the --array of the whole job too: TWINPIX_SHARDS=0-31 sbatch --array=3,17 ...
#
#SBATCH --job-name=twinpix
#SBATCH --array=0-7
#SBATCH --cpus-per-task=4
#SBATCH --mem=6G
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

if [ $# -lt 3 ]; then
  echo "usage: sbatch slurm-array.sh PIPELINE INPUT OUTPUT [FLAG...]" >&2
  exit 2
fi

# Not every cluster confines a task to the cores that it asked for.
export GOMAXPROCS=${SLURM_CPUS_PER_TASK:-1}

# With exec, Slurm's SIGTERM reaches twinpix, which stops cleanly. A requeued task goes on from there.
exec "${TWINPIX:-twinpix}" run "$1" "$2" -o "$3/" --shard auto --resume --report "$3/reports/{shard}.jsonl" "${@:4}"
