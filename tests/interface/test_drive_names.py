"""Screws, supports, belts, motors and gearboxes by name, and the choice among them."""

import pytest
from machines import driven

import fembearing as fb
from fembearing import cli

MOVES = {"moves": [{"distance": way * 0.3, "speed": 0.15, "acceleration": 3} for way in (1, -1)], "required_life": 5e7}


@pytest.mark.parametrize(
    ("typed", "row"),
    [
        ("SFU1605", "SFU1605-4"), ("sfu 1605-4 C7", "SFU1605-4"), ("SFU1605-600mm", "SFU1605-4"),
        ("HIWIN R16-5T3-FSI-400-500-0.05", "R16-5T3-FSI"), ("R20-5K4-FSCDIN", "R20-05K4-FSCDIN"), ("T8", "Tr8x8(P2)"),
        ("Tr 16×4", "Tr16x4"), ("BK12", "BK12"), ("BK/BF12", "BK12"), ("FK12-C5", "FK12"),
        ("GT2", "2MGT-6"), ("GT2-9mm", "2MGT-9"), ("HTD 5M-15", "HTD5M-15"), ("16T5", "T5-16"),
        ("nema17", "103H5208-5240"), ("SGM7J-04AFC6S", "SGM7J-04A"), ("750 W servo", "SGM7J-08A"),
        ("MP 060 i=10", "MP 060 1_10"), ("SDS-26C-8x10", "SDS-26C"), ("NEMA 23", "103H7822-1740"),
        ("T8-2", "Tr8x2"), ("Tr10x4", "Tr10x4(P2)"), ("1605 ballscrew", "SFU1605-4"), ("GT2-20T", "2MGT-6"),
        ("NEMA23 3Nm", "103H7822-1740"), ("MP060 1:10", "MP 060 1_10"), ("WBK20", "WBK20DF"),
        ("RM1204", "SFU1204-4"), ("ZKLF2068", "ZKLF2068.2RS-XL"),
    ],
)  # fmt: skip
def test_names_as_typed(typed, row):
    assert fb.catalogue_entry(typed).name == row


@pytest.mark.parametrize(
    ("key", "typed", "said"),
    [
        ("screw", "SFU2010", "20 × 10 mm"), ("screw", "SFE1616", "series SFE"), ("belt", "AT10-25", "profile"),
        ("belt", "GT2-15", "2MGT-9"), ("motor", "NEMA 42", "NEMA 34"),
    ],
)  # fmt: skip
def test_what_is_missing_is_said(key, typed, said):
    with pytest.raises(fb.InputError, match=said):
        driven(5, stroke=(0, 0.1), **{key: typed})


def test_what_a_change_of_name_drops_is_said():
    motor = {"catalogue": "NEMA 23", "curve": [(0, 1.0), (99, 0.1)], "brake_torque": 2}
    screw = {"catalogue": "SFU1605-1500mm", "nut_preload": 500}
    model = driven(5, stroke=(0, 0.1), gravity="-x", screw=screw, motor=motor)
    assert "any length in 'SFU1605-1500mm' is not used" in " ".join(fb.solve(model).notes)
    assert model.changed({"axes.x.drive.motor": "NEMA 23"}) == model
    other = model.changed({"axes.x.drive.motor.catalogue": "NEMA 34", "axes.x.drive.screw": "SFU2005"})
    assert (other.axes["x"].drive.motor.brake_torque, other.axes["x"].drive.screw.nut_preload) == (2, 500)
    assert "is not used (curve)" in " ".join(fb.solve(other).notes)


def test_a_plastic_nut_has_not_the_limits_of_bronze():
    screw = driven(5, stroke=(0, 0.1), screw={"catalogue": "Tr8x2", "nut_material": "POM", "pv_limit": 1e5})
    assert (screw.axes["x"].drive.screw.pressure_limit, screw.axes["x"].drive.screw.pv_limit) == (None, 1e5)


def test_a_floating_unit_is_no_thrust_support():
    with pytest.raises(fb.InputError, match=r"floating support.*BK12"):
        driven(5, stroke=(0, 0.1), screw={"catalogue": "SFU1605", "support": "BF12"})


def test_a_name_alone_is_a_whole_drive_and_says_what_it_assumes():
    model = driven(5, stroke=(-0.1, 0.2), screw="SFU1605", motor="NEMA 23")
    screw, notes = model.axes["x"].drive.screw, " ".join(fb.solve(model).notes)
    assert (screw.ends, screw.support.name) == (pytest.approx((-0.164, 0.264)), "BK12")
    assert all(words in notes for words in ("ends: taken as", "support: taken as BK12", "taken for 'NEMA 23'"))
    assert model.changed({"axes.x.stroke": (-0.1, 0.5)}).axes["x"].drive.screw.ends[1] == pytest.approx(0.564)
    stated = model.changed({"axes.x.drive.screw.ends": (0.4, -0.4)}).changed({"axes.x.drive.screw": "SFU2005"})
    assert (stated.axes["x"].drive.screw.ends, stated.axes["x"].drive.screw.support.name) == ((0.4, -0.4), "BK15")
    assert "ends: taken as" not in " ".join(fb.solve(stated).notes)
    with pytest.raises(fb.InputError, match=r"drive\.screw\.ends"):
        driven(5, screw="SFU1605")


@pytest.mark.parametrize(
    ("drive", "key"),
    [
        ({"stiffness": 1e7, "motor": "NEMA 17"}, "motor"),
        ({"belt": "GT2", "motor": {"peak_force": 10}}, "motor"),
        ({"motor": {"peak_force": 10, "speed": "3000 rpm"}}, "motor.speed"),
        ({"belt": "GT2", "motor": {"curve": [["0 rpm", "1 N"], ["9 rpm", "1 N"]]}}, "motor.curve"),
        ({"belt": "GT2", "motor": {"holding_torque": 1, "steps": 3200}}, "motor.steps"),
        ({"screw": {"catalogue": "SFU1605", "motor_inertia": 1e-5}, "motor": "NEMA 23"}, "screw.motor_inertia"),
    ],
)
def test_parts_that_do_not_go_together_are_refused(drive, key):
    with pytest.raises(fb.InputError) as error:
        driven(5, stroke=(0, 0.1), **drive)
    assert error.value.key == f"axes.x.drive.{key}"


@pytest.mark.parametrize(("kind", "series"), [("screw", "SFU"), ("motor", ())])
def test_select_ranks_what_passes_the_check(kind, series):
    model = driven(900, MOVES, stroke=(-0.2, 0.2), screw="SFU2505", motor="SGM7G-20A")
    choice = fb.select(model, kind=kind if not series else None, series=series, rigid=True)
    assert choice.kind == kind
    for candidate, fails in ((choice.ranked[0], False), (choice.next_smaller, True)):
        assert bool(fb.check(model.changed({f"axes.x.drive.{kind}": candidate.name})).failed) == fails
    assert choice.ranked[0].name in str(choice)


def test_a_motor_needs_a_place(tmp_path, capsys):
    assert cli.main(["new", "gantry", str(tmp_path / "m.toml")]) == 0
    assert cli.main(["select", str(tmp_path / "m.toml"), "--kind", "motor", "--axis", "x", "--rigid"]) == 2
    assert "no place for a motor" in capsys.readouterr().err


def test_a_name_is_not_taken_for_another_kind_or_preload():
    assert fb.catalogue_entry("40TAC90B heavy").name == "40TAC90B"
    with pytest.raises(fb.InputError, match="name of a bearing"):
        driven(1, screw="6204")
    with pytest.raises(fb.InputError, match="belt of a profile"):
        fb.catalogue_entry("T2.5")
    with pytest.raises(fb.InputError, match="No double-row"):
        fb.BearingModel(bearing="3204")


def test_select_points_out_motors_that_are_too_light():
    notes = fb.select(driven(60, MOVES, screw={"catalogue": "SFU1610", "ends": (-0.3, 0.3)}), kind="motor").notes
    assert any("above the usual limit. The smallest within it is" in note for note in notes)
