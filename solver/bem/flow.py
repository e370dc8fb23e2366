"""The radiation and diffraction potentials, from Green's identity on the hull and its lid.

On the hull   2π φ - D φ = 4π φ_incident - S flux,
on the lid   -4π μ - D φ = 4π φ_incident - S flux,
where D runs over hull and lid. Each row is divided by its leading factor.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hullwave.solver.arrays import Complexes, Floats, Integers
from hullwave.solver.bem.influence import Influence
from hullwave.solver.bem.layout import Layout, row_scales
from hullwave.solver.green.tables import wave_tables

# Takes some rows of a matrix and of its right-hand sides, and their numbers; returns all of the
# solution. Whoever holds the other rows makes the same call.
LinearSolver = Callable[[Complexes, Complexes, Integers], Complexes]


@dataclass(frozen=True)
class Flow:
    """The solution at one frequency, for headings in radians.

    radiation_parts: (part, unknown, mode) potentials for a unit velocity, m.
    scattered_parts: (part, unknown, heading) pressure heads of the scattered wave, m/m.
    """

    layout: Layout
    omega: float
    headings: Floats
    radiation_parts: Complexes
    scattered_parts: Complexes

    @cached_property
    def radiation(self) -> Complexes:
        """(hull panel, mode)"""
        return self.layout.join(self.radiation_parts)

    @cached_property
    def scattered(self) -> Complexes:
        """(hull panel, heading)"""
        return self.layout.join(self.scattered_parts)


class FlowSolver:
    """Solves frequency after frequency, keeping what they have in common.

    size: the most unknowns that any of the frequencies has.
    new_solver: called once for each symmetric part, since a solver may keep factors.
    share: (index, count) this is one of `count` holders of rows.
    """

    def __init__(
        self,
        layout: Layout,
        size: int,
        new_solver: Callable[[], LinearSolver],
        threads: int = 1,
        share: tuple[int, int] = (0, 1),
    ) -> None:
        index, count = share
        self._layout = layout
        self._solvers = [new_solver() for _ in range(layout.symmetry.order)]
        hull, lid = np.split(np.arange(size), [layout.hull_size])
        self._rows = np.concatenate([np.array_split(rows, count)[index] for rows in (hull, lid)])
        self._scale = row_scales(self._rows < layout.hull_size)
        points = layout.images[0].centers[self._rows]
        self._influence = Influence(
            layout, size, points, self._scale, threads, reciprocal=count == 1
        )
        self._reach = layout.reach()

    def solve(self, omega: float, headings: Floats) -> Flow:
        layout = self._layout
        size = layout.size_at(omega)
        rows = self._rows[self._rows < size]
        tables = wave_tables(layout.water, omega, self._reach)
        blocks, sources = self._influence.at(omega, tables, len(rows), size)
        blocks[:, np.arange(len(rows)), rows] += 1
        incident = incident_parts(layout, omega, headings)
        radiation = np.zeros((len(blocks), size, layout.flux.shape[1]), complex)
        scattered = np.zeros_like(incident)
        largest = np.abs(incident).max(axis=(0, 1), initial=0)
        for part, (modes, _) in enumerate(layout.flux_parts):
            # At either limit nothing is scattered.
            waves = np.abs(incident[part]).max(axis=0) > 1e-11 * largest
            waves &= 0 < omega < math.inf
            forcing = self._forcing(blocks[part], incident[part][:, waves], rows)
            solution = self._solvers[part](blocks[part], np.hstack([-sources[part], forcing]), rows)
            radiation[part][:, modes], scattered[part][:, waves] = np.hsplit(solution, [len(modes)])
        return Flow(layout, omega, headings, radiation, scattered)

    def _forcing(self, block: Complexes, incident: Complexes, rows: Integers) -> Complexes:
        """The equation is for the total wave, but the unknown is what it adds to the incident
        one, so that a tolerance is relative to the scattered wave however weak that is."""
        hull = self._layout.hull_size
        sizes = np.abs(incident).max(axis=0)  # short waves underflow single precision
        known = block[:, :hull] @ (incident[:hull] / sizes).astype(block.dtype) * sizes
        return 4 * np.pi * self._scale[: len(rows), None] * incident[rows] - known


def incident_parts(layout: Layout, omega: float, headings: Floats) -> Complexes:
    """(part, unknown, heading) pressure head of the incident waves."""
    head = layout.water.incident_head(omega, headings, layout.panels.centers)
    return layout.split(head, layout.size_at(omega))
