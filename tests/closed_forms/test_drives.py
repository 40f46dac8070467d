"""Each kind of drive against a hand calculation."""

import math

import numpy as np
import pytest
from calculix import motions_of, run_deck
from machines import assert_close, driven
from scipy.linalg import eigh

import fembearing as fb

G, RPM = 9.80665, math.pi / 30
THERE_AND_BACK = {"moves": [{"distance": way * 0.3, "speed": 0.5, "acceleration": 5} for way in (1, -1)]}
BELT = {"rigidity": 1e5, "pulley_diameter": 0.04, "ends": (-0.4, 0.6)}
RACK = {"pinion_diameter": 0.05, "stiffness": 5e7}
SFU = {"catalogue": "SFU1605", "ends": (-0.3, 0.3), "support": "BK12"}


def row(checks, name):
    (found,) = (row for row in checks.checks if (row.part, row.check) == ("x.drive", name))
    return found


def pushed(model, force):
    return model.changed({"cases.push": {"loads": [{"point": "p", "force": (force, 0, 0)}]}})


@pytest.mark.parametrize("part", [{"belt": BELT | {"inertia": 2e-4}}, {"rack": RACK | {"inertia": 2e-4}}])
def test_a_geared_chain_is_three_masses_on_three_springs(part):
    gearbox, coupling = {"ratio": 5, "stiffness": 4e3, "inertia": 1e-5}, {"stiffness": 6e3, "inertia": 1e-4}
    model = driven(20, **part, gearbox=gearbox, coupling=coupling, motor={"inertia": 3e-5, "stiffness": 80})
    arm, first = (0.02, 1e5 * (1 / 0.4 + 1 / 1.6)) if "belt" in part else (0.025, 5e7)
    rates = np.array([first, 2400 / arm**2, 80 * 25 / arm**2])
    stretch = np.eye(3) - np.eye(3, k=1)
    squares = eigh(stretch.T * rates @ stretch, np.diag([20, 3e-4 / arm**2, 4e-5 * 25 / arm**2]))[0]
    result = fb.solve(model, modes=8)
    assert result.stiffness["p"][0, 0] == pytest.approx(1 / (1 / rates).sum(), 1e-6)
    assert result.drives["x.drive"].stiffness == pytest.approx(1 / (1 / rates).sum())
    # The rack's rotors ride on the carriage, and roll it a little.
    assert np.abs(result.frequencies[:, None] / (np.sqrt(squares) / math.tau) - 1).min(axis=0).max() < 2e-3
    shares = result.budget["p"]["x"]
    assert shares["x.drive.gearbox"] == pytest.approx(arm**2 / 4e3 / (1 / rates).sum(), 1e-6)
    gains = {each.part: each.gain for each in fb.budget(model).points["p"]["x"]}
    assert gains["x.drive.coupling"] == pytest.approx(1 / (1 - shares["x.drive.coupling"] / 2) - 1, 1e-6)


def test_a_belt_is_softest_at_the_idler_and_loads_no_block():
    model = pushed(driven(5, belt=BELT, motor={"holding_torque": 1.0, "inertia": 2e-5}), 10)
    for position in (-0.3, 0.5):
        result, direct = fb.solve(model.changed({"axes.x.position": position})), 0.4 + position
        belt = 1e5 * (1 / direct + 1 / (2 - direct))
        assert result.compliance["p"][0, 0] == pytest.approx(1 / belt + 0.02**2 / 50)
        assert np.abs(result.cases["push"].links["x.block1"].force).max() < 1e-6
    with pytest.raises(fb.InputError, match="beyond the belt's ends"):
        model.changed({"axes.x.position": 0.7})


@pytest.mark.parametrize("ends", [(-0.4, 0.6), (0.6, -0.4)])
def test_the_strands_share_a_thrust_by_their_stiffness(ends):
    belt = BELT | {"ends": ends, "tension": 100, "allowable_tension": 150}
    checks = fb.check(pushed(driven(5, belt=belt), 100))
    direct = abs(ends[0]) / 2
    tightens = 1 - direct if ends[0] < 0 else direct
    drive = checks.links["x.drive"]
    assert (drive.tight_side, drive.slack_side) == pytest.approx((100 + 100 * tightens, 100 * tightens))
    assert row(checks, "tight side").verdict == ("fail" if tightens > 0.5 else "pass")
    assert row(fb.check(pushed(driven(5, belt=belt), 600)), "tension needed").verdict == "fail"


def test_torques_pass_the_gearbox_with_its_losses():
    gearbox = {"ratio": 4, "efficiency": 0.8, "inertia": 1e-5, "rated_torque": 2}
    motor = {"inertia": 4e-5, "peak_torque": 3, "rated_torque": 1, "speed": 3000 * RPM}
    checks = fb.check(driven(20, THERE_AND_BACK, rack=RACK | {"inertia": 1e-4}, gearbox=gearbox, motor=motor))
    output, rotor = 100 * 0.025 + 1e-4 * 200, 5e-5 * 800
    up, down = output / 4 / 0.8 + rotor, -output / 4 * 0.8 - rotor
    drive = checks.links["x.drive"]
    np.testing.assert_allclose(drive.torques, [up, 0, down, -up, 0, -down], atol=1e-9)
    assert drive.rms_torque == pytest.approx(math.sqrt((up**2 + down**2) / 7))
    assert (drive.speed, drive.inertia_ratio) == pytest.approx((80, (1e-5 + (1e-4 + 20 * 0.025**2) / 16) / 4e-5))
    assert [each.check for each in checks.failed] == ["gearbox's peak torque"]
    assert any("rests on the torque at standstill" in note for note in checks.notes)


def test_a_stepper_stalls_on_its_curve_and_not_at_standstill():
    stepper, needed = {"holding_torque": 1.0, "inertia": 0}, 25 * 0.02
    plain = row(fb.check(driven(5, THERE_AND_BACK, belt=BELT, motor=stepper)), "margin against stalling")
    assert (plain.value, plain.verdict) == (pytest.approx(1 / needed), "pass") and "standstill" in plain.note
    for top, given in ((50, 0.5), (20, 0.0)):
        curved = driven(5, THERE_AND_BACK, belt=BELT, motor=stepper | {"curve": [(0, 0.8), (top, 0.2)]})
        found = row(fb.check(curved), "margin against stalling")
        assert (found.value, found.verdict) == (pytest.approx(given / needed), "fail")


def test_the_fastest_move_is_held_against_the_curve_too():
    moves = [{"distance": 0.1, "speed": 0.1, "acceleration": 5}, {"distance": 0.4, "speed": 1, "acceleration": 4}]
    motor = {"peak_torque": 1, "curve": [["0 rpm", "1 N*m"], ["60 rad/s", "0.1 N*m"]]}
    found = row(fb.check(driven(5, {"moves": moves}, belt=BELT, motor=motor)), "torque margin at speed")
    assert (found.value, found.where) == (pytest.approx(0.25 / 0.4), "in move 2")


@pytest.mark.parametrize(("friction", "locks"), [(0.2, True), (0.05, False)])
def test_a_sliding_screw_raises_and_lowers_as_shigley_has_it(friction, locks):
    screw = {"catalogue": "Tr16x4", "friction": friction, "nut_length": 0.03, "ends": (-0.1, 0.4), "inertia": 0}
    checks = fb.check(driven(100, THERE_AND_BACK, "-x", screw=screw))
    drive, mu, turn = checks.links["x.drive"], friction / math.cos(math.radians(15)), math.pi * 0.014
    raising = 100 * G * 0.007 * (0.004 + mu * turn) / (turn - mu * 0.004)
    lowering = 100 * G * 0.007 * (mu * turn - 0.004) / (turn + mu * 0.004)
    assert drive.torques[[1, 4]] == pytest.approx([raising, -lowering])
    assert (drive.self_locking, drive.falls) == (locks, not locks)
    assert drive.pressure == pytest.approx(100 * (G + 5) / (turn * 0.015))
    assert drive.pv == pytest.approx(drive.pressure * 0.5 / 0.004 * math.hypot(turn, 0.004))


@pytest.mark.parametrize("drives", [1, 2])
def test_a_vertical_ballscrew_falls_unless_one_brake_holds_it_all(drives):
    torque, more = 50 * G * 0.005 / math.tau * 0.9, [{"at": (0, 0.05, 0), "screw": SFU}] * (drives - 1)
    for brake, verdict in ((None, "advice"), (0.9 * torque, "fail"), (1.1 * torque, "pass")):
        model = driven(50, gravity="-x", screw=SFU, motor={"brake_torque": brake})
        checks = fb.check(model.changed({"axes.x.more_drives": more}))
        found = row(checks, "force with the power off")
        assert (found.value, found.verdict) == (pytest.approx(50 * G), verdict)
        assert {each.falls for name, each in checks.links.items() if "drive" in name} == {verdict != "pass"}
    assert fb.check(driven(50, screw=SFU)).links["x.drive"].falls is None


def test_a_counterweight_may_pull_an_axis_away_and_drag_is_no_brake():
    heavy = driven(50, screw=SFU).changed({"axes.x.counterweight": {"at": (0, 0, 0), "mass": 90}})
    assert row(fb.check(heavy), "force with the power off").note.startswith("its counterweight pulls")
    dragging = driven(5, THERE_AND_BACK, "-x", screw=SFU | {"ends": (-0.1, 0.5), "drag_torque": 0.1})
    assert row(fb.check(dragging), "force with the power off").verdict == "advice"


def test_a_self_locking_screw_does_not_hide_a_load_from_its_motor():
    drive = {"screw": {"catalogue": "Tr16x4", "ends": (-0.1, 0.5)}, "motor": "NEMA 17"}
    assert row(fb.check(pushed(driven(5, **drive), 1200)), "margin against stalling").verdict == "fail"
    slowly = {"moves": [{"distance": 0.1, "speed": 0.005, "acceleration": 0.1}]}
    assert (
        row(fb.check(pushed(driven(5, slowly, **drive), 1200)), "margin against stalling under push").verdict
        == "advice"
    )


def test_a_nut_is_scaled_to_its_preload_or_its_load():
    nominal, rating = 32 * G * 1e6, 1380 * G

    def nut(model):
        return fb.solve(model, modes=0).screws["x.drive"].nut_stiffness / (0.8 * nominal)

    assert nut(driven(5, screw=SFU | {"nut_preload": 0.0125 * rating})) == pytest.approx(0.5, 1e-3)
    assert nut(pushed(driven(5, screw=SFU), 0.035 * rating)) == pytest.approx(0.5, 1e-3)
    assert nut(pushed(driven(5, screw=SFU | {"nut_preload": 10}), 0.035 * rating)) == pytest.approx(0.5, 1e-3)
    assert nut(driven(0.035 * 1380, gravity="x", screw=SFU)) == pytest.approx(0.5, 1e-3)
    stated = fb.solve(driven(5, screw=SFU | {"nut_stiffness": 1e8}))
    shaft = 0.3 / (210e9 * math.pi * 0.0064**2)
    assert stated.compliance["p"][0, 0] == pytest.approx(1e-8 + shaft + 1 / 88e6)
    assert stated.budget["p"]["x"]["x.drive.shaft"] == pytest.approx(shaft / stated.compliance["p"][0, 0])
    assert any("second-hand" in note and "nut_stiffness:" not in note for note in stated.notes)


def test_the_shares_of_a_screw_that_is_fixed_at_both_ends_are_its_derivatives():
    model = driven(5, screw=SFU | {"mounting": "fixed-fixed", "ends": (-0.1, 0.9), "nut_stiffness": 2e8})
    base, stiffer = (fb.solve(model.changed({"axes.x.drive.screw.support.stiffness": k})) for k in (88e6, 88.0088e6))
    gain = stiffer.stiffness["p"][0, 0] / base.stiffness["p"][0, 0] - 1
    assert base.budget["p"]["x"]["x.drive.support"] == pytest.approx(gain / 1e-4, 1e-3)


def test_magnets_pull_in_every_case_and_state():
    motor = {"peak_force": 400, "rated_force": 100, "attraction": 2000, "speed": "3 m/s"}
    model = pushed(driven(10, THERE_AND_BACK | {"friction": 0.01}, motor=motor, stiffness=2e7), 30)
    result, checks = fb.solve(model), fb.check(model)
    assert result.cases["push"].links["x.block1"].force[2] == pytest.approx(500)
    assert result.stiffness["p"][0, 0] == pytest.approx(2e7)
    assert checks.links["x.drive"].peak_force == pytest.approx(50 + 0.01 * (2000 + 10 * G))
    assert row(checks, "RMS force").verdict == "pass"


def test_magnets_load_nothing_under_their_own_axis():
    model = pushed(driven(10, motor={"peak_force": 400, "attraction": 2000}, at=(0.03, 0.02, 0)), 0).changed(
        {
            "bodies.bed": {"mass": 50, "centre": (0, 0, -0.1)},
            "axes.x.fixed": "bed",
            "axes.x.position": 0.3,
            "joints.foot": {"body": "bed", "at": (0, 0, -0.2), "stiffness": [1e8] * 3, "moment_stiffness": [1e6] * 3},
        }
    )
    foot = fb.solve(model).cases["push"].links["foot"]
    assert np.abs([foot.force, foot.moment]).max() < 1e-6


def test_a_belt_on_a_flexible_beam_in_calculix_and_on_a_reduced_body(tmp_path):
    model = fb.example("belt-axis").changed({"axes.x.drive.gearbox": {"ratio": 2, "stiffness": 50}})
    model = model.changed({"cases.push": {"loads": [{"point": "nozzle", "force": (5, 1, 2)}]}})
    result = fb.solve(model, modes=2)
    assert_close(
        fb.solve(model, modes=2, reduced=fb.reduce(model)).compliance["nozzle"], result.compliance["nozzle"], 1e-3
    )
    frequencies, motions = run_deck(result)
    np.testing.assert_allclose(frequencies, result.frequencies, rtol=5e-3)
    assert_close(motions[0], motions_of(result)[0], 5e-3)


def test_above_its_rated_speed_a_servo_gives_only_its_rated_power():
    moves = [{"distance": way * 60, "speed": 1, "acceleration": 100} for way in (1, -1)]
    rack = RACK | {"pinion_diameter": 20 / (5000 * RPM)}
    model = driven(1, {"moves": moves, "resistance": 600}, rack=rack, gearbox="MP 060 i=10", motor="400 W servo")
    checks = fb.check(model)
    assert row(checks, "RMS torque").limit * 5000 * RPM == pytest.approx(400, rel=0.01)
    assert row(checks, "RMS torque").verdict == row(checks, "gearbox's mean speed").verdict == "fail"


def test_an_axis_whose_duty_only_lowers_it_must_come_back():
    down = {"moves": [{"distance": -0.1, "speed": 0.01, "acceleration": 0.05}]}
    checks = fb.check(driven(40, down, gravity="-x", screw={"catalogue": "Tr12x4", "ends": (-1, 1)}, motor="NEMA 17"))
    lead, friction = math.atan(4 / (10 * math.pi)), math.atan(0.15 / math.cos(math.radians(15)))
    lifting = row(checks, "peak torque to return")
    assert lifting.value == pytest.approx(40 * G * 5e-3 * math.tan(lead + friction), rel=1e-3)
    assert lifting.verdict == "fail"


def test_a_screw_of_low_efficiency_locks():
    def falls(efficiency):
        return fb.check(driven(40, gravity="-x", screw=SFU | {"efficiency": efficiency})).links["x.drive"].falls

    assert falls(0.55) and not falls(0.37)


def test_what_a_drive_cannot_bear_is_noted():
    model = driven(1, belt=BELT | {"tension": 20}, motor="NEMA 17")
    light, heavy = (" ".join(fb.solve(pushed(model, force)).notes) for force in (15, 45))
    assert "slips" in heavy and "goes slack" in heavy and "slips" not in light and "goes slack" not in light
    assert any("bore of 25 mm" in note for note in fb.solve(driven(1, screw=SFU | {"support": "BK25"})).notes)
    braked = driven(20, gravity="-x", screw=SFU, motor={"catalogue": "400 W servo", "brake_torque": 0.2})
    assert "not under the case push" in row(fb.check(pushed(braked, -500)), "force with the power off").note
    with pytest.raises(fb.InputError, match="above the holding_torque"):
        driven(1, belt=BELT, motor={"catalogue": "NEMA 17", "curve": [(0, 39), (100, 20)]})


@pytest.mark.parametrize("block", ["HGH20CA", {"length": 0.02, "width": 0.02, "height": 0.02, "elements": "sliding"}])
def test_a_moment_stiffness_of_zero_is_used(block):
    stated = {"catalogue": block} if isinstance(block, str) else block | {"friction": 0.1}
    model = driven(1, stiffness=1e7).changed({"axes.x.guide.block": stated | {"pitch_stiffness": 0}})
    pitch, yaw = np.diag(fb.solve(model).link_stiffness["x.block1"])[4:]
    assert pitch == pytest.approx(0, abs=1e-9) and yaw > 1
