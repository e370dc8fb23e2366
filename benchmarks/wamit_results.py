"""WAMIT's printed results, as far as the validation needs them.

All are nondimensional with a length scale of 1, and are returned for the time factor exp(-iωt).
"""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

_NUMBER = r"[-+]?\d*\.?\d+(?:E[-+]\d+)?"
_SECTIONS = {
    "ADDED-MASS": "coefficients",
    "HASKIND EXCITING": "haskind_force",
    "DIFFRACTION EXCITING": "excitation_force",
    "RESPONSE AMPLITUDE": "rao",
    "PRESSURE IN FLUID": "field_pressure",
    "VELOCITY VECTOR IN FLUID": "field_velocity",
    "DRIFT FORCES": None,
}


@dataclass
class Results:
    """values[quantity][ω][key]; a key is two modes, or a heading and a mode, counted from 0.

    rounded: the quantities whose phases were printed in whole degrees.
    """

    values: dict[str, dict[float, dict[tuple, complex]]] = field(
        default_factory=lambda: defaultdict(lambda: defaultdict(dict))
    )
    rounded: set[str] = field(default_factory=set)

    def add_coefficients(self, omega: float, numbers: list[float]) -> None:
        key = int(numbers[0]) - 1, int(numbers[1]) - 1
        for name, value in zip(("added_mass", "radiation_damping"), numbers[2:], strict=False):
            self.values[name][omega][key] = value


def read(*paths: Path) -> Results:
    """From .out files and numeric .1 and .3 files; a later file's values replace an earlier's."""
    results = Results()
    for path in paths:
        reader = {".1": _read_coefficients, ".3": _read_forces}.get(path.suffix, _read_out)
        reader(path.read_text(encoding="latin-1").splitlines(), results)
    return results


def _omega(period: float) -> float:
    return 0.0 if period < 0 else np.inf if period == 0 else float(f"{2 * np.pi / period:.6g}")


def _rows(lines: list[str]) -> list[list[float]]:
    return [[float(word) for word in line.split()] for line in lines if "WAMIT" not in line]


def _polar(modulus: float, degrees: float) -> complex:
    return complex(modulus * np.exp(-1j * np.radians(degrees)))


def _read_coefficients(lines: list[str], results: Results) -> None:
    for period, *numbers in _rows(lines):
        results.add_coefficients(_omega(period), numbers)


def _read_forces(lines: list[str], results: Results) -> None:
    for period, heading, mode, modulus, phase, *_ in _rows(lines):
        forces = results.values["excitation_force"][_omega(period)]
        forces[heading, int(mode) - 1] = _polar(modulus, phase)
    results.rounded.discard("excitation_force")


def _read_out(lines: list[str], results: Results) -> None:
    omega, heading, section, point = 0.0, 0.0, None, 0
    for line in lines:
        numbers = [float(word) for word in re.findall(_NUMBER, line)]
        if "Wave period" in line:
            omega = _omega(numbers[0] if numbers else -1 if "= infinite  " in line[:30] else 0)
        elif "Wave Heading" in line:
            heading, point = numbers[0], 0
        elif titles := [title for title in _SECTIONS if title in line]:
            section = _SECTIONS[titles[0]]
        elif section and re.fullmatch(rf"(\s+{_NUMBER})+\s*", line):
            if section == "coefficients":
                results.add_coefficients(omega, numbers)
                continue
            results.rounded.add(section)
            values = results.values[section][omega]
            if section.startswith("field"):
                for axis, pair in enumerate(np.reshape(numbers[3:], (-1, 2))):
                    values[heading, point, axis] = _polar(*pair)
                point += 1
            else:
                values[heading, int(numbers[0]) - 1] = _polar(*numbers[1:])
