"""Which block for a milling table, and what does a larger one buy once the table's own flexibility counts?"""

import sys

import fembearing as fb

model = fb.example("table")
if "--quick" in sys.argv:
    model = model.changed({"bodies.table.mesh_size": "150 mm"})
needs = {"life": "20000 h", "safety": 4, "stiffness": "115 N/um", "frequency": "220 Hz"}
print("Wanted:", ", ".join(f"{name} {value}" for name, value in needs.items()), end="\n\n")
print("With a rigid table, as a vendor's calculator has it.")
print(fb.select(model, series="HSR", rigid=True, **needs), end="\n\n")
print("With the steel table.")
print(fb.select(model, series="HSR", bearings="four-springs", **needs))
