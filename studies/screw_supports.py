"""A triplex of angular-contact ball bearings, or a pair of tapered rollers, at each end of a ballscrew?

The bearings and the measurements are those of D. H. Smith's thesis (MIT, 1994), and so are the units.
The plot goes to screw_supports.png.
"""

import numpy as np
from matplotlib.figure import Figure

import fembearing as fb

LB, INCH = 4.4482216152605, 0.0254
STEEL = fb.Material(modulus="30e6 psi", poisson=0.3, density="7850 kg/m^3")
BALL = fb.Bearing(
    type="ball", count=18, diameter="0.34375 in", pitch_diameter="2.168732 in", clearance="0.015646 in",
    inner_groove_radius="0.17875 in", outer_groove_radius="0.182188 in", material=STEEL,
)  # fmt: skip
# Timken's factor G1 is not printed. This value gives the 10.67 in lb that the thesis computes from it at 1500 lb.
TAPERED = fb.Bearing(
    type="tapered", count=16, diameter="0.33 in", length="0.49 in", pitch_diameter="2.1 in",
    contact_angle="30.8 deg", roller_angle="4 deg", g1=51.7, material=STEEL,
)  # fmt: skip
MEASURED_STIFFNESS = {
    "ball": {250: 2.730, 500: 2.833, 1000: 3.063, 2000: 3.659, 3000: 4.542},
    "tapered": {1500: 3.60},
}
MEASURED_TORQUE = {"ball": {2040: 2.9}, "tapered": {1500: 14.0}}  # Peaks at start-up, at the working preload.


def running(bearing: fb.Bearing, thrusts: np.ndarray, **mounting: object) -> tuple[np.ndarray, np.ndarray]:
    """Axial stiffness in 10⁶ lb/in and torque in in·lb, at rapid traverse."""
    cases = {f"c{index}": {"axial": thrust * LB, "speed": "1450 rpm"} for index, thrust in enumerate(thrusts)}
    model = fb.BearingModel(bearing=bearing, cases=cases, service={"viscosity": "27 cSt"}, **mounting)
    solved = fb.solve_bearing(model).cases.values()
    return np.array([(1e-6 * case.stiffness[2, 2] * INCH / LB, case.torque / LB / INCH) for case in solved]).T


figure = Figure(figsize=(9, 3.8), layout="constrained")
panels = figure.subplots(1, 2)
thrusts = np.linspace(100, 3000, 30)
print(f"{'Set, 1500 lb preload':22}{'10⁶ lb/in':>10}{'in lb':>8}{'measured in lb':>16}")
for colour, (name, bearing, rows) in zip(
    ("C0", "C1"), (("ball", BALL, (2, 1)), ("tapered", TAPERED, (1, 1))), strict=True
):
    for panel, theory, measured in zip(
        panels, running(bearing, thrusts), (MEASURED_STIFFNESS, MEASURED_TORQUE), strict=True
    ):
        panel.plot(thrusts, theory, colour, label=f"{name}, theory")
        panel.plot(list(measured[name]), list(measured[name].values()), f"{colour}o", label=f"{name}, measured")
    (stiffness,), (torque,) = running(bearing, np.zeros(1), rows=rows, preload=1500 * LB)
    measured_torque = sum(rows) * sum(MEASURED_TORQUE[name].values())
    print(f"{sum(rows)} rows, {name:14}{stiffness:10.2f}{torque:8.1f}{measured_torque:16.1f}")
for panel, label in zip(panels, ("axial stiffness, 10⁶ lb/in", "torque, in lb"), strict=True):
    panel.set(xlabel="thrust on one row, lb", ylabel=label, xlim=0, ylim=0)
    panel.grid(alpha=0.3)
panels[0].legend(loc="lower right")
figure.savefig("screw_supports.png", dpi=130)
print("The ball bearing's static rating is an estimate. Measured torques are one row's start-up peak, times the rows.")
