"""What solve prints, and the words that it uses."""

import re
from types import SimpleNamespace

import numpy as np
import pytest
from machines import driven, stack

import fembearing as fb
from fembearing.analysis.part_groups import group_of
from fembearing.analysis.sizing.rows import at_least
from fembearing.formats.model_file import example_path
from fembearing.view.callouts import label_places
from fembearing.view.notes import merged, warnings_and_routine
from fembearing.view.sizing import shortest_life_words

SLANTED = [(x, y, -y) for x in (-0.1, 0.1) for y in (-0.1, 0.1)]


def test_the_mill_fits_a_screen_and_the_rest_is_there_on_request(run):
    brief, full = (run("solve", example_path("mill"), "--rigid", *more)[1] for more in ([], ["--full"]))
    assert len(brief.splitlines()) <= 45 and max(map(len, brief.splitlines())) <= 110
    places = [brief.index(words) for words in ("Stiffness", "What gives way at tool/work", "z blocks", "Modes", "Note")]
    assert places == sorted(places)
    assert all(words in full and words not in brief for words in ("Bodies", "feet.4", "Screws", "shaft turning"))
    assert full.strip() == str(fb.solve(fb.example("mill"), rigid=True).in_full())


def test_modes_that_were_asked_for_are_all_listed():
    assert "\n     9  " in str(fb.solve(fb.example("mill"), rigid=True, modes=9))


def test_a_warning_is_printed_and_comes_before_the_routine_notes():
    text = str(fb.solve(fb.example("mill").changed({"cases.cutting.loads[0].force": (1e7, 0, 0)}), rigid=True, modes=0))
    assert text.index("beyond linear theory") < text.index("taken as locked")


def test_only_notes_that_differ_in_names_alone_are_merged():
    notes = ["x.drive: it is 5 N.", "Axis x: soft.", "y.drive: it is 5 N.", "z.drive: it is 6 N.", "Axis y: soft."]
    assert merged(notes * 2) == ["x.drive, y.drive: it is 5 N.", "Axes x, y: soft.", "z.drive: it is 6 N."]
    assert warnings_and_routine(["a: the motor is taken as locked.", "New {0}."])[0] == ["New {0}."]


@pytest.mark.parametrize(
    ("gravity", "names"),
    [
        ("-z", {"axial", "lateral", "bounce", "roll", "pitch", "yaw"}),
        ("z", {"axial", "lateral", "bounce", "roll", "pitch", "yaw"}),
        ("-x", {"axial", "lateral", "along z", "about x", "pitch", "about z"}),
        ("-y", {"axial", "along y", "along z", "roll", "about y", "about z"}),
    ],
    ids=["table", "ceiling", "upright", "wall"],
)
def test_a_mode_has_a_vehicle_s_name_only_where_gravity_agrees(gravity, names):
    modes = fb.solve(driven(10, gravity=gravity, stiffness=1e8)).modes
    assert {mode.name for mode in modes} == names
    assert {next(iter(mode.shares)) for mode in modes} == {"axial", "lateral", "bounce", "roll", "pitch", "yaw"}


def test_a_slanting_axis_does_not_bounce():
    modes = fb.solve(driven(10, stiffness=1e8).changed({"axes.x.normal": (0, 1, 1), "axes.x.guide.at": SLANTED})).modes
    assert {"along the normal", "along the cross direction", "roll"} < {mode.name for mode in modes}


def on_feet(stiffness):
    feet = {"body": "base", "at": [(x, y, -0.05) for x in (-0.2, 0.2) for y in (-0.2, 0.2)], "stiffness": stiffness}
    base = {"mass": 1, "centre": (0, 0, -0.03), "inertia": (0.01, 0.01, 0.02)}
    return driven(50, stiffness=1e7).changed({"bodies.base": base, "axes.x.fixed": "base", "joints.feet": feet})


def test_a_mode_of_the_feet_is_not_blamed_on_the_drive():
    soft, stiff = (fb.solve(on_feet(each)).modes[0] for each in ((2e5, 1e9, 1e9), (1e9, 1e9, 1e9)))
    assert soft.frequency == pytest.approx(np.sqrt(1 / (1 / 8e5 + 1 / 1e7) / 51) / (2 * np.pi), rel=0.01)
    assert soft.name.endswith(" axial (on feet)") and stiff.name.endswith(" axial")


def test_a_mode_of_the_feet_is_not_blamed_on_the_joint_of_what_rides_on_them():
    seat = {"body": "load", "to": "base", "at": (0, 0, 0), "stiffness": [1e9] * 3, "moment_stiffness": [1e7] * 3}
    load = {"mass": 900, "centre": (0, 0, 0), "inertia": (9, 9, 9)}
    model = on_feet((2e5, 1e9, 1e9)).changed({"bodies.load": load, "joints.seat": seat})
    assert fb.solve(model).modes[0].name == "load along x (on feet)"
    on_soft_seat = model.changed({"joints.seat.stiffness": (1e4, 1e9, 1e9)})
    assert fb.solve(on_soft_seat).modes[0].name == "load along x"


def test_the_position_and_the_masses_at_points_are_stated():
    model = driven(50, stroke=(-0.1, 0.3), stiffness=1e7).changed({"axes.x.position": 0.22, "points.p.mass": 8})
    text = str(fb.solve(model))
    assert "N/µm (axis x at 220 mm)" in text and "50.00 kg and 8 kg at points" in text


def test_the_shortest_life_is_that_which_ends_first():
    def life(part, distance, hours):
        return [at_least(part, "life", distance, 1, "m"), at_least(part, "running life", 3600 * hours, 1, "s")]

    rows = [
        *life("z.block1", 1e6, 5e5),
        *life("x.drive", 6e6, 9000),
        at_least("x.drive", "supports' life", 4e6, 1, "m"),
    ]
    words = shortest_life_words(SimpleNamespace(checks=rows, failed=[]))
    assert words == "The shortest life is 4000 km (x.drive, supports' life), or 6000 h of running."


def test_a_whole_drive_is_offered_where_it_beats_every_single_change(tmp_path):
    model = driven(50, screw={"catalogue": "SFU1605", "ends": (0.3, -0.3), "support": "BK12"})
    fb.report(model, tmp_path / "r.html")
    assert "All parts of a drive together would gain more: x drive +100 % in x." in (tmp_path / "r.html").read_text()
    fb.report(driven(50, stiffness=1e7), tmp_path / "r.html")
    assert "All parts" not in (tmp_path / "r.html").read_text()


def test_default_patches_are_one_warning_and_each_is_there_in_full(tmp_path):
    points = {name: {"body": "saddle", "at": (x, 0, 0.06)} for name, x in (("a", 0.3), ("b", -0.3))}
    result = fb.solve(model := stack().changed({"points": points, "cases": {}}), modes=0)
    each = [note for note in result.notes if "has no patch" in note]
    assert len(each) > 1 and " ".join(str(result).split()).count("a default patch") == 1
    fb.report(model, tmp_path / "r.html")
    for text in (" ".join(str(result.in_full()).split()), (tmp_path / "r.html").read_text()):
        assert all(note in text for note in each)


def test_a_point_that_is_free_one_way_keeps_its_other_stiffnesses():
    held = on_feet((2e7, 3e7, 5e7))
    held = held.changed({"points.p": {"body": held.axes["x"].moving, "at": (0, 0, 0.1)}})
    result, expected = fb.solve(held.changed({"axes.x.drive": None})), 1 / np.diag(fb.solve(held).compliance["p"])
    assert result.compliance["p"] is None
    assert result.partial_stiffness["p"] == pytest.approx({"y": expected[1], "z": expected[2]})
    assert str(result).split("\n  p ")[1].split()[:2] == ["free", f"{1e-6 * expected[1]:.4g}"]


def test_parts_of_other_stock_are_not_grouped_for_their_names():
    def plate(level, height=0.01, material="steel"):
        section = {"width": 0.06, "height": height}
        return {"section": section, "start": (0, 0, level), "end": (0.2, 0, level), "material": material}

    parts = {"plate1": plate(0), "plate2": plate(1, 0.04), "plate3": plate(2), "plate4": plate(3, material="aluminium")}
    model = fb.Model(bodies={"b": {"parts": parts}})
    pair = "b.plate1 (and 1 like it)"
    assert [group_of(f"b.{name}", model) for name in parts] == [pair, "b.plate2", pair, "b.plate4"]


def test_a_motor_is_said_to_turn():
    mode = fb.solve(fb.example("belt-axis"), rigid=True, modes=3).modes[2]
    assert (mode.name, next(iter(mode.shares))) == ("x.drive.motor turning", "x.drive.motor about x")


@pytest.mark.parametrize(
    ("example", "groups"),
    [
        ("mill", {"z.block3": "z blocks", "x.rail1": "x rails", "feet.2": "feet", "bolts": "bolts", "bed": "bed"}),
        ("mill", {"y.drive.twist": "y screw shaft", "y.drive.shaft": "y screw shaft", "y.drive.nut": "y nut"}),
        ("tube-router", {"gantry.left foot": "gantry.foot (2 parts)", "carriage.top": "carriage.top"}),
        ("tube-router", {"y.drive2": "y drives", "x.drive": "x drive"}),
        ("spindle", {"front": "front bearing", "shaft.front": "shaft.front"}),
    ],
)
def test_like_parts_are_grouped(example, groups):
    model = fb.example(example)
    assert {label: group_of(label, model) for label in groups} == groups


def test_a_group_s_gain_is_that_of_doubling_all_of_it():
    rail = {"rail_width": 0.02, "rail_height": 0.02, "length": 0.05, "width": 0.04, "height": 0.03}
    block = rail | {"vertical_stiffness": 2e7, "lateral_stiffness": 1e7}
    guide = {"block": block, "at": [(x, y, 0.03) for x in (-0.1, 0.1) for y in (-0.04, 0.04)]}

    def bar(y):
        return {"add": [{"centre": (0, y, -0.01), "size": (0.5, 0.04, 0.02)}]}

    steel = {"modulus": 2e11, "poisson": 0.3, "density": 7850}
    parts = {"left bar": bar(-0.04), "web": bar(0), "right bar": bar(0.04)}
    model = fb.Model(
        bodies={"bed": {"material": steel, "parts": parts, "mesh_size": 0.2}, "c": {"mass": 5, "centre": (0, 0, 0)}},
        joints={"foot": {"body": "bed", "at": (-0.25, 0, -0.01), "size": (0, 0.12, 0.02), "clamp": True}},
        axes={
            "x": {"moving": "c", "fixed": "bed", "travel": "x", "normal": "z", "guide": guide | {"rails": False}}
            | {"drive": {"at": (0, 0, 0), "stiffness": 1e8}}
        },
        points={"p": {"body": "c", "at": (0.15, 0.02, 0.1)}},
    )
    doubled = {
        "x blocks": {"axes.x.guide.block": rail | {"vertical_stiffness": 4e7, "lateral_stiffness": 2e7}},
        "bed.bar (2 parts)": {
            f"bodies.bed.parts.{side} bar.material": steel | {"modulus": 4e11} for side in ("left", "right")
        },
    }
    budget = fb.budget(model, modes=0)
    for group, changes in doubled.items():
        after = fb.solve(model.changed(changes), modes=0).compliance["p"].diagonal()
        for axis, compliance in zip("xyz", after, strict=True):
            found = next(each for each in budget.groups["p"][axis] if each.part == group)
            assert found.gain == pytest.approx(1 / compliance / budget.stiffness["p"][axis] - 1, rel=0.01)
            assert found.gain >= (1 - 1e-6) * found.share / (2 - found.share)  # What solve prints as the least gain.
    assert sum(each.share for each in budget.groups["p"]["z"]) == pytest.approx(1)


def test_labels_keep_clear_of_the_machine_and_of_each_other():
    machine = np.array([(x, y) for x in (250.0, 550.0) for y in (200.0, 500.0)])
    anchors, sizes = np.random.default_rng(0).uniform(machine[0], machine[-1], (20, 2)), np.tile([70.0, 18.0], (20, 1))
    places = label_places(anchors, sizes, machine, np.array([[0.0, 0.0], [800.0, 700.0]]))
    assert (np.abs(places - (400, 350)) >= 150 + sizes / 2).any(axis=1).all()
    assert (np.abs(places[:, None] - places) < sizes).all(axis=2).sum() == len(places)


def test_a_point_that_is_free_one_way_has_a_budget_in_the_others(tmp_path):
    held = on_feet((2e7, 3e7, 5e7))
    held = held.changed({"points.p": {"body": held.axes["x"].moving, "at": (0, 0, 0.1)}})
    free = held.changed({"axes.x.drive": None})
    result, budget = fb.solve(free), fb.budget(free)
    assert "p" not in result.budget and list(result.partial_budget["p"]) == ["y", "z"]
    feet = sum(share for part, share in result.partial_budget["p"]["z"].items() if part.startswith("feet"))
    assert feet == pytest.approx(result.partial_stiffness["p"]["z"] / 2e8)
    gains = {each.part: each.gain for each in budget.groups["p"]["z"]}
    assert gains["feet"] == pytest.approx(1 / (1 - feet / 2) - 1)
    assert "What gives way at p" in str(result) and "p in z" in str(budget)
    fb.report(free, tmp_path / "page.html")
    assert "The changes that would gain most" in (tmp_path / "page.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("changes", "group"),
    [
        ({"axes.x.drive.stiffness": None, "axes.x.drive.motor": {"peak_force": 900}}, "x motor (taken as rigid)"),
        ({"axes.x.drive.stiffness": 1e15}, "x drive (taken as rigid)"),
        ({"joints.feet.stiffness": None, "joints.feet.clamp": True, "points.p.body": "base"}, "feet (taken as rigid)"),
    ],
)
def test_what_is_taken_as_rigid_is_not_offered_as_a_change(changes, group):
    model = on_feet((1e16, 1e16, 1e16))
    model = model.changed({"points.p": {"body": model.axes["x"].moving, "at": (0, 0, 0)}}).changed(changes)
    first = fb.budget(model).groups["p"]["x"][0]
    assert (first.part, first.gain) == (group, 0) and first.share > 0.5
    assert re.search(rf"x +{re.escape(group)} \d+ %(?! \()", str(fb.solve(model)))


def test_a_note_is_a_warning_if_any_of_its_clauses_is():
    routine = "SFU1605: its figures are second-hand; root_diameter: an estimate from the ball size"
    warning = f"{routine}; other makers rate this size at as little as half."
    assert warnings_and_routine([f"{routine}.", warning]) == ([warning], [f"{routine}."])


def test_a_gain_lets_nonlinear_bearings_settle_anew():
    def quill(modulus):
        rod = {"section": {"diameter": 0.03}, "start": (0, 0, -0.08), "end": (0, 0, 0.16)}
        front = {"body": "shaft", "at": (0, 0, 0), "axis": "z", "bearing": "7206"}
        return fb.Model(
            bodies={"shaft": rod | {"material": {"modulus": modulus, "poisson": 0.3, "density": 7850}}},
            joints={
                "front": front | {"preload": 300, "drive_stiffness": 1e3},
                "rear": front | {"at": (0, 0, 0.13), "axis": "-z"},
            },
            points={"tool": {"body": "shaft", "at": (0, 0, -0.08)}},
            cases={"cut": {"loads": [{"point": "tool", "force": (3000, 0, 1500)}]}},
        )

    budget, (before, after) = fb.budget(quill(2e11), modes=0), (fb.solve(quill(e), modes=0) for e in (2e11, 4e11))
    gains = [next(each.gain for each in shares if each.part == "shaft") for shares in budget.points["tool"].values()]
    assert gains == pytest.approx(np.diag(before.compliance["tool"]) / np.diag(after.compliance["tool"]) - 1, abs=1e-5)
    assert "estimated gain" in str(before) and any("loads would shift" in note for note in budget.notes)


def test_a_block_with_any_real_stiffness_is_not_taken_as_rigid():
    model = driven(10, stiffness=1e8)
    hard = {f"axes.x.guide.block.{way}_stiffness": 1e15 for way in ("vertical", "lateral")}
    assert group_of("x.block1", model.changed(hard)) == "x blocks (taken as rigid)"
    assert group_of("x.block1", model.changed(hard | {"axes.x.guide.block.roll_stiffness": 5e3})) == "x blocks"


def test_a_link_is_offered_as_a_change_only_in_the_directions_in_which_it_is_real():
    model = fb.Model(
        bodies={"box": {"mass": 10, "centre": (0, 0, 0), "inertia": (0.1, 0.1, 0.1)}},
        joints={"pad": {"body": "box", "at": (0, 0, 0), "stiffness": (1e14, 1e14, 2e7), "moment_stiffness": [1e5] * 3}},
        points={"p": {"body": "box", "at": (0, 0.1, 0)}, "q": {"body": "box", "at": (0, 0, 0)}},
    )
    budget = fb.budget(model)
    for ranked in (budget.groups, budget.points):
        gains = {point: [shares[0].gain for shares in by_axis.values()] for point, by_axis in ranked.items()}
        assert gains == {"p": pytest.approx([1, 0, 1]), "q": pytest.approx([0, 0, 1])}
    assert re.search(r"x +pad 100 % \(\+100 %\)\n +y +pad 100 %\n", str(fb.solve(model)))


def test_rigid_links_set_neither_a_figure_nor_the_range_of_a_response():
    pad = {"body": "box", "at": (0, 0, 0), "stiffness": (2e12, 2e12, 2e7), "moment_stiffness": [1e12] * 3}
    model = fb.Model(
        bodies={"box": {"mass": 500, "centre": (0, 0, 0), "inertia": (90, 80, 70)}},
        joints={"pad": pad},
        points={"toolchanger": {"body": "box", "at": (0, 0, 0)}, "tool_tip": {"body": "box", "at": (0, 0, 0)}},
    )
    result = fb.solve(model)
    assert [mode.name.endswith("taken as rigid)") for mode in result.modes] == [False] + [True] * 5
    assert re.search(r"tool_tip +rigid +rigid +20.00\n", str(result)) and "What gives way at tool_tip" in str(result)
    assert fb.response(model).limit == pytest.approx(1.25 * np.sqrt(2e7 / 500) / (2 * np.pi), rel=0.02)


def test_a_rotary_drive_is_not_blamed_on_its_bearing():
    joint = {"body": "platter", "at": (0, 0, 0), "axis": "z", "bearing": "7210", "rows": (1, 1), "preload": 1000}
    model = fb.Model(
        bodies={"platter": {"mass": 12, "centre": (0, 0, 0.04), "inertia": (0.05, 0.05, 0.09)}},
        joints={"c": joint | {"drive_stiffness": 2e5}},
        points={"tool": {"body": "platter", "at": (0.1, 0, 0.05)}},
    )
    result, budget = fb.solve(model), fb.budget(model)
    share = 0.1**2 / 2e5 / result.compliance["tool"][1, 1]
    found = {each.part: (each.share, each.gain) for each in budget.groups["tool"]["y"]}
    assert found["c rotary drive"] == pytest.approx((share, share / (2 - share)))
    assert found["c bearing"] == pytest.approx((1 - share, (1 - share) / (1 + share)))
    assert result.budget["tool"]["y"] == {"c": pytest.approx(1)} and "c rotary drive" in str(result)
    assert [(each.part, each.gain) for each in budget.points["tool"]["y"]] == [("c", pytest.approx(1))]


def test_a_confirmed_stiffness_a_little_over_the_usual_is_real():
    model = on_feet((1.5e11, 1.5e11, 1.5e11))
    assert group_of("feet.1", model) == "feet (taken as rigid)"
    assert group_of("feet.1", model.changed({"confirmed": ["joints"]})) == "feet"
    assert group_of("feet.1", on_feet([1e15] * 3).changed({"confirmed": ["joints"]})) == "feet (taken as rigid)"
