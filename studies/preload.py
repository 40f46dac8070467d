"""What does preload buy? Stiffness, until the load lifts one side off. The plot goes to preload.png."""

import numpy as np
from matplotlib.figure import Figure

import fembearing as fb

figure = Figure(figsize=(9, 3.8), layout="constrained")
of_pair, of_block = figure.subplots(1, 2, sharex=True)
loads = np.linspace(0, 10e3, 81)
bearing = fb.Bearing(type="angular-contact", count=14, diameter="11 mm", pitch_diameter="60 mm", contact_angle="40 deg")

print(f"{'':18}{'pair of bearings':>26}{'guide block':>26}")
print(f"{'preload, N':18}" + f"{'N/µm':>12}{'lift-off, N':>14}" * 2)
for preload in (300, 1000, 2000, 3000):
    cases = {f"c{index}": {"axial": load} for index, load in enumerate(loads)}
    pair = fb.solve_bearing(fb.BearingModel(bearing=bearing, rows=(1, 1), preload=preload, cases=cases))
    # No stiffness is published for this block, so it comes from the contact model at each preload.
    block = [fb.solve_block({"catalogue": "ACG 25", "preload": preload}, vertical=load) for load in loads]
    row = f"{preload:<18}"
    for panel, states, lift_off in (
        (of_pair, pair.cases.values(), pair.lift_off[0]),
        (of_block, block, block[0].lift_off),
    ):
        stiffness = [1e-6 * state.stiffness[2, 2] for state in states]
        (line,) = panel.plot(1e-3 * loads, stiffness, label=f"{preload} N")
        panel.plot(1e-3 * lift_off, np.interp(lift_off, loads, stiffness), "o", color=line.get_color())
        row += f"{stiffness[0]:12.0f}{lift_off:14.0f}"
    print(row)

for panel, title in ((of_pair, "Angular-contact pair, axial"), (of_block, "ACG 25 block, vertical (estimate)")):
    panel.set(title=title, xlabel="load, kN (a dot marks lift-off)", ylabel="stiffness, N/µm", xlim=0, ylim=0)
    panel.grid(alpha=0.3)
of_pair.legend(title="preload", ncols=2, loc="lower right")
figure.savefig("preload.png", dpi=130)
