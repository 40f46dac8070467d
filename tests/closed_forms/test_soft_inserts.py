"""Parts of very different moduli that are drawn over each other, against springs in series."""

import numpy as np
import pytest
from machines import member, mm

import fembearing as fb

E, AREA, SECOND_MOMENT = 200e9, 6e-4, 0.02 * 0.03**3 / 12
HOSTS = {
    "boxes": {"add": [{"centre": mm(200, 0, 0), "size": mm(400, 20, 30)}]},
    "member": member({"width": 0.02, "height": 0.03}, (0, 0, 0), (400, 0, 0)),
}


def solved(host, thickness, modulus, plate=0, **placing):
    shim = {"add": [{"centre": (0, 0, 0), "size": mm(thickness, 20, 30)}], "translate": mm(60, 0, 0), **placing}
    shim["material"] = {"modulus": modulus, "poisson": 0, "density": 1200}
    bar = {"material": {"modulus": E, "poisson": 0, "density": 7800}, "parts": {"bar": HOSTS[host], "shim": shim}}
    if plate:
        bar["parts"]["plate"] = {"add": [{"centre": mm(60, 0, 0), "size": mm(plate, 20, 30)}]}
    model = fb.Model(
        bodies={"b": bar},
        joints={"root": fb.Joint(body="b", at=(0, 0, 0), size=(0, 0.1, 0.1), clamp=True)},
        points={"tip": fb.Point(body="b", at=(0.4, 0, 0), patch={"centre": (0.4, 0, 0), "size": (0, 0.1, 0.1)})},
    )
    return fb.solve(model, modes=0)


@pytest.mark.parametrize(
    ("host", "thickness", "modulus"),
    [("boxes", 0.5, 5e8), ("member", 0.2, 5e8), ("member", 5, 5e8), ("member", 2, 2e7)],
)
def test_a_shim_across_a_bar_gives_way_in_series(host, thickness, modulus):
    result, added = solved(host, thickness, modulus), 1e-3 * thickness * (1 / modulus - 1 / E)
    expected = (0.4 / E + added) / AREA, (0.4**3 / (3 * E) + added * 0.34**2) / SECOND_MOMENT
    np.testing.assert_allclose(np.diag(result.compliance["tip"])[::2], expected, rtol=0.015)
    assert not any("reach across" in note for note in result.notes)


@pytest.mark.parametrize(("host", "thickness", "plate"), [("member", 10, 6), ("member", 20, 19), ("boxes", 5, 4)])
def test_a_stiff_plate_inside_a_pad_does_not_bypass_it(host, thickness, plate):
    result, added = solved(host, thickness, 1e8, plate), 1e-3 * (thickness - plate) * (1 / 1e8 - 1 / E)
    assert result.compliance["tip"][0, 0] == pytest.approx((0.4 / E + added) / AREA, rel=0.015)
    assert result.mass["b"] == pytest.approx(AREA * (0.4 * 7800 - 1e-3 * (thickness - plate) * 6600), rel=1e-4)
    assert any("b.shim displaces b.bar" in note and "b.plate displaces b.shim" in note for note in result.notes)


@pytest.mark.parametrize(("bore", "noted"), [({}, True), ({"bore": 0.02}, False)])
def test_a_rod_in_rubber_is_noted_unless_it_has_a_bore(bore, noted):
    rubber = {"modulus": 1e8, "poisson": 0.3, "density": 1200}
    parts = {"host": member({"width": 0.06, "height": 0.06, **bore}, (0, 0, 0), (40, 0, 0), material=rubber)}
    parts["rod"] = member({"diameter": 0.02}, (0, 0, 0), (40, 0, 0))
    notes = fb.solve(fb.Model(bodies={"b": {"material": "steel", "parts": parts}}), modes=0).notes
    assert any("reach across a far stiffer part" in note for note in notes) == noted


def test_a_shim_that_elements_cannot_follow_is_noted():
    result = solved("member", 1, 5e8, rotate=[{"axis": "y", "angle": 0.3}])
    assert any(note.startswith("b.bar: its elements reach across") and "[60, 0, 0] mm" in note for note in result.notes)
