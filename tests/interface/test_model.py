"""Files and Python say the same thing."""

import dataclasses
import pickle

import numpy as np
import pint
import pytest
from machines import BLOCK, DATA, assert_same, corners, stack, table

import fembearing as fb


def test_python_builds_what_the_file_says():
    mm = pint.get_application_registry().mm
    model = fb.Model(
        bodies={"table": fb.Body(material="steel", add=[fb.Box(centre=[0, 0, "15 mm"], size=[600, 400, 30] * mm)])},
        axes={
            "x": fb.Axis(
                moving="Table",
                travel="X",
                normal=[0, 0, 2],
                guide=fb.Guide(at=np.array(corners(0.4, 0.3)), block=BLOCK),
                drive={"stiffness": "250 N/um", "at": (0, 0, -40 * mm)},
            )
        },
        points={"tool": fb.Point(body="table", at=(0.06, 0.04, 0.13))},
        cases={"cutting": fb.Case(loads=[fb.Load(point="tool", force=(1000, "500 N", "-2 kN"))])},
    )
    assert_same(fb.solve(model, rigid=True), fb.solve(fb.load(DATA / "table.toml"), rigid=True), 1e-12)


def test_length_unit_scales_bare_lengths_only(table_file):
    model = fb.load(table_file(('length_unit = "mm"', 'length_unit = "in"'), ("length = 80", 'length = "80 mm"')))
    block = model.axes["x"].guide.block
    assert (block.length, block.width) == pytest.approx((0.08, 70 * 0.0254))


def test_own_materials_and_changed_catalogue():
    model = table().changed(
        {
            "materials.foam": {"modulus": "1 GPa", "poisson": 0.2, "density": "100 kg/m^3"},
            "bodies.table.material": "Foam",
            "axes.x.guide.block": {"catalogue": "HSR 15TA", "vertical_stiffness": 3e8, "lateral_stiffness": 2e8},
        }
    )
    assert fb.solve(model, rigid=True).mass["table"] == pytest.approx(0.72)
    assert model.axes["x"].guide.block.width == pytest.approx(0.047)
    assert "set by the user" in model.axes["x"].guide.block.source


def test_models_are_immutable_values():
    model = stack()
    with pytest.raises(dataclasses.FrozenInstanceError):
        model.name = "other"
    with pytest.raises(TypeError):
        model.bodies["more"] = model.bodies["table"]
    assert pickle.loads(pickle.dumps(model)) == model == model.changed({})
    assert model.changed({"axes.x.position": "5 mm"}) != model


def test_a_default_patch_is_reported_and_can_be_given_back():
    result = fb.solve(table().changed({"points.tool.patch": None}))
    used = result.patches["tool"]
    assert used.default and not result.patches["x.drive"].default
    assert "centre [60, 40, 30] mm, size [80, 80, 0] mm" in result.notes[0]
    assert_same(
        fb.solve(table().changed({"points.tool.patch": {"centre": used.centre, "size": used.size}})), result, 1e-7
    )


def test_an_overhanging_block_is_pointed_out():
    result = fb.solve(table().changed({"axes.x.guide.at[0]": (-0.2, -0.2, 0)}), modes=0)
    assert "Only 50% of the footprint of x.block1" in result.notes[0]


def test_comparison_finds_the_thin_table_wanting_and_the_stiff_one_good():
    thin = fb.compare(table())
    assert not thin.rigid_is_enough and "not good enough" in str(thin)
    row = next(row for row in thin.rows["one-spring"] if row.quantity == "stiffness at tool in z")
    assert row.flexible_percent == pytest.approx(100 * (4.466e-10 / 6.594e-9 - 1), abs=0.5)
    assert all(abs(row.stiff_percent) < 0.5 for rows in thin.rows.values() for row in rows)
    stiff = fb.compare(table().changed({"bodies.table.material.modulus": "1e5 GPa"}))
    assert stiff.rigid_is_enough and stiff.verdict.startswith("The rigid model is good enough")
