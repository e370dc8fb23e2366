#!/usr/bin/env bash
# The frequencies shared among small jobs, which a busy queue starts sooner than one large one:
#     parts=$(sbatch --parsable array.sh CASE.toml)
#     sbatch --dependency=afterany:"$parts" merge.sh CASE.toml
# Job I writes CASE.partI.h5. The array must run from 1 in steps of 1.
#SBATCH --job-name=hullwave-part
#SBATCH --array=1-8
#SBATCH --nodes=1
#SBATCH --ntasks-per-node=4
#SBATCH --time=1:00:00
set -euo pipefail
# Load modules or activate an environment here, so that `hullwave` is on the path.

srun --mpi="${SLURM_MPI_TYPE:-pmix}" --kill-on-bad-exit \
    hullwave run "$1" --part "$SLURM_ARRAY_TASK_ID/$SLURM_ARRAY_TASK_MAX"
