"""A motor and a load on one spring, worked out by hand and with python-control."""

import json
import math
import re
from dataclasses import replace

import numpy as np
import pytest
from machines import DATA, corners

import fembearing as fb

RATE, RADIUS, ROTOR, DAMPING = 2e6, 0.02, 4e-3, 400.0
LINK = "x.drive"


def rack(control=None, motor=None, **more):
    drive = {"at": (0, 0, 0), "rack": {"pinion_diameter": 2 * RADIUS, "stiffness": RATE}, "damping": DAMPING}
    drive |= {"motor": motor or {"inertia": ROTOR}, "control": control}
    x = {"moving": "t", "travel": "x", "normal": "z", "guide": {"at": corners(0.2, 0.2), "block": "HGH25CA"}}
    bodies, points = (
        {"t": {"mass": 30, "centre": (0, 0, 0), "inertia": (1, 1, 1)}},
        {"tool": {"body": "t", "at": (0, 0, 0)}},
    )
    return fb.Model(bodies=bodies, points=points, axes={"x": x | {"drive": drive} | more}, damping_ratio=0)


def by_hand(model, s):
    """The travel of the motor and of the load, for a force at each."""
    joint, mass = RATE + DAMPING * s, fb.solve(model).mass["t"] + 4 * model.axes["x"].guide.block.mass
    return np.linalg.inv(np.array([[ROTOR / RADIUS**2 * s**2 + joint, -joint], [-joint, mass * s**2 + joint]]))


def transfer(system, output, given, s):
    whole = system.C @ np.linalg.solve(s * np.eye(len(system.A)) - system.A, system.B) + system.D
    return whole[system.outputs.index(output), system.inputs.index(given)]


@pytest.mark.parametrize("s", [20j, 250j, 900j])
def test_the_state_space_model_is_two_masses(s):
    system, exact = fb.state_space(rack()), by_hand(rack(), s)
    assert transfer(system, f"{LINK}.angle", f"{LINK}.torque", s) == pytest.approx(exact[0, 0] / RADIUS**2, rel=2e-3)
    assert transfer(system, f"{LINK}.scale", f"{LINK}.torque", s) == pytest.approx(exact[0, 1] / RADIUS, rel=2e-3)
    assert transfer(system, "tool.x", "tool.fx", s) == pytest.approx(exact[1, 1], rel=2e-3, abs=0)


@pytest.mark.parametrize("feedback", ["motor", "scale"])
def test_margins_and_stiffness_are_those_of_python_control(feedback):
    control = pytest.importorskip("control")
    stated = {"position_gain": 30, "velocity_gain": 1.5, "integral_time": 0.05, "current_bandwidth": 800, "delay": 5e-4}
    model = rack(stated | {"feedback": feedback, "low_pass": 900, "notches": {"frequency": 400, "width": 200}})
    omegas = np.geomspace(1, 4000, 3000)
    s, plant = 1j * omegas, fb.state_space(model).to_control()
    angle, scale = (plant[name, "x_drive_torque"](s) for name in ("x_drive_angle", "x_drive_scale"))
    low, notch = s / (900 * math.tau), s / (400 * math.tau)
    torque = 1.5 * (1 + 20 / s) * np.exp(-5e-4 * s) / (1 + s / (800 * math.tau)) / (low**2 + 2**0.5 * low + 1)
    torque *= (notch**2 + 0.05 * notch + 1) / (notch**2 + 0.5 * notch + 1)
    loop = 30 * torque * (scale / RADIUS if feedback == "scale" else angle) / (1 + torque * s * angle)
    gain, phase, _, crossover = control.margin(control.frd(loop, omegas))
    drive = fb.servo(model).drives[LINK]
    assert drive.stable
    found = drive.gain_margin, math.degrees(drive.phase_margin), math.tau * drive.crossover
    assert found == pytest.approx((gain, phase, crossover), rel=5e-3)
    assert drive.static_stiffness == (math.inf if feedback == "scale" else pytest.approx(RATE, rel=1e-4))
    closed = transfer(fb.state_space(model, closed=True), "tool.x", "tool.fx", 30j * math.tau)
    assert fb.response(model, frequencies=[30]).compliance["tool"][0, 0, 0] == pytest.approx(closed, rel=1e-4, abs=0)


def test_the_gain_margin_is_where_the_poles_cross_and_the_mode_is_named(run, tmp_path):
    stated = {"position_gain": 30, "velocity_gain": 20, "feedback": "scale"}
    limit = 30 * fb.servo(rack(stated)).drives[LINK].gain_margin
    below, above = (fb.servo(rack(stated | {"position_gain": limit * share})) for share in (0.98, 1.02))
    assert below.stable and not above.stable
    assert "t axial" in str(above) and "UNSTABLE" in str(above)
    with pytest.raises(fb.InputError, match="unstable"):
        fb.response(rack(stated | {"position_gain": 2 * limit}))
    (path := tmp_path / "m.toml").write_text((DATA / "emps.toml").read_text().replace("{ pos", '{ delay = "9 ms", pos'))
    status, output, errors = run("servo", path, "--json", "--plot", tmp_path / "p.png")
    assert (status, json.loads(output)["drives"][LINK]["stable"]) == (1, False) and "UNSTABLE" in errors


def test_proposed_gains_keep_their_margins_and_no_higher_ones_do():
    stated = {"delay": 1e-3, "feedback": "scale", "gain_margin": 2.5, "phase_margin": "50 deg"}

    def solved(control):
        return fb.servo(rack(control).changed({"damping_ratio": 0.02})).drives[LINK]

    drive = solved(stated)
    gains = {"position_gain": drive.position_gain, "velocity_gain": drive.velocity_gain}
    for key, loop in (("position_gain", "position_loop"), ("velocity_gain", "velocity_loop")):
        higher = solved(stated | gains | {key: 1.02 * gains[key]})
        lacking = [getattr(each, loop).lacking_at(math.radians(50), 2.5) is not None for each in (drive, higher)]
        assert lacking == [False, True]
    assert set(drive.limited_by) == set(gains)


def test_a_gantry_with_twice_the_mass_is_the_same_axis():
    one = rack({"position_gain": 30, "velocity_gain": 1.5, "delay": 5e-4})
    drives = [replace(one.axes["x"].drive, at=(0, y, 0)) for y in (-0.1, 0.1)]
    mass = 60 + 4 * one.axes["x"].guide.block.mass
    two = one.changed({"axes.x.drive": drives[0], "axes.x.more_drives": drives[1:], "bodies.t.mass": mass})
    single, pair = fb.servo(one).drives[LINK], fb.servo(two).drives["x.drive2"]
    assert (pair.crossover, pair.phase_margin) == pytest.approx((single.crossover, single.phase_margin), rel=2e-3)


def test_a_move_lags_by_its_speed_over_the_gain_unless_that_is_fed_forward():
    duty = {"resistance": 40, "moves": [{"distance": -0.6, "speed": 0.4, "acceleration": 3, "jerk": 20}]}
    stated = {"position_gain": 20, "velocity_gain": 3}
    rubbing = 40 / RATE + 40 / (20 * 3 / RADIUS**2)
    for ahead in (0, 1):
        control = stated | {"velocity_feedforward": ahead, "acceleration_feedforward": ahead}
        move = fb.servo(rack(control, duty=duty)).drives[LINK].move
        assert np.interp(1.3, move.times, move.error) == pytest.approx((1 - ahead) * 0.4 / 20 + rubbing, rel=5e-3)
        assert np.interp(1.3, move.times, move.effort) == pytest.approx(-40 * RADIUS, rel=5e-3)
    assert move.following_error < 2 * rubbing


def test_a_stepper_rings_at_its_mode_and_a_jerk_of_one_period_cancels_that():
    model = rack(motor={"inertia": 1e-4, "holding_torque": 8}).changed({"axes.x.drive.damping": 0})
    frequency = fb.solve(model).frequencies[0]
    assert fb.servo(model).steppers[LINK].frequency == pytest.approx(frequency, rel=1e-3)
    move = {"distance": 0.2, "speed": 0.21, "acceleration": 2}
    sharp, smooth = (
        fb.servo(model.changed({"axes.x.duty": {"moves": [each]}})).steppers[LINK].move
        for each in (move, move | {"jerk": 2 * frequency})
    )
    assert smooth.ringing < 0.02 * sharp.ringing


def test_on_meshes_a_closed_loop_is_exact_at_rest(tmp_path):
    from scipy.io import loadmat

    model = fb.load(DATA / "table_on_bed.toml")
    held = fb.solve(model.changed({"axes.x.drive.stiffness": 4e6}), modes=0).compliance["tool"][0, 0]
    system = fb.state_space(
        model.changed({"axes.x.drive.control": {"position_gain": 100, "velocity_gain": 4e4}}), closed=True
    )
    assert transfer(system, "tool.x", "tool.fx", 0) == pytest.approx(held, rel=1e-6, abs=0)
    for name, read in (("s.mat", loadmat), ("s.npz", np.load)):
        system.export(tmp_path / name)
        assert np.array_equal(read(tmp_path / name)["B"], system.B)


@pytest.mark.parametrize("stated", [{"velocity_gain": "900 N*s/m"}, {"position_gain": "50 Hz"}])
def test_a_gain_in_a_doubtful_unit_is_refused(stated):
    with pytest.raises(fb.InputError, match=next(iter(stated))):
        rack(stated)


def test_loops_reach_the_report_a_sweep_and_chatter(tmp_path):
    cut = {"point": "tool", "feed": "x", "spindle": "z", "teeth": 2, "diameter": 0.01, "width": 0.01, "speeds": [300]}
    cut |= {"milling": "down", "tangential_coefficient": 6e8, "radial_coefficient": 2e8}
    model = rack({"position_gain": 30, "velocity_gain": 1.5, "delay": 5e-4}).changed({"damping_ratio": 0.02})
    rows = fb.sweep(model, {"axes.x.drive.control.position_gain": [30, 3000]}).designs
    assert [row["figures"][f"{LINK}.bandwidth"]["value"] is None for row in rows] == [False, True]
    closed, locked = (model.changed({"cuts.c": cut} | more) for more in ({}, {"axes.x.drive.control": None}))
    assert fb.chatter(closed).cuts["c"].depths[0] != pytest.approx(fb.chatter(locked).cuts["c"].depths[0], rel=0.05)
    fb.report(model.changed({"axes.x.drive.control.position_gain": 3000}), tmp_path / "r.html")
    assert "FAIL: a servo loop is unstable" in (tmp_path / "r.html").read_text()


def test_a_gantry_s_gain_margin_counts_its_racking():
    def gantry(gain):
        control = {"position_gain": 5, "velocity_gain": gain, "delay": 5e-4}
        drives = [{"at": (0, y, 0), "motor": {"peak_force": 900}, "control": control} for y in (-0.9, 0.7)]
        return fb.servo(rack(drive=drives[0], more_drives=drives[1:]).changed({"damping_ratio": 0.02}))

    limit = 30 * gantry(30).drives[LINK].velocity_loop.gain_margin
    above = gantry(1.03 * limit)
    assert gantry(0.97 * limit).stable and "yaw" in above.drives[LINK].instability.mode.name
    assert not above.drives[LINK].gain_margin > 1


def test_a_slow_loop_is_followed_until_it_settles():
    duty = {"moves": [{"distance": 0.1, "speed": 0.1, "acceleration": 100}]}
    move = fb.servo(rack({"position_gain": 2, "velocity_gain": 20}, duty=duty)).drives[LINK].move
    assert move.settling_time == pytest.approx(math.log(0.05 * (1 - math.exp(-2)) / 10e-6) / 2, rel=0.02)
    assert move.ringing < 1e-6


def test_a_change_keeps_the_unit_of_a_gain():
    with pytest.raises(fb.InputError, match="rotary"):
        rack({"velocity_gain": 1}).changed({"axes.x.drive.control.velocity_gain": "3 N*s/m"})


def test_a_drive_is_read_at_the_tool_or_at_the_point_that_is_asked_for():
    model = rack({"position_gain": 30, "velocity_gain": 1.5, "integral_time": 0.05})
    high = {"body": "t", "at": (0, 0, 2)}
    model = model.changed({"points": {"tool_changer": high, "tool": {"body": "t", "at": (0, 0, 0)}}})
    at_tool, asked = fb.servo(model).drives[LINK], fb.servo(model, point="tool_changer").drives[LINK]
    assert (at_tool.point, asked.point) == ("tool", "tool_changer")
    assert asked.static_stiffness == pytest.approx(1 / fb.solve(model).compliance["tool_changer"][0, 0], rel=1e-4)
    assert asked.static_stiffness < 0.99 * at_tool.static_stiffness
    with pytest.raises(fb.InputError, match="no point named"):
        fb.servo(model, point="nose")


def test_decibels_are_a_factor_on_the_amplitude():
    control = rack({"gain_margin": "6 dB", "notches": {"frequency": 90, "depth": "-20 dB"}}).axes["x"].drive.control
    assert (control.gain_margin, control.notches[0].depth) == pytest.approx((1.995, 0.1), rel=1e-3)


def test_a_sweep_into_instability_fails_and_names_the_mode(run, tmp_path):
    (path := tmp_path / "m.toml").write_text((DATA / "emps.toml").read_text())
    varied = "axes.x.drive.control.delay=0 ms,9 ms"
    status, output, _ = run("sweep", path, "--vary", varied, "--plot", tmp_path / "p.png")
    assert status == 1 and "Design 2 failed: UNSTABLE" in output and "Design 1" not in output
    swept = fb.sweep(fb.load(path), {"axes.x.drive.control.velocity_gain": ["5000 N*s/m"]})
    assert "velocity_gain, N" in str(swept) and any("bandwidth" in each.get_ylabel() for each in swept.plot().axes)


def screw(gain):
    drive = {"at": (0, 0, 0), "motor": {"inertia": 2e-4}}
    drive["screw"] = {
        "root_diameter": 0.014,
        "lead": 0.01,
        "ends": (-0.4, 0.4),
        "nut_stiffness": 2e8,
        "support": {"stiffness": 2e8},
    }
    drive["control"] = {
        "position_gain": gain,
        "velocity_gain": 0.15,
        "integral_time": 0.02,
        "delay": 4e-4,
        "feedback": "scale",
    }
    return rack(drive=drive, stroke=(-0.3, 0.3)).changed({"damping_ratio": 0.02, "bodies.t.mass": 100})


def test_the_gain_margin_is_the_least_over_the_stroke():
    limit = 60 * fb.servo(screw(60)).drives[LINK].gain_margin
    assert fb.servo(screw(0.97 * limit)).stable and not fb.servo(screw(1.03 * limit)).stable
    assert any("only at this position" in note for note in fb.response(screw(60), frequencies=[9]).notes)


def test_every_command_that_closes_an_unstable_loop_fails(run, tmp_path):
    (path := tmp_path / "m.toml").write_text((DATA / "emps.toml").read_text().replace("{ pos", '{ delay = "9 ms", pos'))
    assert run("response", path)[0] == 1
    status, output, _ = run("statespace", path, tmp_path / "s.npz", "--closed")
    assert status == 1 and "UNSTABLE" in output


def test_chatter_does_not_say_that_it_leaves_the_loops_out():
    cut = {
        "point": "tool",
        "operation": "turning",
        "feed": "x",
        "cutting_direction": "z",
        "material": "steel",
        "speeds": [100],
    }
    assert not any("leaves out its control" in note for note in fb.chatter(screw(60).changed({"cuts.c": cut})).notes)


def test_the_two_axes_of_a_gantry_are_mapped_together():
    one = screw(60)
    guide = {"block": "HGH25CA", "at": [(0, 0.5, 0)]}
    both = one.changed({"axes.far": {"moving": "t", "travel": "-x", "normal": "z", "guide": guide}})
    mapped = fb.stroke_map(both, "x", count=2).stiffness["tool"]
    at_end = fb.solve(both.changed({"axes.x.position": 0.3, "axes.far.position": -0.3}))
    assert mapped[1] == pytest.approx(1 / at_end.compliance["tool"].diagonal())


def first_screen(model, tmp_path):
    fb.report(model, tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "checked only at this position" not in page
    return re.sub("(<[^>]*>)+", " ", page.split('class="headline"')[1].split("<section>")[0])


def test_loops_with_no_integral_are_on_the_report_s_first_screen(tmp_path):
    model = screw(20).changed({"axes.x.drive.control.integral_time": None, "axes.x.drive.control.feedback": "motor"})
    loop, softest = 20 * 0.15 * (2 * np.pi / 0.01) ** 2, model.changed({"axes.x.position": 0.3})
    closed, first = 1 / (1 / loop + fb.solve(softest).compliance["tool"][0, 0]), first_screen(model, tmp_path)
    assert "Stiffness at tool, motors held" in first and f"axis x {1e-6 * closed:.3g} " in first
    assert f"give way at {1e-6 * loop:.3g} N/µm" in first
    assert "In x, the servo loops decide" in first and "screw" not in first.split("First resonance")[0]
    assert any("checked only at this position" in note for note in fb.response(model).notes)


@pytest.mark.parametrize(("feedback", "gain"), [("motor", 20), ("scale", 20), ("motor", None)])
def test_the_first_screen_offers_a_drive_s_parts_only_if_the_loops_leave_them_to_give_way(tmp_path, feedback, gain):
    model = screw(gain).changed({"axes.x.drive.control.feedback": feedback})
    first, least = first_screen(model, tmp_path), fb.servo(model).drives[LINK].dynamic_stiffness
    assert ("x screw shaft" in first) == (feedback == "motor") and ("gains proposed" in first) == (gain is None)
    assert f" {1e-6 * least:#.3g} " in first and "may give way far more" in first
    assert "Stiffness with the motors held" in str(fb.solve(model))
