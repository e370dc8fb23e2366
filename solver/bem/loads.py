"""Coefficients and forces, from the potentials on the hull."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from hullwave.solver.arrays import Complexes, Floats, Integers
from hullwave.solver.bem.flow import Flow
from hullwave.solver.bem.layout import Layout

# Columns turned to double precision at a time.
_COLUMNS = 64


@dataclass(frozen=True)
class Loads:
    """Forces are (heading, mode), for waves of unit amplitude.

    radiation (panel, mode) and scattered (panel, heading): as in Flow, on the hull's `panels`.
    total: adds up an array over all holders of panels, if there are others.
    """

    layout: Layout
    omega: float
    headings: Floats
    panels: Integers
    radiation: Complexes
    scattered: Complexes
    total: Callable[[Complexes], Complexes] = np.asarray

    @classmethod
    def of(cls, flow: Flow) -> "Loads":
        panels = np.arange(len(flow.layout.hull))
        return cls(flow.layout, flow.omega, flow.headings, panels, flow.radiation, flow.scattered)

    @cached_property
    def froude_krylov_force(self) -> Complexes:
        head = self.layout.water.incident_head(self.omega, self.headings, self._centers)
        return -self._specific_weight * self._integral(self._fluxes, head).T

    @property
    def diffraction_force(self) -> Complexes:
        return -self._specific_weight * self._integral(self._fluxes, self.scattered).T

    @property
    def haskind_force(self) -> Complexes:
        """The whole exciting force, found without the scattered wave."""
        gradient = self.layout.water.incident_gradient(self.omega, self.headings, self._centers)
        inflow = np.einsum("phx,px->hp", gradient, self.layout.hull.area_vectors[self.panels])
        return self.froude_krylov_force + self._specific_weight * self._integral(
            inflow, self.radiation
        )

    @property
    def coefficients(self) -> tuple[Floats, Floats]:
        """Added mass and radiation damping, both (influenced mode, radiating mode)."""
        both = -self.layout.water.density * self._integral(self._fluxes, self.radiation)
        return both.real, both.imag * (self.omega if math.isfinite(self.omega) else 0.0)

    @property
    def _specific_weight(self) -> float:
        return self.layout.water.density * self.layout.water.gravity

    @cached_property
    def _centers(self) -> Floats:
        return self.layout.hull.centers[self.panels]

    @cached_property
    def _fluxes(self) -> sparse.csr_array:
        """(mode, panel) times the areas."""
        return sparse.csr_array(
            self.layout.flux[self.panels].T * self.layout.hull.areas[self.panels]
        )

    def _integral(self, weights: sparse.csr_array | Complexes, values: Complexes) -> Complexes:
        firsts = range(0, values.shape[1], _COLUMNS)
        return self.total(
            np.hstack([weights @ values[:, first : first + _COLUMNS] for first in firsts])
        )


def hull_pressures(flow: Flow) -> tuple[Complexes, Complexes, Complexes]:
    """Incident and scattered (heading, panel) for unit waves, and radiated (mode, panel) for a
    unit acceleration."""
    water = flow.layout.water
    head = water.incident_head(flow.omega, flow.headings, flow.layout.hull.centers)
    weight = water.density * water.gravity
    return weight * head.T, weight * flow.scattered.T, -water.density * flow.radiation.T
