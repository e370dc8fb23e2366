#!/usr/bin/env bash
# A run longer than the queue's time limit:  sbatch requeue.sh CASE.toml
# SLURM warns the ranks two minutes before the limit, Hullwave stops with status 75, and the job
# goes back into the queue. It then starts again from the first line, so never pass --fresh.
#SBATCH --job-name=hullwave
#SBATCH --nodes=1
#SBATCH --ntasks-per-node=32
#SBATCH --time=4:00:00
#SBATCH --signal=USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail
# Load modules or activate an environment here, so that `hullwave` is on the path.

# A task longer than the time limit would never finish, so the rounds are counted.
most_restarts=20

status=0
srun --mpi="${SLURM_MPI_TYPE:-pmix}" hullwave run "$@" || status=$?
if [ "$status" -eq 75 ] && [ "${SLURM_RESTART_COUNT:-0}" -lt "$most_restarts" ]; then
    scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
