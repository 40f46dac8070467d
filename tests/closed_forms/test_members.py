"""Members and bonds against beam theory and against one conforming mesh."""

import numpy as np
import pytest
import skfem
from machines import DATA, assert_close, member, mm
from scipy.spatial.transform import Rotation

import fembearing as fb
from fembearing.components.bolts import frustum

E, G = 210e9, 210e9 / 2.6
BAR, TUBE = {"width": 0.02, "height": 0.03}, "RHS 60x40x3"
ANGLE = {"outline": [mm(0, 0), mm(40, 0), mm(40, 4), mm(4, 4), mm(4, 40), mm(0, 40)]}
TRIANGLE = {"outline": [mm(-15, -8), mm(15, -8), mm(0, 16), mm(-15, -8)]}


def cantilever(body, tip=(1, 0, 0), **point):
    return fb.Model(
        bodies={"b": {"material": "steel", **body}},
        joints={"root": fb.Joint(body="b", at=(0, 0, 0), clamp=True)},
        points={"tip": fb.Point(body="b", at=tip, **point)},
        cases={"twist": fb.Case(loads=[fb.Load(point="tip", moment=(1, 0, 0))])},
    )


def compliance(model):
    return fb.solve(model, modes=0).compliance["tip"]


def twist(model):
    return fb.solve(model, modes=0).cases["twist"].points["tip"].rotation[0]


def two_bars(step=0.0, first=BAR, second=BAR, **body):
    parts = {"a": member(first, (0, 0, 0), (400, 0, 0)), "b": member(second, (400 + step, 0, 0), (1000, 0, 0))}
    return cantilever({"parts": parts, **body})


def test_section_figures_against_closed_forms():
    bar, rod = fb.section_properties({"width": 0.01, "height": 0.02}), fb.section_properties({"diameter": 0.02})
    assert (bar.I_up, bar.torsion_constant, bar.shear_area_up) == pytest.approx(
        (2e-8 / 3, 0.2287 * 2e-8, 2e-4 / 1.2), 1e-3
    )
    assert (rod.torsion_constant, rod.shear_area_up) == pytest.approx((np.pi * 1e-8 / 2, 6 / 7 * np.pi * 1e-4), 1e-3)
    equilateral = fb.section_properties({"outline": [(0, 0), (1, 0), (0.5, 0.75**0.5)]})
    assert equilateral.torsion_constant == pytest.approx(3**0.5 / 80, 1e-3)
    assert equilateral.centroid == pytest.approx((0.5, 12**-0.5))


@pytest.mark.parametrize(
    "section",
    [
        BAR,
        TUBE,
        "CHS 48.3x3",
        "2020",
        TRIANGLE,
        BAR | {"corner_radius": 0.004},
        {"width": 0.03, "height": 0.04, "bore": 0.02},
    ],
    ids=str,
)
def test_a_member_is_a_timoshenko_beam(section):
    s = fb.section_properties(section)
    result = fb.solve(cantilever(member(section, (0, 0, 0), (1000, 0, 0)), clamp=True), modes=0)
    bending = [1 / (3 * E * i) + 1 / (G * a) for i, a in ((s.I_across, s.shear_area_across), (s.I_up, s.shear_area_up))]
    np.testing.assert_allclose(np.diag(result.compliance["tip"]), [1 / (E * s.area), *bending], rtol=0.005)
    # The clamps stop its ends from warping.
    assert 0.96 < result.cases["twist"].points["tip"].rotation[0] * G * s.torsion_constant < 1.003
    assert result.mass["b"] == pytest.approx(7850 * s.area)


def test_an_outline_lies_across_and_up_from_its_line():
    along_x = fb.solve(cantilever(member(ANGLE, (0, 0, 0), (1000, 0, 0))), rigid=True)
    np.testing.assert_allclose(along_x.centre_of_mass["b"], mm(500, 11.474, 11.474), atol=1e-6)
    upright = fb.Model(bodies={"b": member(BAR, (0, 0, 0), (0, 0, 10), material="steel")})
    inertia = np.diag(fb.solve(upright, rigid=True).inertia["b"])
    assert inertia[1] / inertia[0] == pytest.approx((30**2 + 100) / (20**2 + 100))


def test_a_frame_is_the_same_in_any_direction():
    def frame(turn):
        def at(*place):
            return 1e3 * turn.apply(mm(*place))

        up = tuple(turn.apply((0, 1, 0)))
        parts = {
            "post": member("SHS 40x3", at(0, 0, 0), at(0, 0, 300), up=up),
            "arm": member(BAR, at(20.3, 0, 250), at(300, 0, 250), up=up),
        }
        return compliance(cantilever({"parts": parts}, tip=at(300, 0, 250) / 1e3))

    turn = Rotation.random(random_state=3)
    assert_close(turn.as_matrix().T @ frame(turn) @ turn.as_matrix(), frame(Rotation.identity()), 5e-3)


def test_an_open_end_distorts_and_an_end_plate_or_a_clamp_stops_that():
    ideal, tube = 1 / (G * fb.section_properties(TUBE).torsion_constant), member(TUBE, (0, 0, 0), (1000, 0, 0))
    assert twist(cantilever(tube)) > 1.1 * ideal
    assert twist(cantilever(tube | {"end_plates": (0, 0.005)})) == pytest.approx(ideal, 0.01)
    assert twist(cantilever(tube, clamp=True)) == pytest.approx(ideal, 0.005)


@pytest.mark.parametrize("step", [0, 0.5, -0.2, -30])
def test_a_bar_in_two_parts_is_one_bar(step):
    whole, model = compliance(cantilever(member(BAR, (0, 0, 0), (1000, 0, 0)))), two_bars(step)
    result = fb.solve(model, modes=0)
    assert_close(result.compliance["tip"] / np.diag(whole), np.eye(3), 2e-3)
    mass = 7850 * 6e-4 * (1 - max(step, 0) / 1e3)
    assert (result.mass["b"], fb.solve(model, rigid=True).mass["b"]) == pytest.approx((mass, mass), 1e-4)
    (bond,) = result.bonds
    assert bond.parts == ("b.a", "b.b")
    assert (bond.gap, bond.overlap) == pytest.approx((max(step, 0) / 1e3, 6e-7 * max(-step, 0)))
    assert result.budget["tip"]["x"]["b.a"] == pytest.approx(0.4, 0.08 if step < -1 else 0.01)


def test_bricks_tetrahedra_and_a_member_of_three_materials_in_series():
    lines = np.linspace(0.3, 0.6, 7), np.linspace(-0.01, 0.01, 3), np.linspace(-0.015, 0.015, 3)
    parts = {
        "member": member(BAR, (0, 0, 0), (300, 0, 0)),
        "mesh": {"mesh": skfem.MeshTet.init_tensor(*lines), "material": "aluminium"},
        "box": {"add": {"centre": (0.8, 0, 0), "size": (0.4, 0.02, 0.03)}, "material": "cast iron"},
    }
    model = cantilever({"parts": parts}, patch={"centre": (1, 0, 0), "size": (0, 0.02, 0.03)})
    axial = (0.3 / 210e9 + 0.3 / 69e9 + 0.4 / 110e9) / 6e-4
    bending = (0.657 / 210e9 + 0.279 / 69e9 + 0.064 / 110e9) / (3 * 0.02 * 0.03**3 / 12)
    np.testing.assert_allclose(np.diag(compliance(model))[::2], (axial, bending), rtol=0.006)


def test_three_overlapping_members_weigh_and_bend_as_their_union():
    ends = {"x": (300, 0, 200), "y": (0, 200, 200), "z": (0, 0, 0)}
    parts = {name: member({"width": 0.04, "height": 0.04}, end, (0, 0, 200)) for name, end in ends.items()}
    boxes = [((150, 0, 200), (300, 40, 40)), ((0, 100, 200), (40, 200, 40)), ((0, 0, 100), (40, 40, 200))]
    boxes = [{"centre": mm(*centre), "size": mm(*size)} for centre, size in boxes]
    changes = {
        "joints.root.size": (0.04, 0.04, 0),
        "points.tip.patch": {"centre": (0.3, 0, 0.2), "size": (0, 0.04, 0.04)},
    }
    bonded, union = (
        cantilever(body, tip=(0.3, 0, 0.2)).changed(changes) for body in ({"parts": parts}, {"add": boxes})
    )
    assert_close(*(fb.solve(model, rigid=True).inertia["b"] for model in (bonded, union)), 1e-9)
    np.testing.assert_allclose(np.diag(compliance(bonded)), np.diag(compliance(union)), rtol=0.02)


def test_an_insert_takes_the_place_of_its_host():
    parts = {"host": member({"width": 0.06, "height": 0.06}, (0, 0, 0), (1000, 0, 0), material="epoxy granite")}
    model = cantilever({"parts": parts | {"bar": member(BAR, (0, 0, 0), (1000, 0, 0))}}, clamp=True)
    model = model.changed(
        {"joints.root.size": (0, 0.06, 0.06), "points.tip.patch": {"centre": (1, 0, 0), "size": (0, 0.06, 0.06)}}
    )
    result = fb.solve(model, modes=0)
    assert result.mass["b"] == pytest.approx(2300 * 30e-4 + 7850 * 6e-4, 1e-3)
    assert 1 / result.compliance["tip"][0, 0] == pytest.approx(40e9 * 30e-4 + E * 6e-4, 0.005)


def test_a_stepped_shaft_and_a_shaft_in_a_bore():
    thick, thin = {"diameter": 0.04, "bore": 0.01}, {"diameter": 0.03, "bore": 0.01}
    polar = [np.pi * (d**4 - 0.01**4) / 32 for d in (0.04, 0.03)]
    assert twist(two_bars(0, thick, thin)) == pytest.approx((0.4 / polar[0] + 0.6 / polar[1]) / G, 0.01)
    parts = {"sleeve": member({"diameter": 0.04, "bore": 0.03}, (0, 0, 0), (1000, 0, 0), up=(0, 1, 3))}
    model = cantilever({"parts": parts | {"shaft": member(thin, (0, 0, 0), (1000, 0, 0))}})
    result = fb.solve(model.changed({"joints.root.size": (0, 0.05, 0.05)}), modes=0)
    assert (result.bonds[0].overlap, result.bonds[0].area) == pytest.approx((0, np.pi * 0.03), 0.01)
    assert result.compliance["tip"][2, 2] == pytest.approx(2 / (3 * E * polar[0]), 0.02)


def test_a_bond_with_a_stiffness_is_a_bed_of_springs():
    model = two_bars(bonds=[{"parts": ("a", "b"), "stiffness": 1e11, "shear_stiffness": 2e9}])
    added = np.diag(compliance(model) - compliance(two_bars()))
    tilt = [0.6**2 / (1e11 * moment) for moment in (0.03 * 0.02**3 / 12, 0.02 * 0.03**3 / 12)]
    np.testing.assert_allclose(added, [1 / (1e11 * 6e-4), *(np.array(tilt) + 1 / (2e9 * 6e-4))], rtol=0.005)
    budget = fb.budget(model, modes=1)
    (share,) = (each for each in budget.points["tip"]["z"] if each.part == "b.a/b")
    assert share.share == pytest.approx(added[2] / compliance(model)[2, 2], 0.005)


def test_a_bolted_face():
    assert frustum(207e9, 0.01, 0.02) == pytest.approx(3503e6, 1e-3)  # A worked problem of Shigley's.
    result = fb.solve(
        two_bars(bonds=[{"parts": ("a", "b"), "bolts": {"count": 2, "diameter": 0.01, "grip": 0.04}}]), modes=0
    )
    each = 3503e6 * 210 / 207 / 2 + 207e9 * np.pi * 0.01**2 / 4 / 0.04
    assert result.bonds[0].stiffness * 6e-4 == pytest.approx(2 * each, 1e-3)
    assert result.bonds[0].estimated and any("bolted" in note and "estimate" in note for note in result.notes)


def test_a_bought_spindles_nose_is_six_springs():
    rods = {"diameter": 0.04}, {"diameter": 0.04}
    nose = {"parts": ("a", "b"), "nose_stiffness": 2e6, "axial_stiffness": 5e6, "tilt_stiffness": 4e5}
    added = compliance(two_bars(0, *rods, bonds=[nose])) - compliance(two_bars(0, *rods))
    np.testing.assert_allclose(np.diag(added), [1 / 5e6, *[1 / 2e6 + 0.6**2 / 4e5] * 2], rtol=0.01)


def test_the_gain_from_doubling_a_part_is_that_of_a_new_solution():
    parts = {"low": member(BAR, (0, 0, 0), (1000, 0, 0)), "high": member(BAR, (0, 0, 30), (600, 0, 30))}
    model = cantilever({"parts": parts}).changed({"joints.root.size": (0, 0.02, 0.09)})
    budget, before = fb.budget(model, modes=2), fb.solve(model, modes=2)
    after = fb.solve(model.changed({"bodies.b.parts.high.material": {"catalogue": "steel", "modulus": 2 * E}}), modes=2)
    gains = [
        {each.part: each.gain for each in ranked}["b.high"] for ranked in (budget.points["tip"]["z"], *budget.modes)
    ]
    expected = before.compliance["tip"][2, 2] / after.compliance["tip"][2, 2], *after.frequencies / before.frequencies
    np.testing.assert_allclose(gains, np.array(expected) - 1, rtol=0.03)


def test_each_part_damps_with_its_own_material():
    lossy = {"catalogue": "steel", "loss_factor": 0.1}
    model = two_bars().changed({"bodies.b.parts.a.material": lossy, "damping_ratio": 0.0})
    slow = fb.response(model, frequencies=[1e-3]).compliance["tip"][0, 0, 0]
    assert slow * E * 6e-4 == pytest.approx(0.4 / (1 + 0.1j) + 0.6, 3e-3)


@pytest.mark.parametrize("diameter", [0.0304, 0.031])
def test_a_rod_that_is_a_little_too_thick_fills_its_tube(diameter):
    tube, rod = {"diameter": 0.04, "bore": 0.03}, {"diameter": diameter}
    parts = {name: member(each, (0, 0, 0), (1000, 0, 0)) for name, each in (("tube", tube), ("rod", rod))}
    result = fb.solve(cantilever({"parts": parts}), modes=0)
    assert result.compliance["tip"][2, 2] == pytest.approx(64 / (3 * E * np.pi * 0.04**4), 0.03)
    assert result.mass["b"] == pytest.approx(7850 * np.pi * 0.02**2, 0.01)


def test_a_gap_that_holds_a_thin_part_is_not_bridged():
    model = two_bars(0.5)
    assert any("across gaps of up to 0.5 mm" in note for note in fb.solve(model, modes=0).notes)
    pad = member(BAR, (400, 0, 0), (400.5, 0, 0), material={"modulus": 1e7, "poisson": 0.01, "density": 1100})
    result = fb.solve(model.changed({"bodies.b.parts.pad": pad}), modes=0)
    # Each bond's penalty gives way like 1 % of the one cell across the pad.
    assert result.compliance["tip"][0, 0] == pytest.approx((1.02 * 5e-4 / 1e7 + 1 / E) / 6e-4, 0.005)
    assert len(result.bonds) == 2


def test_a_tube_in_inches_says_so():
    assert fb.section_properties("CHS 2x1/8 in").area == pytest.approx(np.pi * (1 - 0.875**2) * 0.0254**2, 1e-3)
    with pytest.raises(fb.InputError, match="look like inches"):
        fb.section_properties("RHS 2x1x0.125")


@pytest.mark.parametrize(
    ("side", "skin", "core"), [(40, 210e9, 210e9), (40, 3e9, 210e9), (40, 210e9, 30e9), (60, 70e9, 210e9)]
)
def test_a_tube_drawn_through_a_bar_bends_as_the_composite_section(side, skin, core, tmp_path):
    sections = {
        "tube": {"width": 0.04, "height": 0.04, "wall": 0.002},
        "bar": {"width": side / 1e3, "height": side / 1e3},
    }
    materials = [fb.Material(modulus=modulus, poisson=0.3, density=modulus / 2.7e7) for modulus in (skin, core)]
    parts = {
        name: member(s, (0, 0, 0), (1000, 0, 0), material=m)
        for (name, s), m in zip(sections.items(), materials, strict=True)
    }
    result = fb.solve(model := cantilever({"parts": parts}), modes=0)
    rigidity = core * (side / 1e3) ** 4 / 12 + (skin - core) * (0.04**4 - 0.036**4) / 12
    assert result.compliance["tip"][2, 2] == pytest.approx(1 / (3 * rigidity), 0.02)
    if skin == core:
        assert_close(fb.solve(model, modes=0, solver="scikit-fem").compliance["tip"], result.compliance["tip"], 1e-6)
        result.export(tmp_path / "deck.inp")
        assert "weakened evenly" in (tmp_path / "deck.inp").read_text()


@pytest.mark.parametrize(
    ("skin", "proud"),
    [({"diameter": 0.04, "bore": 0.038}, 0.01), ({"diameter": 0.04, "bore": 0.038}, 3), ({"diameter": 0.04}, 0)],
)
def test_a_clamp_holds_a_round_skin_with_its_soft_core(skin, proud):
    soft = fb.Material(modulus=3e9, poisson=0.3, density=1200)
    core = member({"diameter": 0.038}, (-proud, 0, 0), (1000, 0, 0), material=soft)
    model = cantilever({"parts": {"skin": member(skin, (0, 0, 0), (1000, 0, 0)), "core": core}})
    rigidity = np.pi / 64 * (E * 0.04**4 - (E - 3e9) * 0.038**4)
    assert compliance(model)[2, 2] == pytest.approx(1 / (3 * rigidity), 0.03)


def test_bars_that_only_the_ground_joins_bend_each_by_itself():
    parts = {name: member(BAR, (0, y, 0), (1000, y, 0)) for name, y in (("a", 0), ("b", 200))}
    model = cantilever({"parts": parts})
    with pytest.raises(fb.InputError, match="clamp it and the rest to the ground"):
        compliance(model)
    both = model.changed({"joints.root.at": [(0, 0, 0), (0, 0.2, 0)]})
    result, alone = fb.solve(both, modes=4), fb.solve(cantilever({"parts": {"a": parts["a"]}}), modes=2)
    assert_close(result.compliance["tip"], alone.compliance["tip"], 1e-5)
    assert result.frequencies == pytest.approx(alone.frequencies.repeat(2), rel=1e-5)
    assert np.abs(result.cases["twist"].links["root.2"].moment).max() < 1e-4


def test_a_length_is_swept_with_its_point(run, tmp_path):
    model = cantilever(member(BAR, (0, 0, 0), (1000, 0, 0)))
    short, long = fb.sweep(model, {"bodies.b.end[0]=points.tip.at[0]": [0.8, 1.6]}, modes=0).designs
    assert long["compliance"]["tip"][2][2] == pytest.approx(8 * short["compliance"]["tip"][2][2], rel=0.01)
    left = fb.solve(model.changed({"bodies.b.end[0]": 0.8}), modes=0)
    assert "tip lies 200 mm beyond the end of b, on a rigid arm." in left.notes
    status, output, _ = run(
        "sweep", DATA / "table.toml", "--rigid", "--vary", "points.tool.at[0]=points.tool.at[1]=5,9"
    )
    assert status == 0 and "Sweep of 2 designs" in output


def test_what_a_frame_s_answer_rests_on_is_noted():
    def notes(model):
        return " ".join(fb.solve(model, modes=0).notes)

    chord = member({"width": 0.06, "height": 0.04, "wall": 0.002}, (0, 0, 0), (300, 0, 0))
    for width, is_noted in ((0.03, True), (0.06, False)):
        post = member({"width": width, "height": 0.04, "wall": 0.002}, (150, 0, 20), (150, 0, 100))
        assert (
            "within a thin wall" in notes(cantilever({"parts": {"c": chord, "p": post}}, (0.15, 0, 0.1)))
        ) == is_noted
    assert "leans a little" in notes(cantilever(member(BAR, (0, 0, 0), (0, 30, 1000)), (0, 0.03, 1)))
    bolted = two_bars(bonds=[{"parts": ("a", "b"), "bolts": {"count": 20, "diameter": 0.012}}])
    assert "more section than its face" in notes(bolted)
