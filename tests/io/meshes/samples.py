import numpy as np

QUAD = [[0.0, 0.0, -1.5], [0.0, 2.25, -1.5], [3.5, 2.25, -1.5], [3.5, 0.0, -1.5]]
TRIANGLE = [[3.5, 0.0, -1.5], [3.5, 2.25, -1.5], [4.75, 0.0, -0.125], [4.75, 0.0, -0.125]]
PANELS = np.array([QUAD, TRIANGLE])
EXTENSIONS = ["gdf", "dat", "pnl", "bdf", "inp", "stl", "msh"]


def codes(drawing):
    return [notice.code for notice in drawing.notices]


def volume(mesh):
    """By the divergence theorem; faces in the planes through the origin may be absent."""
    return (mesh.centers * mesh.area_vectors).sum() / 3
