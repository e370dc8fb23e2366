"""Coefficients, forces and pressures on the hull, from a solved flow."""

import math
from functools import cached_property

import numpy as np

from hullwave.solver.arrays import Complexes, Floats
from hullwave.solver.bem.flow import Flow


class Loads:
    """Pressures are (case, hull panel) and forces (case, mode). A case is a heading, for a wave
    of unit amplitude, or a radiating mode, for a unit acceleration."""

    def __init__(self, flow: Flow) -> None:
        self.flow, self._hull, self._water = flow, flow.layout.hull, flow.layout.water
        self._specific_weight = self._water.density * self._water.gravity

    @cached_property
    def incident_pressure(self) -> Complexes:
        head = self._water.incident_head(self.flow.omega, self.flow.headings, self._hull.centers)
        return self._specific_weight * head.T

    @property
    def diffraction_pressure(self) -> Complexes:
        return self._specific_weight * self.flow.scattered.T

    @property
    def radiation_pressure(self) -> Complexes:
        return -self._water.density * self.flow.radiation.T

    @cached_property
    def froude_krylov_force(self) -> Complexes:
        return self._force(self.incident_pressure)

    @property
    def diffraction_force(self) -> Complexes:
        return self._force(self.diffraction_pressure)

    @property
    def haskind_force(self) -> Complexes:
        """The whole exciting force, found without the scattered wave."""
        flow, hull = self.flow, self._hull
        gradient = self._water.incident_gradient(flow.omega, flow.headings, hull.centers)
        inflow = np.einsum("phx,px->hp", gradient, hull.area_vectors)
        return self.froude_krylov_force + self._specific_weight * inflow @ flow.radiation

    @property
    def coefficients(self) -> tuple[Floats, Floats]:
        """Added mass and radiation damping, both (influenced mode, radiating mode)."""
        complex_mass = -self._force(self.radiation_pressure).T
        omega = self.flow.omega
        return complex_mass.real, complex_mass.imag * (omega if math.isfinite(omega) else 0.0)

    def _force(self, pressure: Complexes) -> Complexes:
        return -(pressure * self._hull.areas) @ self.flow.layout.flux
