#!/usr/bin/env bash
# One rank on each core of one node:  sbatch one_node.sh CASE.toml
# `hullwave check CASE.toml` prints the options to ask for; give them to sbatch, or edit them here.
#SBATCH --job-name=hullwave
#SBATCH --nodes=1
#SBATCH --ntasks-per-node=32
#SBATCH --time=1:00:00
set -euo pipefail
# Load modules or activate an environment here, so that `hullwave` is on the path.

mpirun -n "$SLURM_NTASKS" hullwave run "$@"
