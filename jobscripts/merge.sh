#!/usr/bin/env bash
# Joins the parts from array.sh into CASE.h5, and solves whatever they lack. The finished tasks
# of a part that was cut off, in its .work folder, are taken too.
#     sbatch merge.sh CASE.toml
#SBATCH --job-name=hullwave-merge
#SBATCH --nodes=1
#SBATCH --ntasks-per-node=4
#SBATCH --time=1:00:00
set -euo pipefail
# Load modules or activate an environment here, so that `hullwave` is on the path.

srun --mpi="${SLURM_MPI_TYPE:-pmix}" --kill-on-bad-exit \
    hullwave run "$1" --reuse "${1%.*}".part*.h5*
