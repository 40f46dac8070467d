"""Members, bonds, rails and shafts."""

import numpy as np
from machines import DATA, member, mm

import fembearing as fb
from validation import Check

RIGID = 1e13
RAIL, PORTAL = (18.027, 9.388), (10.445, 3.2124, 22.665)
"""From `conforming`, on its finer grids. The coarser ones give up to 0.9 % more."""


def stiffness(model, point, **options):
    return 1e-6 / np.diag(fb.solve(model, modes=0, **options).compliance[point])


def deep_beam():
    """NAFEMS FV5: modes of a deep beam.

    10 m long and 2 m square, as one member, simply supported over its end faces. The references are those of
    Timoshenko's beam theory, from which a solid this deep differs a little.
    """
    material = fb.Material(modulus=200e9, poisson=0.3, density=8000)
    body = fb.Body(section={"width": 2, "height": 2}, start=(0, 0, 0), end=(10, 0, 0), material=material)
    joints = {
        "left": fb.Joint(body="beam", at=(0, 0, 0), stiffness=(1e15,) * 3, moment_stiffness=(1e15, 0, 0)),
        "right": fb.Joint(body="beam", at=(10, 0, 0), stiffness=(0, 1e15, 1e15)),
    }
    ours = fb.solve(fb.Model(bodies={"beam": body}, joints=joints), modes=7).frequencies
    for index, reference in enumerate((42.650, 42.650, 71.20, 125.00, 148.15, 148.15, 213.61)):
        yield Check(f"mode {index + 1}, Hz", reference, ours[index], 0.02, "a solid, not a beam")


def t_slot_outline():
    quarter = [(9 + np.cos(angle), 9 + np.sin(angle)) for angle in np.linspace(0, np.pi / 2, 4)]
    slot = [(3, 10), (3, 8), (6, 8), (6, 7), (3, 4)]
    side = np.array([*quarter, *slot, *((-x, y) for x, y in reversed(slot))]) @ (1, 1j)
    # A polygon of the bore's area.
    bore = 2.1 * np.sqrt(np.pi / 8 / np.sin(np.pi / 8)) * np.exp(2j * np.pi * np.arange(16) / 16)
    outline = np.concatenate([side * 1j**turn for turn in range(4)])
    return fb.Section(outline=[mm(p.real, p.imag) for p in outline], holes=[[mm(p.real, p.imag) for p in bore]])


def sections():
    """Sections.

    Cold-formed tubes against the tables of EN 10219. Their shear areas, and a 20 × 20 T-slot outline, against a
    separate section program. A named profile is fitted to its row, and its twist is then measured on a 2 m member.
    """
    rows = {
        "RHS 60x40x3": (541, 25.38, 13.44, 29.28, 310.3, 169.1),
        "RHS 40x20x3": (301, 5.21, 1.68, 4.57, 205.9, 70.6),
        "T-slot outline": (181.3, 0.7392, None, 0.0805, 48.3, None),
    }
    figures = {"area": 6, "I_up": 8, "I_across": 8, "torsion_constant": 8, "shear_area_up": 6, "shear_area_across": 6}
    for name, references in rows.items():
        found = fb.section_properties(name if "RHS" in name else t_slot_outline())
        for (figure, power), reference in zip(figures.items(), references, strict=True):
            if reference:
                label = f"{name}: {figure}, {'mm²' if power == 6 else 'cm⁴'}"
                yield Check(label, reference, 10**power * getattr(found, figure), 0.005 if "RHS" in name else 0.01)
    model = fb.Model(
        bodies={"bar": member("item 8 80x40", (0, 0, 0), (2000, 0, 0), material="aluminium")},
        joints={"end": fb.Joint(body="bar", at=(0, 0, 0), clamp=True)},
        points={"tip": fb.Point(body="bar", at=(2, 0, 0), clamp=True)},
        cases={"twist": fb.Case(loads=[fb.Load(point="tip", moment=(1, 0, 0))])},
    )
    result = fb.solve(model, modes=0)
    strong = 1e8 * 2**3 / (3 * 69e9 * result.compliance["tip"][2, 2])
    torsion = 1e8 * 2 / (69e9 / 2.66 * result.cases["twist"].points["tip"].rotation[0])
    yield Check("item 8 80x40: I from its deflection, cm⁴", 101.19, strong, 0.01, calibration=True)
    yield Check("item 8 80x40: J from its twist, cm⁴", 18.83, torsion, 0.03, "clamps stop warping", calibration=True)


def rotor():
    """A rotor at rest.

    Example 5.9.1 of Friswell, Penny, Garvey and Lees, *Dynamics of Rotating Machines*: a 1.5 m shaft with two rigid
    discs, on bearings of 1 N/µm. The references are for beam elements.
    """
    steel, points = fb.Material(modulus=211e9, poisson=211 / 81.2 / 2 - 1, density=7810), {}
    for place, diameter in ((0.5, 0.28), (1.0, 0.35)):
        mass = 7810 * np.pi / 4 * (diameter**2 - 0.05**2) * 0.07
        polar = mass * (diameter**2 + 0.05**2) / 8
        inertia = (polar, *[polar / 2 + mass * 0.07**2 / 12] * 2)
        points[f"disc at {place}"] = fb.Point(body="shaft", at=(place, 0, 0), mass=mass, inertia=inertia)
    model = fb.Model(
        bodies={"shaft": member({"diameter": 0.05}, (0, 0, 0), (1500, 0, 0), material=steel)},
        joints={"bearings": fb.Joint(body="shaft", at=[(0, 0, 0), (1.5, 0, 0)], stiffness=(0, 1e6, 1e6))},
        points=points,
    )
    ours = [mode.frequency for mode in fb.solve(model, modes=10).modes if mode.frequency]
    bending = [first for first, second in zip(ours, ours[1:], strict=False) if second < 1.001 * first]  # noqa: RUF007
    for index, reference in enumerate((13.792, 43.658, 114.08)):
        yield Check(f"bending pair {index + 1}, Hz", reference, bending[index], 0.02, "a solid, not a beam")


def spindle_model(span):
    bearings = {"front": (0, (RIGID, 500e6, 500e6)), "rear": (-span, (0, 250e6, 250e6))}
    return fb.Model(
        bodies={
            "shaft": member({"diameter": 0.08, "bore": 0.04}, (-1e3 * span - 30, 0, 0), (100, 0, 0), material="steel")
        },
        joints={name: fb.Joint(body="shaft", at=(x, 0, 0), stiffness=k) for name, (x, k) in bearings.items()},
        points={"nose": fb.Point(body="shaft", at=(0.1, 0, 0))},
    )


def spindle_nose():
    """A spindle's nose.

    A hollow shaft of 80 and 40 mm overhangs by 100 mm, on bearings of 500 and 250 N/µm that lie 300 mm apart. The
    reference is the closed form for a Timoshenko beam on point springs. Here each bearing acts over 40 mm of the shaft.
    """
    spans = np.array([0.28, 0.3, 0.35])
    ours = [stiffness(spindle_model(span), "nose")[2] for span in spans]
    yield Check("stiffness, N/µm", 123.85, ours[1], 0.03, "a wide bearing shears the shaft less than a point does")
    curve = np.polyfit(1e3 * spans, ours, 2)
    yield Check("best span, mm", 314.7, -curve[1] / curve[0] / 2, 0.03, "the optimum is flat")


def conforming_models():
    """Bonded meshes against conforming ones.

    The references are CalculiX's, on graded grids of 20-node bricks that `tests/validation/conforming.py` makes
    without the package. A steel rail of 20 × 15 mm lies on an aluminium tube of 80 × 40 × 3 mm, clamped over 600 mm,
    and is loaded through a block. A portal of 50 × 3 mm steel tubes, 550 by 400 mm, is loaded on its beam.
    """
    block = {
        "length": 0.06,
        "width": 0.044,
        "height": 0.024,
        "rail_width": 0.02,
        "rail_depth": 0.009,
        "rail_height": 0.015,
    }
    block |= {f"{way}_stiffness": 1e12 for way in ("vertical", "lateral")}
    block |= {f"{way}_stiffness": 1e10 for way in ("roll", "pitch", "yaw")}
    tube = member({"width": 0.08, "height": 0.04, "wall": 0.003}, (-300, 0, -20), (300, 0, -20), material="aluminium")
    guide = fb.Guide(at=[mm(0, 0, 30)], block=block, rail=mm(-280, 280))
    drive = fb.Drive(at=mm(0, 0, 30), stiffness=1e8, fixed_patch={"centre": mm(300, 0, -20), "size": mm(0, 80, 40)})
    model = fb.Model(
        bodies={"tube": tube, "head": fb.Body(mass=1, centre=mm(0, 0, 40), inertia=(1e-3,) * 3)},
        axes={"x": fb.Axis(moving="head", fixed="tube", travel="x", normal="z", guide=guide, drive=drive)},
        joints={"ends": fb.Joint(body="tube", at=[mm(-300, 0, -20), mm(300, 0, -20)], clamp=True)},
        points={"top": fb.Point(body="head", at=mm(0, 0, 15))},
    )
    for way, reference, ours in zip("yz", RAIL, stiffness(model, "top")[1:], strict=True):
        yield Check(f"rail on a tube: stiffness in {way}, N/µm", reference, ours, 0.03)

    square = {"width": 0.05, "height": 0.05, "wall": 0.003}
    parts = {f"column at {x}": member(square, (x, 0, 0), (x, 0, 400)) for x in (-250, 250)}
    model = fb.Model(
        bodies={
            "portal": fb.Body(material="steel", parts=parts | {"beam": member(square, (-225, 0, 375), (225, 0, 375))})
        },
        joints={"feet": fb.Joint(body="portal", at=[mm(-250, 0, 0), mm(250, 0, 0)], clamp=True)},
        points={
            "top": fb.Point(body="portal", at=mm(0, 0, 400), patch={"centre": mm(0, 0, 400), "size": mm(50, 50, 0)})
        },
    )
    for way, reference, ours in zip("xyz", PORTAL, stiffness(model, "top"), strict=True):
        yield Check(f"portal: stiffness in {way}, N/µm", reference, ours, 0.03)


def light_axes():
    """A printer's axis, and a bed on rods.

    `tests/data/machines/printer_axis.toml` against the transformed section of its beam and rail, in bending alone: as
    a tube of 20 × 1.65 mm, and as the 2020 profile that it is. One end slides; held at both, below its neutral axis,
    the beam is 1.7 times as stiff. `three_bushings.toml` against two clamped 8 mm rods of 350 mm under point loads:
    with one bushing in the middle of each, and with its three.
    """
    profile, shear = fb.load(DATA / "machines" / "printer_axis.toml"), "shear and the block give way too"
    tube = profile.changed({"bodies.beam.section": {"width": 0.02, "height": 0.02, "wall": 0.00165}})
    bare = tube.changed({"axes.x.guide.rails": False})
    for name, reference, model in (("tube, no rail", 0.246, bare), ("tube", 0.92, tube), ("profile", 1.047, profile)):
        yield Check(f"printer axis, {name}, N/µm", reference, stiffness(model, "block")[2], 0.06, shear)
    three = fb.load(DATA / "machines" / "three_bushings.toml")
    # The machine's own bushing, so that the catalogue's estimate of the balls has no part in this.
    way = {"type": "ball-bushing", "diameter": 0.0016, "count": 8, "circuits": 4, "radius": 0.004}
    three = three.changed({"axes.y.guide.block": {"catalogue": "LM8UU", "way": way, "preload": 2}})
    two = three.changed({"axes.y.guide.at": [mm(-85, 0, 0), mm(85, 0, 0)]})
    yield Check("two bushings, N/µm", 0.38, stiffness(two, "nozzle")[2], 0.05, "the balls give way too")
    yield Check("three bushings, N/µm", 0.416, stiffness(three, "nozzle")[2], 0.05, "a bushing resists the rod's slope")


CASES = [deep_beam, sections, rotor, spindle_nose, conforming_models, light_axes]
