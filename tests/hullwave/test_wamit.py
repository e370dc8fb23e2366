"""A sample of the comparison with WAMIT; `python -m benchmarks.validate` does all of it."""

import pytest

from benchmarks.wamit_cases import RUNS, compare
from tests.cases import notices, solve

EVERY = {"ellipsoid": 28, "cylinder, 3 m of water": 30, "RM3, heave": 25, "VolturnUS-S": 13}


def worst(curves):
    assert curves
    return max(curve.printed for curve in curves)


@pytest.mark.parametrize(
    "name", [*EVERY, "test01, cylinder", "test05, two bodies", "test05a, turned"]
)
def test_coefficients_and_forces_within_one_percent_and_motions_within_two(name, reference):
    curves = compare(RUNS[name], reference, EVERY.get(name, 1)).curves
    for quantity in {"added_mass", "radiation_damping", "excitation_force", "haskind_force"} & set(
        curves
    ):
        assert worst(curves[quantity]) < 0.01, quantity
    if "rao" in curves:
        assert worst(curves["rao_by_haskind"]) < 0.02


def test_forces_and_motions_under_a_generated_lid(reference):
    """Its added mass depends on the lid, and docs/validation.md gives that difference."""
    curves = compare(RUNS["test02, generated lid"], reference).curves
    assert worst(curves["excitation_force"]) < 0.01 and worst(curves["radiation_damping"]) < 0.01
    assert worst(curves["rao_by_haskind"]) < 0.02


def test_the_irregular_frequency_of_test01_is_caught(reference):
    body = {"mesh": str(reference / "wamit_std_cylinder" / "test01.gdf"), "lid": False}
    assert "6.264 rad/s" in notices(solve(body, omega=[3.1316, 6.2642]))["haskind_mismatch"]


def test_hydrostatics_of_the_ellipsoid(reference):
    body = {
        "mesh": str(reference / "ellipsoid_deep" / "ellipsoid.gdf"),
        "center_of_mass": [0, 0, 0],
    }
    statics = solve(body, omega=None, water={"density": 1.0, "gravity": 1.0})["hydrostatics"]
    rows = [
        line.split()
        for line in (reference / "ellipsoid_deep" / "ellipsoid.hst").read_text().splitlines()[1:]
    ]
    for i, j, value in rows:
        assert statics.stiffness[int(i) - 1, int(j) - 1] == pytest.approx(float(value), 0.01, 1e-3)
