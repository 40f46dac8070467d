"""A soft part that is drawn over a stiff one, against springs in series."""

import numpy as np
import pytest
from machines import member, mm

import fembearing as fb

E, AREA, SECOND_MOMENT = 200e9, 6e-4, 0.02 * 0.03**3 / 12
HOSTS = {
    "boxes": {"add": [{"centre": mm(200, 0, 0), "size": mm(400, 20, 30)}]},
    "member": member({"width": 0.02, "height": 0.03}, (0, 0, 0), (400, 0, 0)),
}


def solved(host, thickness, modulus, **placing):
    shim = {"add": [{"centre": (0, 0, 0), "size": mm(thickness, 20, 30)}], "translate": mm(60, 0, 0), **placing}
    shim["material"] = {"modulus": modulus, "poisson": 0, "density": 1200}
    bar = {"material": {"modulus": E, "poisson": 0, "density": 7800}, "parts": {"bar": HOSTS[host], "shim": shim}}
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


def test_a_shim_that_elements_cannot_follow_is_noted():
    result = solved("member", 1, 5e8, rotate=[{"axis": "y", "angle": 0.3}])
    assert any(note.startswith("b.bar: its elements reach across") and "[60, 0, 0] mm" in note for note in result.notes)
