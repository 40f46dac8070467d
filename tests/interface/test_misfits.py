"""Parts that do not go together, and figures that were misread, are pointed out."""

import numpy as np
import pytest
from machines import DATA, driven, member

import fembearing as fb


def notes(model):
    return " ".join(fb.solve(model, rigid=True, modes=0).notes)


def test_a_bushing_on_a_rod_of_another_size():
    model = fb.load(DATA / "machines" / "three_bushings.toml")
    assert "the bushing is for" not in notes(model)
    thicker = model.changed({"bodies.frame.parts.left.section.diameter": 0.012})
    assert "the rod is 12 mm thick, and the bushing is for 8 mm" in notes(thicker)
    assert "needs a profile rail" in notes(model.changed({"axes.y.guide.block": "MGN12H"}))


def test_a_rail_that_is_drawn_as_mass_alone():
    rail = {"add": [{"centre": (0, 0, 0.004), "size": (0.6, 0.012, 0.008)}], "material": "steel", "mass_only": True}
    parts = {"bar": member({"width": 0.03, "height": 0.02}, (-300, 0, -10), (300, 0, -10)), "rail": rail}
    guide = {"block": "MGN12H", "at": [(0, 0, 0.013)]}
    changes = {"bodies.beam": {"material": "aluminium", "parts": parts}, "axes.x.fixed": "beam", "axes.x.guide": guide}
    assert "its mass counts twice" in notes(driven(1, stiffness=1e5).changed(changes))


def test_a_bearing_that_is_left_out_of_a_preload():
    def bearing(x, axis, **more):
        return {"body": "shaft", "at": (x, 0, 0), "axis": axis, "bearing": "7206C", **more}

    shaft = {"mass": 2, "centre": (0, 0, 0), "inertia": (0.01,) * 3}
    joints = {"front": bearing(0, "-x", preload=500), "rear": bearing(-0.12, "x", drive_stiffness=5e3)}
    pair, three = (
        fb.Model(bodies={"shaft": shaft}, joints=joints | more) for more in ({}, {"mid": bearing(-0.016, "-x")})
    )
    assert "no part in the preload" not in notes(pair) and "Joint mid: it takes no part" in notes(three)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("axes.x.guide.block", {"catalogue": "HSR 25TA", "preload": "3.84 N"}),
        ("axes.x.guide.block", {"catalogue": "HSR 25TA", "mass": "0.6 g"}),
        ("cases.cut", {"loads": [{"point": "p", "force": (0, 0, "-120.000 N")}]}),
    ],
)
def test_a_figure_that_is_a_thousand_times_too_small(key, value):
    assert fb.check(driven(1, stiffness=1e8).changed({key: value})).verdict == "incomplete"
    assert key in notes(driven(1, stiffness=1e8).changed({key: value}))


def test_a_header_that_has_lost_its_superscript(tmp_path):
    (path := tmp_path / "own.csv").write_text("name,modulus [109 Pa],poisson,density [kg/m^3]\nmine,210,0.3,7850\n")
    with pytest.raises(fb.InputError, match="lost its superscript"):
        fb.catalogue_entry("mine", own=[path])


def test_a_mesh_that_narrows_to_a_line():
    from fembearing.mesh import quads, quality
    from fembearing.mesh.sweep import swept

    squares = quads.grid(np.arange(3.0), np.arange(3.0))
    whole, diagonal = (quality.pinched(swept(each, np.arange(2.0))) for each in (squares, squares[[0, 3]]))
    assert (len(whole), len(diagonal)) == (0, 1)
