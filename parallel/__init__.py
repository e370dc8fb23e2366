"""Ranks, groups, scheduling, PETSc and signals. Nothing here knows hydrodynamics."""
