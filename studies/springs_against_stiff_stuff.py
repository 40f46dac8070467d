"""How stiff must a table be before the rigid-body model is right?

The bearings stay as they are while the table's modulus is multiplied up from steel's to that of "stiff stuff".
"""

import sys

import numpy as np

import fembearing as fb

model = fb.example("table")
if "--quick" in sys.argv:
    model = model.changed({"bodies.table.mesh_size": "200 mm"})


def deflection(**options):
    return 1e6 * fb.solve(model, modes=0, **options).cases["cutting"].points["tool"].displacement


rigid = deflection(rigid=True)
print("Deflection of the tool, µm      x       y       z   against rigid")
print(f"{'rigid body':26}" + "".join(f"{value:8.3f}" for value in rigid))
for factor in (1, 10, 100, 10_000):
    found = deflection(stiffen=factor)
    excess = np.linalg.norm(found) / np.linalg.norm(rigid) - 1
    print(f"{f'steel × {factor}':26}" + "".join(f"{value:8.3f}" for value in found) + f"{excess:+14.1%}")
