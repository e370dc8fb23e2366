#!/usr/bin/env bash
# Fewer ranks with several threads each:  sbatch ranks_with_threads.sh CASE.toml
# For systems that need more than one core's share of a node's memory.
#SBATCH --job-name=hullwave
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=8
#SBATCH --cpus-per-task=4
#SBATCH --time=4:00:00
set -euo pipefail
# Load modules or activate an environment here, so that `hullwave` is on the path.

# Some versions of srun do not inherit --cpus-per-task, and some sites set OMP_NUM_THREADS=1.
export OMP_NUM_THREADS="$SLURM_CPUS_PER_TASK"
srun --mpi="${SLURM_MPI_TYPE:-pmix}" --kill-on-bad-exit --cpus-per-task="$SLURM_CPUS_PER_TASK" \
    hullwave run "$@"
