"""Turning the whole machine turns its results and changes nothing else."""

import numpy as np
import pytest
from machines import BEARINGS, assert_close, table
from scipy.spatial.transform import Rotation

import fembearing as fb


def turned(model, turn):
    matrix = turn.as_matrix()
    rotate = {"axis": turn.as_rotvec(), "angle": turn.magnitude()}
    axis, tool = model.axes["x"], model.points["tool"]
    return model.changed(
        {
            "gravity": matrix @ model.gravity,
            "bodies.table.rotate": rotate,
            "axes.x.travel": matrix @ axis.travel,
            "axes.x.normal": matrix @ axis.normal,
            "axes.x.guide.at": axis.guide.at @ matrix.T,
            "axes.x.drive.at": matrix @ axis.drive.at,
            "points.tool.at": matrix @ tool.at,
            "points.tool.inertia": matrix @ tool.inertia @ matrix.T,
            "points.tool.patch.centre": matrix @ tool.patch.centre,
            "points.tool.patch.rotate": rotate,
            "cases.cutting.loads[0].force": matrix @ model.cases["cutting"].loads[0].force,
        }
    )


@pytest.mark.parametrize("rigid", [True, False])
@pytest.mark.parametrize("bearings", BEARINGS)
def test_any_rotation(bearings, rigid):
    turn = Rotation.random(rng=np.random.default_rng(BEARINGS.index(bearings)))
    changes = {"points.tool.mass": 9, "points.tool.inertia": (0.1, 0.2, 0.25), "cases.cutting.weight": True}
    model = table().changed(changes | {"axes.x.drive.patch": None})
    before, after = (fb.solve(m, bearings=bearings, rigid=rigid) for m in (model, turned(model, turn)))
    matrix = turn.as_matrix()
    np.testing.assert_allclose(after.frequencies, before.frequencies, rtol=1e-6)
    assert [mode.name for mode in after.modes] == [mode.name for mode in before.modes]
    assert_close(after.compliance["tool"], matrix @ before.compliance["tool"] @ matrix.T, 1e-6)
    assert_close(after.inertia["table"], matrix @ before.inertia["table"] @ matrix.T, 1e-9)
    links = [result.cases["cutting"].links.values() for result in (before, after)]
    assert_close([k.force for k in links[1]], [matrix @ k.force for k in links[0]], 1e-6)
    tools = [result.cases["cutting"].points["tool"] for result in (before, after)]
    assert_close(tools[1].rotation, matrix @ tools[0].rotation, 1e-6)


def test_a_vertical_slide_drawn_directly_equals_the_table():
    def swap(v):  # x becomes z, y becomes x, z becomes y
        return v[1], v[2], v[0]

    def box(b):
        return {"centre": swap(b.centre), "size": swap(b.size)}

    model = table()
    axis, tool = model.axes["x"], model.points["tool"]
    slide = model.changed(
        {
            "bodies.table.add": [box(model.bodies["table"].add[0])],
            "axes.x.travel": "-z",
            "axes.x.normal": "y",
            "axes.x.guide.at": [swap(at) for at in axis.guide.at],
            "axes.x.drive.at": swap(axis.drive.at),
            "axes.x.drive.patch": box(axis.drive.patch),
            "points.tool.at": swap(tool.at),
            "points.tool.patch": box(tool.patch),
        }
    )
    flat, upright = (fb.solve(m, bearings="four-springs") for m in (model, slide))
    np.testing.assert_allclose(upright.frequencies, flat.frequencies, rtol=1e-7)
    assert_close(np.diag(upright.compliance["tool"]), swap(np.diag(flat.compliance["tool"])), 1e-7)
