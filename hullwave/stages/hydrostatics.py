"""The groups that need no solve: `hydrostatics` and `mesh`."""

from typing import Any

import numpy as np

from hullwave.io.store.contents import Group, Variable
from hullwave.solver.mesh.panels import Mesh
from hullwave.solver.model import Model

MATRIX = ("influenced_dof", "radiating_dof")
MASS, DAMPING, STIFFNESS = "kg, kg m, kg m2", "kg/s, kg m/s, kg m2/s", "N/m, N, N m"


def dof_coordinates(model: Model) -> dict[str, Variable]:
    names = {"influenced_dof": "mode acted on", "radiating_dof": "mode that moves", "dof": "mode"}
    return {name: Variable((name,), "1", text, model.dofs) for name, text in names.items()}


AXIS = {"axis": Variable(("axis",), "1", "axis", ["x", "y", "z"])}


def groups(model: Model) -> dict[str, Group]:
    return {"hydrostatics": _hydrostatics(model), "mesh": _mesh(model)}


def _hydrostatics(model: Model) -> Group:
    def each(units: str, description: str, values: list[Any]) -> Variable:
        return Variable(("body", "axis")[: np.ndim(values)], units, description, values)

    bodies = model.bodies
    floats = [body.displacement for body in bodies]
    return Group(
        dof_coordinates(model)
        | AXIS
        | {
            "body": each("1", "body", [body.name for body in bodies]),
            "position": each(
                "m", "origin of the body's axes", [body.pose.position for body in bodies]
            ),
            "yaw": each(
                "degree", "turn of the body's axes", [np.degrees(body.pose.yaw) for body in bodies]
            ),
            "rotation_center": each("m", "in body axes", [body.rotation_center for body in bodies]),
            "volume": each("m3", "displaced volume", [one.volume for one in floats]),
            "center_of_buoyancy": each("m", "in body axes", [one.center for one in floats]),
            "waterplane_area": each(
                "m2", "waterplane area", [one.waterplane[0, 0] for one in floats]
            ),
            "wetted_area": each(
                "m2", "wetted area", [body.hull.wetted.areas.sum() for body in bodies]
            ),
            "mass": each("kg", "mass", [body.mass.mass for body in bodies]),
            "center_of_mass": each("m", "in body axes", [body.mass.center for body in bodies]),
            "mass_matrix": Variable(MATRIX, MASS, "mass matrix", model.mass_matrix),
            "stiffness": Variable(MATRIX, STIFFNESS, "of buoyancy and weight", model.stiffness),
            "buoyancy_stiffness": Variable(
                MATRIX, STIFFNESS, "of buoyancy alone", model.buoyancy_stiffness
            ),
            "extra_stiffness": Variable(MATRIX, STIFFNESS, "as given", model.extra_stiffness),
            "extra_damping": Variable(MATRIX, DAMPING, "as given", model.extra_damping),
            "fixed": Variable(("dof",), "1", "1 if held when motions are solved", ~model.free),
        }
    )


def _mesh(model: Model) -> Group:
    hull, lids = model.layout.hull, [body.lid.mesh for body in model.bodies]
    owners = np.repeat(np.arange(len(model.bodies)), [len(mesh) for mesh in model.wetted])
    vector = ("panel", "axis")
    variables = AXIS | {
        "corners": Variable(("panel", "corner", "axis"), "m", "in global axes", hull.corners),
        "center": Variable(vector, "m", "centroid, where pressures act", hull.centers),
        "normal": Variable(vector, "1", "into the water", hull.normals),
        "area": Variable(("panel",), "m2", "area", hull.areas),
        "body_index": Variable(("panel",), "1", "position of its body, from 0", owners),
        "number": Variable(("panel",), "1", "number in the mesh file", hull.numbers),
    }
    if len(lid := Mesh.join(lids)):
        dimensions = ("lid_panel", "corner", "axis")
        variables["lid_corners"] = Variable(dimensions, "m", "in global axes", lid.corners)
    return Group(variables, {"symmetry_planes": model.layout.symmetry.order // 2})
