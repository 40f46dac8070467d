"""CAD assemblies: solids that are meshed alone and bonded, bought parts, and what is left out."""

import runpy
import shutil
from importlib.util import find_spec
from types import SimpleNamespace

import numpy as np
import pytest
from machines import ROOT, mm, require

import fembearing as fb
from fembearing.formats.cad import attempts

STEEL, ALUMINIUM = 210e9, 69e9


@pytest.fixture(scope="module")
def step(tmp_path_factory):
    """Three bars of 20 × 20 in a row, with an overlap and a gap of 0.2 mm, a bolt, and a motor on the end."""
    require(find_spec("OCP"), "Open CASCADE")
    cad, path = (
        SimpleNamespace(**runpy.run_path(str(ROOT / "meshes" / "make_assembly.py"))),
        tmp_path_factory.mktemp("a"),
    )
    assembly = cad.Assembly("Arm")
    for x in (100, 299.8, 500):
        assembly.add("Frame", "Bar", cad.box(200, 20, -10, 10), (x, 0, 0))
    assembly.add("Frame", "DIN 912 M5x20", cad.bolt(5, 20), (300, 0, 10))
    assembly.add("Drive", "NEMA 17", cad.box(20, 20, 10, 30), (590, 0, 0))
    assembly.write(path / "arm.step")
    return path / "arm.step"


def arm(step, **parts):
    return fb.Model(
        bodies={"b": {"material": "steel", "parts": {name: {"file": step, **keys} for name, keys in parts.items()}}},
        joints={"root": {"body": "b", "at": (0, 0, 0), "clamp": True, "size": mm(0, 20, 20)}},
        points={"tip": {"body": "b", "at": (0.6, 0, 0), "patch": {"centre": (0.6, 0, 0), "size": mm(0, 20, 20)}}},
    )


def test_bars_of_two_materials_are_a_beam_that_carries_its_motor(step, monkeypatch):
    meshed, calls = attempts.meshed, []
    monkeypatch.setattr(attempts, "meshed", lambda *arguments: calls.append(1) or meshed(*arguments))
    motor = {"solids": "nema*", "mass_only": True, "mass": 40}
    result = fb.solve(arm(step, root={"solids": 1}, rest={"solids": [2, 3], "material": "aluminium"}, motor=motor))

    def bending(length):
        return ((length**3 - (length - 0.2) ** 3) / STEEL + (length - 0.2) ** 3 / ALUMINIUM) / (3 * 0.02**4 / 12)

    expected = [(0.2 / STEEL + 0.4 / ALUMINIUM) / 4e-4, bending(0.6), bending(0.6)]
    np.testing.assert_allclose(np.diag(result.compliance["tip"]), expected, rtol=0.01)
    assert result.frequencies[0] == pytest.approx((40 * bending(0.59)) ** -0.5 / (2 * np.pi), 0.01)
    assert result.mass["b"] == pytest.approx(40 + 4e-4 * (0.2 * 7850 + 0.3998 * 2700))
    np.testing.assert_allclose([(bond.gap, bond.overlap) for bond in result.bonds], [(0, 8e-8), (2e-4, 0)], atol=1e-10)
    assert [(solid.number, solid.kind) for solid in result.left_out] == [(4, "fastener")]
    assert len(calls) == 2  # One outline and one mesh serve the three copies.


@pytest.mark.parametrize(("solids", "left"), [("Frame", [4, 5]), ("*", [4]), (["bar", "DIN 912 M5x20"], [5])])
def test_a_pattern_skips_fasteners_and_a_name_does_not(step, solids, left):
    result = fb.solve(arm(step, all={"solids": solids}), rigid=True)
    assert [solid.number for solid in result.left_out] == left


@pytest.mark.parametrize(("solids", "message"), [("Barr", "Bar"), (6, "has 5 solids")])
def test_a_solid_that_is_not_there_is_refused(step, solids, message):
    with pytest.raises(fb.InputError, match=rf"parts\.all\.solids\[0\].*{message}"):
        fb.solve(arm(step, all={"solids": solids}), rigid=True)


def test_a_block_that_is_welded_to_its_rail_is_noted():
    require(find_spec("OCP"), "Open CASCADE")
    model = arm(ROOT / "meshes" / "two_axis.step", all={"solids": ["HGR20*", "HGH20CA*"]})
    assert any("welds the block 'HGH20CA block' to its rail" in note for note in fb.solve(model, rigid=True).notes)


def test_a_solid_is_taken_once(step):
    with pytest.raises(fb.InputError, match="the part 'a' takes solid 2"):
        fb.solve(arm(step, a={"solids": [1, 2]}, b={"solids": [2, 3]}), rigid=True)


def test_a_bushing_that_is_welded_to_its_rod_or_drawn_twice_is_noted(tmp_path):
    require(find_spec("OCP"), "Open CASCADE")
    cad = SimpleNamespace(**runpy.run_path(str(ROOT / "meshes" / "make_assembly.py")))
    assembly = cad.Assembly("Slide")
    assembly.add("Frame", "Shaft", cad.lying(16, -200, 200), (200, 0, 0))
    assembly.add("Slide", "SC16UU", cad.solid(cad.box(44, 50, -19, 19), cut=[cad.lying(16, -30, 30)]), (200, 0, 0))
    assembly.write(path := tmp_path / "slide.step")

    def notes(solids, **more):
        model = fb.Model(bodies={"b": {"material": "steel", "file": path, "solids": solids}}, **more)
        return " ".join(fb.solve(model, rigid=True, modes=0).notes)

    assert "welds the block 'SC16UU' to its r" in notes("*")
    axis = {"moving": "b", "travel": "x", "normal": "z", "guide": {"block": "SC16UU", "at": [(0.2, 0, 0.019)]}}
    assert "count twice" in notes("SC16UU", axes={"x": axis})


@pytest.mark.slow
def test_faults_of_the_drawing_and_a_starter_model_change_little(tmp_path):
    require(find_spec("OCP"), "Open CASCADE")
    meshes = ROOT / "meshes"
    runpy.run_path(str(meshes / "make_assembly.py"))["two_axis"](0.0).write(tmp_path / "two_axis.step")
    fb.inspect(meshes / "two_axis.step").model(str(tmp_path / "starter.toml"))
    light = ("saddle_plate", "y_nut_bracket", "x_motor_plate"), ("table_plate", "x_nut_bracket")
    changes = {
        f"bodies.{body}.parts.{part}.material": "aluminium"
        for body, parts in zip(("saddle", "table"), light, strict=True)
        for part in parts
    }
    starter = fb.load(tmp_path / "starter.toml").changed(changes | {"points.tool.at": mm(0, 0, 222)})
    models = fb.load(meshes / "two_axis.toml"), fb.load(shutil.copy(meshes / "two_axis.toml", tmp_path)), starter
    by_hand, ideal, written = (np.diag(fb.solve(model, modes=0).compliance["tool"]) for model in models)
    np.testing.assert_allclose(by_hand, ideal, rtol=0.03)
    np.testing.assert_allclose(written, by_hand, rtol=0.05)
