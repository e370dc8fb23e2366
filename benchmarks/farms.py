"""Very large cases."""

import math
import random
from pathlib import Path

import tomli_w


def farm(count: int, panel_size: float = 0.75, seed: int = 0) -> dict:
    """Cylinders of about 1,000 panels, no two alike: radius about 5 m, about 45 m apart."""
    chance, columns, bodies = random.Random(seed), math.ceil(math.sqrt(count)), []
    for number in range(count):
        radius, draft = chance.uniform(4.5, 5.5), chance.uniform(7.5, 8.5)
        mesh = {"shape": "cylinder", "radius": radius, "draft": draft * radius / 5}
        place = [45 * index + chance.uniform(-3, 3) for index in divmod(number, columns)]
        bodies.append(
            {
                "name": f"buoy{number + 1}",
                "mesh": mesh | {"panel_size": panel_size * radius / 5},
                "position": [*place, 0.0],
                "center_of_mass": [0.0, 0.0, -5.0],
                "radii_of_gyration": [3.5, 3.5, 3.5],
            }
        )
    return {
        "water": {"depth": 60.0},
        "waves": {"omega": [0.8], "heading": [0.0, 30.0]},
        "body": bodies,
    }


def pontoon(panel_size: float) -> dict:
    """A box of 300 by 100 by 10 m, in the same water and waves."""
    mesh = {"shape": "box", "length": 300, "width": 100, "draft": 10, "panel_size": panel_size}
    return farm(0) | {"body": [{"name": "pontoon", "mesh": mesh, "lid": False, "fixed": True}]}


def write(case: dict, path: Path, **solver: object) -> Path:
    path.write_text(tomli_w.dumps(case | {"solver": solver}))
    return path
