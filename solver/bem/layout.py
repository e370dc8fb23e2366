"""The unknowns of the boundary-element system: panels by symmetry, and the modes' fluxes."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from hullwave.solver.arrays import Booleans, Complexes, Floats, Integers
from hullwave.solver.green.rankine import FlatPanels
from hullwave.solver.green.tables import Reach
from hullwave.solver.mesh.lid import Lid
from hullwave.solver.mesh.panels import Mesh
from hullwave.solver.mesh.symmetry import Symmetry, find_symmetry
from hullwave.solver.water import Water

# A symmetric part this much smaller than its whole field is rounding, and is not solved.
NEGLIGIBLE = 1e-7


class Layout:
    """Hull and lid panels, with one unknown for each panel of the first mirror image.

    Hull unknowns come first, neighbours together; then the lids in the order of their onsets, so
    that the system at any frequency is a leading block of the whole.

    flux: (hull panel, mode) each mode's displacement along the normal.
    yaws: of the axes along which to seek symmetry; none to do without.
    """

    def __init__(
        self,
        water: Water,
        hull: Mesh,
        flux: sparse.csr_array,
        lids: Sequence[Lid] = (),
        yaws: Sequence[float] = (0.0,),
    ) -> None:
        self.water, self.hull, self.flux, self.lids = water, hull, flux, lids
        self.panels = Mesh.join([hull, *(lid.mesh for lid in lids)])
        onsets = np.concatenate([np.full(len(hull), -1.0), *(lid.onsets for lid in lids)])
        found = find_symmetry(self.panels, yaws) if yaws else Symmetry.none(len(self.panels))
        order = KDTree(self.panels.centers[found.images[0]]).indices
        order = order[np.argsort(onsets[found.images[0, order]], kind="stable")]
        self.symmetry = Symmetry(np.ascontiguousarray(found.images[:, order]))
        self._onsets = onsets[self.symmetry.images[0]]
        self.hull_size = self.size_at(0.0)

    def size_at(self, omega: float) -> int:
        """Unknowns in each system at this frequency. The limits need no lid."""
        return int(np.searchsorted(self._onsets, self._lid_wavenumber(omega)))

    def uses(self, lid: Lid, omega: float) -> Booleans:
        return lid.onsets < self._lid_wavenumber(omega)

    def _lid_wavenumber(self, omega: float) -> float:
        return omega**2 / self.water.gravity if np.isfinite(omega) else 0.0

    @cached_property
    def images(self) -> list[Mesh]:
        return [self.panels[image] for image in self.symmetry.images]

    @cached_property
    def flat_images(self) -> list[FlatPanels]:
        return [FlatPanels.of(image) for image in self.images]

    @cached_property
    def unfolded(self) -> "Layout":
        """The same without symmetry."""
        return Layout(self.water, self.hull, self.flux, self.lids, yaws=())

    @cached_property
    def flux_parts(self) -> list[tuple[Integers, sparse.csr_array]]:
        """For each symmetric part: the modes that have one, and it (hull unknown, those modes)."""
        images = [self.flux[image[: self.hull_size]] for image in self.symmetry.images]
        parts: list[tuple[Integers, sparse.csr_array]] = []
        for signs in self.symmetry.signs / self.symmetry.order:
            terms = [sign * image for sign, image in zip(signs, images, strict=True)]
            part = sum(terms[1:], terms[0])
            modes = np.flatnonzero(_largest(part) > NEGLIGIBLE * _largest(self.flux))
            parts.append((modes, part[:, modes]))
        return parts

    def split(self, field: Complexes, size: int) -> Complexes:
        """From (panel, column) to (part, unknown, column), for the first `size` unknowns."""
        signs = self.symmetry.signs / self.symmetry.order
        return np.tensordot(signs, field[self.symmetry.images[:, :size]], 1)

    def join(self, parts: Complexes) -> Complexes:
        """From (part, unknown, column) to (hull panel, column)."""
        field = np.empty((len(self.hull), parts.shape[2]), complex)
        hull = slice(self.hull_size)
        field[self.symmetry.images[:, hull]] = np.tensordot(self.symmetry.signs, parts[:, hull], 1)
        return field

    def reach(self, points: Floats | None = None) -> Reach:
        """What tables must cover between the panels, and from them to any further points."""
        everywhere = (
            self.panels.centers if points is None else np.vstack([self.panels.centers, points])
        )
        span = float(np.hypot(*np.ptp(everywhere[:, :2], axis=0))) + self._finest
        return Reach(span, -float(everywhere[:, 2].min()), self._finest)

    @cached_property
    def _finest(self) -> float:
        """A lid panel meets its own image, so there it is a small share of the panel's width."""
        lid = self.panels[len(self.hull) :]
        shallowest = -self.hull.centers[:, 2].max()
        least = min(shallowest, (0.05 * lid.areas / lid.radii).min(initial=np.inf))
        return float(max(least, 1e-6 * np.ptp(self.panels.bounds, axis=0).max()))


def row_scales(on_hull: Booleans) -> Floats:
    """One over the leading factor of each row's equation."""
    return np.where(on_hull, 1 / (2 * np.pi), -1 / (4 * np.pi))


def _largest(columns: sparse.csr_array) -> Floats:
    return abs(columns).max(axis=0).toarray().ravel()
