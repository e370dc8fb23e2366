"""Radiation and diffraction through the compressed operator, with the panels spread over ranks."""

import math

import numpy as np
from scipy import sparse

from hullwave.parallel.compressed.solver import CompressedSolver
from hullwave.parallel.compressed.tree import Cloud
from hullwave.parallel.exchange import Exchange
from hullwave.parallel.linear.system import Method
from hullwave.parallel.team import Team
from hullwave.solver.arrays import Floats
from hullwave.solver.bem.entries import Entries
from hullwave.solver.bem.flow import Flow
from hullwave.solver.bem.loads import Loads
from hullwave.solver.model import Model


def cloud_of(model: Model, omega: float) -> Cloud:
    """Each body is an object, with its lid if this frequency uses it."""
    panels, objects = model.layout.panels, model.panels_at(omega)
    kinds = list(zip(model.kinds, map(len, objects), strict=True))
    return Cloud(panels.centers, panels.radii, objects, kinds)


class CompressedFlows:
    """Collective over the group. `facts` holds the worst of each figure over the solves."""

    remedy = "Try a smaller `tolerance` or a dense method, and look for panels that nearly touch"

    def __init__(
        self, model: Model, group: Team, method: Method, tolerance: float, threads: int
    ) -> None:
        self._model, self._group, self._method = model, group, method
        self._tolerance, self._threads = tolerance, threads
        self.facts: dict[str, float] = {}

    def solve(self, omega: float, headings: Floats, whole: bool) -> tuple[Loads, Flow | None]:
        """The loads; and if `whole`, the flow on all panels too, on every rank."""
        layout = self._model.layout
        entries = Entries(layout, omega, self._threads)
        flux = sparse.csr_array(layout.flux, copy=True)
        flux.resize(len(layout.panels), flux.shape[1])
        cloud = cloud_of(self._model, omega)
        solver = CompressedSolver(self._group, self._method, cloud, entries, flux, self._tolerance)
        own, on_hull = solver.unknowns, solver.unknowns < len(layout.hull)
        # At either limit nothing is scattered.
        incident = layout.water.incident_head(omega, headings, layout.panels.centers[own]) * (
            0 < omega < math.inf
        )
        sizes = np.max(self._group.gather(np.abs(incident).max(axis=0, initial=1e-300)), axis=0)
        incident /= sizes  # short waves underflow single precision
        forcing = 4 * np.pi * entries.scales[own, None] * incident
        radiation, scattered = solver.solve(forcing, start=incident * on_hull[:, None])
        self._note(solver)
        del solver
        scattered = scattered * sizes
        wetted = slice(None) if on_hull.all() else on_hull
        loads = Loads(
            layout,
            omega,
            headings,
            own[wetted],
            radiation[wetted],
            scattered[wetted],
            self._group.sum,
        )
        if not whole:
            return loads, None
        unfolded = layout.unfolded
        gather = Exchange(self._group, own, unfolded.symmetry.images[0, : unfolded.size_at(omega)])
        return loads, Flow(
            unfolded, omega, headings, gather(radiation)[None], gather(scattered)[None]
        )

    def _note(self, solver: CompressedSolver) -> None:
        figures = {
            "most_steps": solver.steps,
            "exact_residual": solver.residual,
            "operator_memory": solver.operator.nbytes,
        }
        self.facts = {name: max(value, self.facts.get(name, 0)) for name, value in figures.items()}
