"""Capytaine's side of the race: `python capytaine_run.py MESH.gdf DEPTH COUNT OUT.npz`.

It runs in an environment of its own, with its default solver and the mesh's symmetry.
"""

import sys

import capytaine as cpt
import numpy as np
import xarray as xr

mesh_path, depth, count, out = sys.argv[1:]
cpt.set_logging("ERROR")
hull, _lid = cpt.load_mesh(mesh_path, file_format="gdf").extract_lid()
body = cpt.FloatingBody(hull, dofs=cpt.rigid_body_dofs(rotation_center=(0, 0, 0)))
problems = xr.Dataset(
    coords={
        "omega": np.linspace(0.3, 2.0, int(count)),
        "wave_direction": np.radians(np.linspace(0, 180, 13)),
        "radiating_dof": list(body.dofs),
        "water_depth": float(depth),
        "rho": 1025.0,
        "g": 9.80665,
    }
)
results = cpt.BEMSolver().fill_dataset(problems, body, hydrostatics=False, progress_bar=False)
matrix = "omega", "influenced_dof", "radiating_dof"
np.savez(
    out,
    added_mass=results.added_mass.transpose(*matrix),
    radiation_damping=results.radiation_damping.transpose(*matrix),
)
