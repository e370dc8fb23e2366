#!/usr/bin/env bash
# One rank on each core of several nodes:  sbatch many_nodes.sh CASE.toml
# The result must be on a file system that all the nodes see.
#SBATCH --job-name=hullwave
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=32
#SBATCH --time=4:00:00
set -euo pipefail
# Load modules or activate an environment here, so that `hullwave` is on the path.

# `srun --mpi=list` shows the site's choices: pmix for Open MPI, often pmi2 for MPICH.
srun --mpi="${SLURM_MPI_TYPE:-pmix}" --kill-on-bad-exit hullwave run "$@"
