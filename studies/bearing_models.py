"""When does it matter whether a block is one spring, four springs or a solid?

One spring leaves the table hinged on each block. Four springs and a solid resist its bending too, which counts for
more the thinner the table is.
"""

import sys

import fembearing as fb

quick = "--quick" in sys.argv
print("Vertical stiffness at the tool in N/µm, and the second frequency in Hz")
print(f"{'plate':8}{'one-spring':>18}{'four-springs':>18}{'solid':>18}")
for thickness in (0.03,) if quick else (0.015, 0.03, 0.06, 0.12):
    model = fb.example("table").changed(
        {
            "bodies.table": fb.plate(0.6, 0.4, thickness, mesh_size=0.2 if quick else None),
            "points.tool.patch.centre[2]": thickness,
            "points.tool.at[2]": thickness + 0.1,
        }
    )
    results = [fb.solve(model, bearings=bearings) for bearings in ("one-spring", "four-springs", "solid")]
    cells = (f"{1e-6 / result.compliance['tool'][2, 2]:11.1f}{result.frequencies[1]:7.0f}" for result in results)
    print(f"{1e3 * thickness:4.0f} mm " + "".join(cells))
