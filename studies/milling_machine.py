"""A three-axis mill: which part gives way between tool and work, and where in the workspace is it softest?

The plots go to mill_map.png and mill_response.png.
"""

import sys

import fembearing as fb

model = fb.example("mill")
quick = "--quick" in sys.argv
if quick:
    model = model.changed({f"bodies.{name}.mesh_size": "600 mm" for name in model.bodies})

budget = fb.budget(model, modes=3)
for way, shares in budget.points["tool/work"].items():
    print(f"{way}: {1e-6 * budget.stiffness['tool/work'][way]:.1f} N/µm between tool and work")
    for each in shares[:3]:
        print(f"   {each.part:10} has {each.share:4.0%} of the compliance; twice as stiff, it gains {each.gain:.0%}")

mapped = fb.stroke_map(model, ["x", "z"], count=2 if quick else 7)
stiffness = 1e-6 * mapped.stiffness["tool/work"].reshape(-1, 3)
print("Over the x and z strokes:")
for way, least, most in zip("xyz", stiffness.min(axis=0), stiffness.max(axis=0), strict=True):
    print(f"   {way}: {least:.1f} to {most:.1f} N/µm")
mapped.plot("mill_map.png")

response = fb.response(model, up_to="150 Hz" if quick else "300 Hz")
for way, weakest in response.weakest["tool/work"].items():
    print(f"Lowest dynamic stiffness in {way}: {1e-6 * weakest.stiffness:.1f} N/µm at {weakest.frequency:.0f} Hz")
response.plot("mill_response.png")
