import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from benchmarks import green_quadrature
from benchmarks.green_accuracy import tabulated
from hullwave.solver.green.near_surface import NearSurface
from hullwave.solver.green.rankine import FlatPanels, rankine_part
from hullwave.solver.green.tables import Reach, wave_tables
from hullwave.solver.mesh import shapes
from hullwave.solver.mesh.panels import Mesh
from hullwave.solver.water import Water

QUAD = np.array([[0, 0, 0], [1.2, 0, 0], [1, 0.9, 0], [0.1, 0.7, 0]])
TRIANGLE = QUAD[[0, 1, 2, 2]]
SQUARE = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]]) / 2


def direct(points, mesh):
    """The integrals without the images."""
    points = np.atleast_2d(points).astype(float)
    return rankine_part(points, math.inf, 0.0, FlatPanels.of(mesh), slice(0, len(mesh)))


def gauss_points(corners, count):
    nodes, weights = np.polynomial.legendre.leggauss(count)
    u, v = (grid.reshape(-1, 1) for grid in np.meshgrid((nodes + 1) / 2, (nodes + 1) / 2))
    a, b, c, d = corners
    twist = a - b + c - d
    areas = np.linalg.norm(np.cross(b - a + twist * v, d - a + twist * u), axis=1)
    return a + (b - a) * u + (d - a) * v + twist * u * v, areas * np.outer(
        weights, weights
    ).ravel() / 4


@pytest.mark.parametrize("corners", [QUAD, TRIANGLE])
@given(seed=st.integers(0, 10**6), distance=st.floats(1.0, 30.0))
def test_against_gauss_quadrature(corners, seed, distance):
    turn, way = Rotation.random(2, random_state=seed).as_matrix()
    mesh = Mesh.of(corners @ turn)
    point = mesh.centers[0] + distance * way[0]
    nodes, weights = gauss_points(mesh.corners[0], 40)
    r = np.linalg.norm(point - nodes, axis=1)
    source, dipole = direct(point, mesh).ravel()
    assert source == pytest.approx(weights @ (1 / r), rel=1e-4)
    expected = weights @ ((point - nodes) @ mesh.normals[0] / r**3)
    assert dipole == pytest.approx(expected, abs=5e-4 * mesh.areas[0] / distance**2)


def test_a_square_seen_from_its_own_centre():
    source, dipole = direct([[0, 0, 0], [0, 0, 1e-7], [0, 0, -1e-7]], Mesh.of(SQUARE))[:, :, 0]
    np.testing.assert_allclose(source, 4 * math.asinh(1), rtol=1e-6)
    np.testing.assert_allclose(dipole, [0, 2 * np.pi, -2 * np.pi], rtol=1e-6)


def test_points_on_an_edge_and_on_a_corner():
    source = direct([[0.5, 0.5, 0], [0.5, 0, 0]], Mesh.of(SQUARE))[0, :, 0]
    half = math.asinh(2) + 2 * math.asinh(0.5)
    np.testing.assert_allclose(source, [2 * math.asinh(1), half])


def test_solid_angle_of_a_closed_body():
    ball = shapes.sphere(1.0, 0.2)
    angles = direct([[0.2, 0.1, 0.3], ball.centers[7], [1.5, 0, 0.2]], ball)[1].sum(axis=1)
    np.testing.assert_allclose(angles, [-4 * np.pi, -2 * np.pi, 0], atol=1e-4)


@pytest.mark.parametrize("omega", [0.1, 0.3, 1.0])
def test_the_correction_leaves_the_one_point_rule_a_higher_order_error(omega):
    """A sloping panel at the waterline, seen from a point just under the surface beside it."""
    panel = Mesh.of([[0, -0.5, 0], [-0.4, -0.5, -0.3], [-0.4, 0.5, -0.3], [0, 0.5, 0]])
    point, water = np.array([0.05, 0.3, -0.05]), Water()
    deep, normal = omega**2 / water.gravity, panel.normals[0]

    def value_and_slope(source, wave):
        level = source[:2] - point[:2]
        value, radial, _, up = wave(np.hypot(*level), point[2], source[2])
        return np.array([value, radial * level @ normal[:2] / np.hypot(*level) + up * normal[2]])

    nodes, weights = gauss_points(panel.corners[0], 30)
    exact = weights @ [
        value_and_slope(node, lambda *at: green_quadrature.deep_water(deep, *at)) for node in nodes
    ]
    tables = wave_tables(water, omega, Reach(2.0, 1.0, 0.01))
    one_point = panel.areas[0] * value_and_slope(
        panel.centers[0], lambda *at: tabulated(tables, *at)
    )
    correction = NearSurface.between(point[None], FlatPanels.of(panel), 1, 0.01).at(deep)[:, 0]
    share_left = np.abs(one_point + correction - exact) / np.abs(one_point - exact)
    assert (share_left < 5 * deep * panel.edge_lengths.max() + 0.01).all()
