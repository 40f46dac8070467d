"""How much of the rigid model's stiffness do real castings keep, and how hard do they work?

The table and the carriage are STEP files with cores, fillets and bolt holes. This needs the extra [step].
"""

import sys
from pathlib import Path

import numpy as np

import fembearing as fb

quick = "--quick" in sys.argv
for name in ("carriage",) if quick else ("table", "carriage"):
    model = fb.load(Path(__file__).parent.parent / "meshes" / f"cast_{name}.toml")
    if quick:
        model = model.changed({f"bodies.{name}.mesh_size": "90 mm"})
    rigid, cast = fb.solve(model, rigid=True), fb.solve(model)
    print(f"{model.name}: {cast.mass[name]:.1f} kg, {cast.meshes[name].unknowns} unknowns")
    for label, result in (("rigid", rigid), ("cast iron", cast)):
        x, y, z = 1e-6 / np.diag(result.compliance["tool"])
        print(f"  {label:10} x {x:4.0f}, y {y:4.0f}, z {z:4.0f} N/µm; second mode {result.frequencies[1]:4.0f} Hz")
    print(f"  highest stress while cutting: {1e-6 * cast.to_meshio().point_data['von_mises_cutting'].max():.1f} MPa")
