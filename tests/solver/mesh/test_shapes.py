import numpy as np
import pytest

from hullwave.solver.mesh import shapes
from hullwave.solver.mesh.quality import volume_integrals
from hullwave.solver.notices import InputError
from tests.solver.mesh.drawings import assert_symmetric, codes, prepared

STEPPED = [[3, 4], [3, -7], [6, -7], [6, -10]]
SHAPES = {
    "box": (lambda size: shapes.box(10, 6, 3, size, freeboard=2), 300),
    "cylinder": (lambda size: shapes.cylinder(5, 10, size), 250 * np.pi),
    "moonpool": (lambda size: shapes.cylinder(5, 10, size, 1, inner_radius=2), 231 * np.pi),
    "sphere": (lambda size: shapes.sphere(3, size), 36 * np.pi),
    "oblate": (lambda size: shapes.ellipsoid([6, 6, 2], size), 96 * np.pi),
    "long in x": (lambda size: shapes.ellipsoid([9, 1, 2], size), 24 * np.pi),
    "long in y": (lambda size: shapes.ellipsoid([2, 9, 1], size), 24 * np.pi),
    "stepped": (lambda size: shapes.column(STEPPED, size), 207 * np.pi),
    "cone": (lambda size: shapes.column([[4, 1], [0, -5]], size), 32 * np.pi),
}
every_shape = pytest.mark.parametrize(("make", "volume"), SHAPES.values(), ids=SHAPES)


@every_shape
@pytest.mark.parametrize("size", [0.7, 50.0])
def test_closed_with_the_true_volume(make, volume, size):
    mesh = make(size)
    np.testing.assert_allclose(volume_integrals(mesh), volume, rtol=1e-9)
    np.testing.assert_allclose(mesh.area_vectors.sum(axis=0), 0, atol=1e-9)


@every_shape
def test_symmetric_with_no_panel_across_a_plane_or_the_waterline(make, volume):
    mesh = make(0.7)
    assert_symmetric(mesh, 0)
    assert_symmetric(mesh, 1)
    assert (mesh.corners.min(axis=1) * mesh.corners.max(axis=1) >= 0).all()


@every_shape
def test_longest_edge_is_about_the_panel_size(make, volume):
    assert 0.4 < make(0.5).edge_lengths.max() < 0.52


@every_shape
@pytest.mark.parametrize("z", [0.0, -0.4, -20.0])
def test_needs_no_repair(make, volume, z):
    hull = prepared(make(0.7), position=(0, 0, z), keep_lid=False)
    assert codes(hull) <= {"clipped", "slender_panels"}
    assert len(hull.lid) == 0


def test_a_coarse_circle_keeps_sixteen_sides():
    assert len(prepared(shapes.cylinder(1, 1, 100.0)).waterline) == 16


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: shapes.box(100, 100, 10, 1e-3), "larger panel_size"),
        (lambda: shapes.sphere(1, 1e-30), "larger panel_size"),
        (lambda: shapes.cylinder(1, 1e12, 1), "larger panel_size"),
        (lambda: shapes.box(1, -1, 1, 1), "width"),
        (lambda: shapes.box(1, 1, 1, 1, freeboard=-1), "freeboard"),
        (lambda: shapes.sphere(np.nan, 1), "radius"),
        (lambda: shapes.cylinder(1, 1, 0), "panel_size"),
        (lambda: shapes.cylinder(1, 1, 1, inner_radius=1), "inner_radius"),
        (lambda: shapes.ellipsoid([1, 2], 1), "three lengths"),
        (lambda: shapes.ellipsoid([1, 2, np.inf], 1), "panel"),
        (lambda: shapes.column(STEPPED[::-1], 1), "top down"),
        (lambda: shapes.column([[1, 0], [1]], 1), "two or more"),
        (lambda: shapes.column([[1, 0], [0, -1], [1, -2]], 1), "axis"),
    ],
)
def test_bad_sizes_are_refused(make, words):
    with pytest.raises(InputError, match=words):
        make()
