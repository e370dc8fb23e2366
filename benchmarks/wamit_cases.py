"""WAMIT's runs in the reference data as Hullwave cases, and the differences between the two."""

import math
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import hullwave
from benchmarks import wamit_results
from hullwave.io.case.file import case_of
from hullwave.job import prepare
from hullwave.solver.checks import resolved_frequency

# A curve this far below its neighbours is zero by symmetry, and holds only rounding.
NULL = 1e-3
_FREE = {"center_of_mass": [0, 0, 0], "radii_of_gyration": [1, 1, 1]}
_SEMI = "first_order/IEA-15-240-RWT-UMaineSemi"


@dataclass(frozen=True)
class Run:
    """modes: those to compare, counted from 0, if not all.

    highest: a frequency to stay below, besides the one that the panels resolve.
    """

    folder: str
    results: list[str]
    bodies: list[dict[str, Any]]
    gravity: float = 9.80665
    depth: float = math.inf
    field_points: list[list[float]] = field(default_factory=list)
    modes: tuple[int, ...] | None = None
    highest: float = math.inf


RUNS = {
    "ellipsoid": Run(
        "ellipsoid_deep", ["ellipsoid.1", "ellipsoid.3"], [{"mesh": "ellipsoid.gdf"}], 9.81
    ),
    "cylinder, 3 m of water": Run(
        "cylinder_3m_three_codes/wamit", ["cyl.out", "cyl.3"], [{"mesh": "cyl.gdf"}], 9.81, 3.0
    ),
    "RM3, heave": Run(
        "rm3_two_body/wamit",
        ["rm3.1", "rm3.3"],
        [
            {"mesh": "float.gdf", "position": [0, 0, -0.72]},
            {"mesh": "spar.gdf", "position": [0, 0, -21.29]},
        ],
        9.81,
        modes=(2, 8),
    ),
    "VolturnUS-S": Run(
        "volturnus_semi",
        [f"{_SEMI}_1stOrder.out.wamit"],
        [{"mesh": "first_order/wamit_inputs_1stOrder/IEA-15-240-RWT.gdf"}],
        depth=200.0,
    ),
    "test01, cylinder": Run(
        "wamit_std_cylinder",
        ["out/test01.out"],
        [{"mesh": "test01.gdf", "lid": False, **_FREE}],
        highest=6.0,  # its third period is an irregular frequency, which test02 removes
        field_points=[[1.5, 0, 0], [1.5, 0, -0.5]],
    ),
    "test02, generated lid": Run(
        "wamit_std_cylinder",
        ["out/test02.out"],
        [{"mesh": "test02.gdf", "lid": True, **_FREE}],
        field_points=[[1.5, 0, 0], [1.5, 0, -0.5]],
    ),
    "test03, finite depth": Run(
        "wamit_std_cylinder_depth_drift",
        ["out/test03.out"],
        [
            {
                "mesh": "test03.gdf",
                "lid": False,
                "position": [0, 0, -0.515],
                "center_of_mass": [0, 0, 0],
                "radii_of_gyration": [0.742, 0.742, 1.0],
            }
        ],
        depth=7.14,
    ),
    "test05, two bodies": Run(
        "wamit_std_cylinder_spheroid",
        ["out/test05.out"],
        [
            {"mesh": "test05c.gdf", "lid": False, "position": [1.25, 0, 0], **_FREE},
            {"mesh": "test05s.gdf", "lid": False, "position": [-0.5, 0, 0], "yaw": 90, **_FREE},
        ],
        field_points=[[0, 0, 0]],
    ),
    "test05a, turned": Run(
        "wamit_std_cylinder_spheroid",
        ["out/test05a.out"],
        [
            {"mesh": "test05c.gdf", "lid": False, "position": [0, 1.25, 0], **_FREE},
            {"mesh": "test05s.gdf", "lid": False, "position": [0, -0.5, 0], **_FREE},
        ],
        field_points=[[0, 0, 0]],
    ),
}


class Difference(NamedTuple):
    """Shares of a curve's peak: as printed, and beyond what rounding the phase can explain."""

    printed: float
    beyond_rounding: float
    key: tuple
    omega: float


class Comparison(NamedTuple):
    omegas: list[float]
    curves: dict[str, list[Difference]]


def compare(run: Run, reference: Path, every: int = 1) -> Comparison:
    """At every `every`-th of WAMIT's frequencies that has six panels to a wavelength."""
    folder = reference / run.folder
    theirs = wamit_results.read(*(folder / name for name in run.results))
    bodies = [
        body | {"name": f"body{number}", "mesh": str(folder / body["mesh"])}
        for number, body in enumerate(run.bodies, 1)
    ]
    case = {"water": {"depth": run.depth, "gravity": run.gravity, "density": 1.0}, "body": bodies}
    model = prepare(case_of(case)).model
    highest = min(resolved_frequency(body.hull.wetted, model.water) for body in model.bodies)
    known = sorted({omega for by_omega in theirs.values.values() for omega in by_omega})
    omegas = [omega for omega in known if omega <= min(highest, run.highest)][::every] + [
        math.inf
    ] * (math.inf in known)
    forces = theirs.values.get("excitation_force") or theirs.values["rao"]
    headings = sorted({key[0] for values in forces.values() for key in values})
    case |= {"waves": {"omega": omegas, "heading": headings}}
    ours = _solved(case | {"output": {"field_points": run.field_points}})
    if "rao" in theirs.values:
        theirs.values["rao_by_haskind"] = theirs.values["rao"]
        theirs.rounded.add("rao_by_haskind")
    curves = {}
    for name, values in theirs.values.items():
        mine = _nondimensional(ours, name, run.gravity)
        curves[name] = list(_differences(mine, values, run, rounded=name in theirs.rounded))
    return Comparison(omegas, curves)


def _solved(case: dict[str, Any]) -> Any:
    """With motions by either force, since WAMIT's standard runs take Haskind's."""
    with tempfile.TemporaryDirectory() as folder:
        result = Path(folder) / "result.h5"
        first = hullwave.run(case, result, quiet=True)["hydro"].to_dataset().load()
        second = hullwave.run(case | {"solver": {"rao_force": "haskind"}}, result, quiet=True)
        return first.assign(rao_by_haskind=second["hydro"].rao.load())


def _nondimensional(hydro: Any, name: str, gravity: float) -> Any:
    """WAMIT's velocity is the gradient of a potential that is scaled by igA/ω."""
    omega = hydro.omega.where((hydro.omega > 0) & np.isfinite(hydro.omega), 1.0)
    scales = {
        "added_mass": 1,
        "rao": 1,
        "rao_by_haskind": 1,
        "radiation_damping": omega,
        "field_velocity": -1j * gravity / omega,
    }
    values = hydro[name] / scales.get(name, gravity)
    return values.expand_dims("axis", -1) if name == "field_pressure" else values


def _differences(
    ours: Any, theirs: dict[float, dict[tuple, complex]], run: Run, rounded: bool
) -> Iterator[Difference]:
    omegas = ours.omega.values.tolist()
    headings = ours.heading.values.tolist() if "heading" in ours.dims else []
    rows = [row for row, omega in enumerate(omegas) if omega in theirs]
    by_heading, mine = "heading" in ours.dims, ours.values[rows]
    expected = np.zeros_like(mine)
    for line, row in enumerate(rows):
        for key, value in theirs[omegas[row]].items():
            expected[line][(headings.index(key[0]), *key[1:]) if by_heading else key] = value
    slack = np.radians(0.5) * rounded
    turn = np.clip(np.angle(mine * expected.conj()), -slack, slack)
    errors = np.abs([mine - expected, mine - expected * np.exp(1j * turn)])
    peaks = np.abs(expected).max(axis=0)
    for key in zip(*np.nonzero(_significant(peaks, by_heading)), strict=True):
        if run.modes is None or set(key[by_heading:]) <= set(run.modes):
            printed, beyond = errors[(..., *key)] / peaks[key]
            yield Difference(
                printed.max(), beyond.max(), tuple(map(int, key)), omegas[rows[beyond.argmax()]]
            )


def _significant(peaks: np.ndarray, by_heading: bool) -> np.ndarray:
    """Forces and motions against the same mode at other headings, and against the largest of
    all; couplings against their two diagonal terms."""
    if by_heading:
        return (peaks > 10 * NULL * peaks.max(axis=0)) & (peaks > NULL * peaks.max())
    diagonal = np.diag(peaks)
    alive = diagonal > NULL**2 * diagonal.max()
    return np.outer(alive, alive) & (peaks > 10 * NULL * np.sqrt(np.outer(diagonal, diagonal)))
