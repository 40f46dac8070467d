"""A gantry router: is the next kilogram better spent on the beam's wall, the side plates or the carriage?

The stiffness across the beam goes to gantry_map.png.
"""

import sys

import numpy as np

import fembearing as fb

model = fb.example("gantry")
quick = "--quick" in sys.argv
if quick:
    model = model.changed({f"bodies.{name}.mesh_size": "600 mm" for name in model.bodies})
gantry = model.bodies["gantry"]
ribs = [fb.Box(centre=(side * 0.485, y, 0.17), size=(0.03, 0.02, 0.3)) for side in (-1, 1) for y in (-0.11, 0.11)]
designs = {
    "as drawn": {},
    "beam wall of 15 mm": {"bodies.gantry.cut": [fb.Box(centre=(0, 0, 0.25), size=(0.9, 0.07, 0.11))]},
    "ribs on the side plates": {"bodies.gantry.add": [*gantry.add, *ribs]},
    "steel carriage": {"bodies.carriage.material": "steel"},
}
print(f"{'':26}{'kg':>6}{'x':>7}{'y':>7}{'z, N/µm':>9}{'first mode':>12}")
for label, changes in designs.items():
    result = fb.solve(model.changed(changes), modes=1)
    x, y, z = 1e-6 / np.diag(result.compliance["tool"])
    print(f"{label:26}{sum(result.mass.values()):6.1f}{x:7.2f}{y:7.2f}{z:9.2f}{result.frequencies[0]:9.0f} Hz")
fb.stroke_map(model, "x", count=3 if quick else 21).plot("gantry_map.png")
