"""A lid over a body's waterplane, which removes irregular frequencies, and when it is needed.

The lid is made of squares that get smaller towards the waterline and stop short of it. The strip
left open is narrower than a hull panel, so its own irregular frequencies lie beyond those that
the hull's panels can resolve. Open water, such as a moonpool, is never covered.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from hullwave.solver.arrays import Floats
from hullwave.solver.mesh.hull import Hull
from hullwave.solver.mesh.panels import Mesh, yaw_matrix
from hullwave.solver.mesh.waterline import inside_waterline

# No waterplane resonates below K = 1.158 / (half its width): the value for a slot in a plane.
LOWEST_RESONANCE = 1.158
# A resonance disturbs results some way below its frequency.
MARGIN = 0.7
# Sides of the squares, as multiples of the hull's panel size at the waterline.
SIDES = (2.0, 1.0, 0.5)
_SQUARE = np.array([[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]])


@dataclass(frozen=True)
class Lid:
    """Level panels at z = 0 with normals up, used where K = ω² / g (rad/m) is above `onset`."""

    mesh: Mesh
    onset: float = 0.0


NO_LID = Lid(Mesh.of([]))


def make_lid(hull: Hull, yaw: float) -> Mesh:
    """Squares along the body's axes, so that the lid shares the body's symmetry."""
    if not len(hull.waterline):
        return NO_LID.mesh
    squares, _ = _cover(hull, yaw)
    return Mesh.of(np.pad(squares, [(0, 0), (0, 0), (0, 1)])).placed(yaw=yaw)


def lid_onset(hull: Hull, yaw: float, depth: float) -> float:
    """K = ω² / g (rad/m) below which no irregular frequency can be felt."""
    if not len(hull.waterline):
        return math.inf
    across = LOWEST_RESONANCE / _cover(hull, yaw)[1]
    if hull.on_seabed:
        return MARGIN * across * math.tanh(across * depth)
    return MARGIN * max(across, -1 / hull.wetted.bounds[0, 2])


def _cover(hull: Hull, yaw: float) -> tuple[Floats, float]:
    """The squares in the body's axes, and a bound on the waterplane's greatest half-width."""
    waterline = hull.waterline @ yaw_matrix(yaw)[:2, :2]
    size = _panel_size(hull.wetted)
    for _ in range(6):  # a waterplane may be narrower than the hull's panels are long
        squares, half_width = _squares(waterline, size)
        if half_width >= 1.5 * size:
            break
        size /= 2
    return squares, half_width + size


def _panel_size(wetted: Mesh) -> float:
    """The usual longest edge of the panels that reach the surface."""
    tops = wetted.corners[:, :, 2].max(axis=1)
    at_surface = tops >= tops.max() - 1e-3 * wetted.radii
    return float(np.median(wetted.edge_lengths[at_surface].max(axis=1)))


def _squares(waterline: Floats, size: float) -> tuple[Floats, float]:
    """Corners (square, 4, 2), and the largest distance found from the waterline inwards."""
    shore = KDTree(_points_along(waterline, size * SIDES[-1] / 4))
    centers = _grid(waterline, size * SIDES[0])
    squares, half_width = [], 0.0
    for side in size * np.array(SIDES):
        clearance = shore.query(centers)[0]
        inside = inside_waterline(waterline, centers)
        half_width = max(half_width, clearance[inside].max(initial=0.0))
        clear = clearance > side / math.sqrt(2) * 1.0123  # not a round factor, to avoid ties
        squares.append(centers[clear & inside, None] + side * _SQUARE)
        centers = (centers[~clear, None] + side / 2 * _SQUARE).reshape(-1, 2)
    return np.concatenate(squares), half_width


def _points_along(waterline: Floats, spacing: float) -> Floats:
    start, step = waterline[:, 0], waterline[:, 1] - waterline[:, 0]
    counts = (np.linalg.norm(step, axis=1) / spacing + 1.0123).astype(int)
    fractions = np.concatenate([(np.arange(count) + 0.5) / count for count in counts])
    return np.repeat(start, counts, axis=0) + fractions[:, None] * np.repeat(step, counts, axis=0)


def _grid(waterline: Floats, side: float) -> Floats:
    """Centres of squares that cover the waterline, with edges through its middle."""
    low, high = waterline.min(axis=(0, 1)), waterline.max(axis=(0, 1))
    halves = np.ceil((high - low) / (2 * side)).astype(int)
    xs, ys = np.meshgrid(*(np.arange(-half, half) + 0.5 for half in halves))
    return (low + high) / 2 + side * np.column_stack([xs.ravel(), ys.ravel()])
