"""Chatter and tap tests."""

import json
import math

import numpy as np
import pytest
from machines import DATA
from validation.chatter import ALTINTAS, ONE_MODE, RPM, growth, one_mode, two_masses

import fembearing as fb


@pytest.mark.parametrize("rpm", [600, 3100, 40000])
def test_a_simulation_agrees_in_up_milling(rpm):
    model = two_masses(speeds=[rpm * RPM], milling="up", teeth=3, width=0.015)
    depth = fb.chatter(model).cuts["side"].depths[0]
    below, above = (growth(ALTINTAS, model.cuts["side"], rpm * RPM, f * depth, 400, 1000) for f in (0.96, 1.04))
    assert below < 1 < above


def test_a_speed_too_low_to_resolve_gets_a_cautious_estimate():
    result = fb.chatter(two_masses(speeds=[2 * RPM]))
    lobes = result.cuts["side"]
    assert lobes.estimated[0] and 0.2e-3 < lobes.depths[0] < 0.9131e-3 and "cautious" in " ".join(result.notes)


def test_turning_has_tlustys_least_depth():
    cut = {"point": "tool", "operation": "turning", "feed": "x", "cutting_direction": "z", "material": "steel"}
    lobes = fb.chatter(one_mode().changed({"cuts.side": cut | {"speed_range": (100, 900)}})).cuts["side"]
    radial = 0.45 * 0.78 * 1500e6 * 0.1**-0.22
    assert lobes.stable_depth == pytest.approx(2 * ONE_MODE[0][3] * 0.011 * 1.011 / radial, rel=2e-3)
    assert lobes.mode.frequency == pytest.approx(922, rel=1e-3) and next(iter(lobes.mode.parts)) == "shank"


def test_turning_follows_the_classical_lobe():
    _, natural, ratio, stiffness = ONE_MODE[0]
    response = 1 / (stiffness * (1 - 1.05**2 + 2j * ratio * 1.05))
    lag = 2 * math.pi - 2 * math.atan(response.real / response.imag)
    speed = 2 * math.pi * 1.05 * natural / (1 + lag / (2 * math.pi))
    cut = {"point": "tool", "operation": "turning", "feed": "x", "cutting_direction": "z", "speeds": [speed]}
    cut |= {"tangential_coefficient": 2e9, "radial_coefficient": 8e8}
    lobes = fb.chatter(one_mode().changed({"cuts.side": cut})).cuts["side"]
    assert lobes.depths[0] == pytest.approx(-1 / (2 * 8e8 * response.real), rel=2e-3)


def test_a_turned_machine_has_the_same_flip_lobe():
    model = one_mode(feed="-z", spindle=(1, 1, 0), speeds=[18000 * RPM])
    lobes = fb.chatter(model.changed({"joints.shank.stiffness": (1e11, 1e11, 1.34005e6)})).cuts["side"]
    assert lobes.depths[0] == pytest.approx(1.2951e-3, rel=2e-3) and lobes.flips[0]


@pytest.mark.parametrize("suffix", ["csv", "uff"])
def test_a_tap_test_stands_in_for_the_response(tmp_path, suffix):
    pytest.importorskip("pyuff")
    path = tmp_path / f"tap.{suffix}"
    fb.response(two_masses(speeds=[1]), frequencies=np.arange(0, 3000, 8.0), count=10).export(path)
    lobes = fb.chatter(two_masses(speeds=[9500 * RPM], tap_test=path)).cuts["side"]
    assert lobes.measured and lobes.depths[0] == pytest.approx(0.9131e-3, rel=0.01)


def test_a_tap_test_is_fitted_and_drawn(tmp_path):
    lines = np.arange(100, 2000, 2.0)
    curve = -((2 * math.pi * lines) ** 2) / 9.80665 / 1e6 / (1 - (lines / 800) ** 2 + 0.06j * lines / 800)
    header = "frequency [Hz],xx real [g/N],xx imaginary [g/N]"
    np.savetxt(path := tmp_path / "tap.csv", np.c_[lines, curve.real, curve.imag], "%.6e", ",", header=header)
    fitted = fb.fit(one_mode(), ["joints.shank.stiffness[0]", "damping_ratio"], path).model
    assert fitted.damping_ratio == pytest.approx(0.03, rel=1e-3)
    assert fitted.joints["shank"].stiffness[0] == pytest.approx(0.03993 * (2 * math.pi * 800) ** 2, rel=1e-3)
    figure = fb.response(one_mode(), up_to=2000, tap_test=path).plot()
    assert figure.axes[0].lines[-1].get_ydata().max() == pytest.approx(1 / 0.06, rel=0.01)
    with pytest.raises(fb.InputError, match="not measured"):
        fb.chatter(one_mode(tap_test=path))


def test_the_command_the_sweep_and_the_report(run, tmp_path):
    status, out, err = run("chatter", DATA / "machines" / "one_mode_cutter.toml", "--json")
    cut = json.loads(out)["cuts"]["side"]
    assert status == 0 and cut["stable_depth"] <= min(cut["depths"]) and "only as good as" in err
    model = one_mode(speeds=[18000 * RPM])
    assert "1.295" in str(fb.sweep(model, {"cuts.side.teeth": [2]}))
    fb.report(model, tmp_path / "r.html")
    assert "a depth of 1.30 mm" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_a_noisy_tap_test_gives_nearly_the_same_depth_and_no_more_modes(tmp_path):
    hertz, path = np.arange(0, 3000, 2.0), tmp_path / "tap.csv"
    curves = fb.response(two_masses(speeds=[1]), frequencies=hertz, count=10).compliance["tool/work"]
    noise = np.random.default_rng(1).normal(size=(len(hertz), 2, 2)) @ [0.02, 0.02j]
    noisy = curves[:, [0, 1], [0, 1]] * (1 + noise)
    header = "frequency [Hz],xx real [m/N],yy real [m/N],xx imaginary [m/N],yy imaginary [m/N]"
    np.savetxt(path, np.column_stack([hertz, noisy.real, noisy.imag]), delimiter=",", header=header, comments="")
    lobes = fb.chatter(two_masses(speeds=[9500 * RPM, 12000 * RPM], tap_test=path)).cuts["side"]
    assert lobes.depths == pytest.approx([0.9131e-3, 0.9134e-3], rel=0.08) and lobes.stable_depth > 0.7e-3
    assert len(fb.tap_test(path).modes) <= 4


def test_the_best_speeds_are_among_those_listed():
    speeds = [rpm * RPM for rpm in (9000, 12000, 18000, 24000)]
    (lobes,) = fb.chatter(one_mode(speeds=speeds)).cuts.values()
    assert {best.speed for best in lobes.best_speeds} <= set(speeds)
    assert lobes.best_speeds[0].depth == lobes.depths.max()


def test_a_fit_follows_two_modes_that_cross(tmp_path):
    holder = {"body": "m", "at": (0, 0, 0), "stiffness": (8e6, 9e6, 2e8), "moment_stiffness": (1e6,) * 3}
    model = fb.Model(
        bodies={"m": {"mass": 0.2, "centre": (0, 0, 0)}},
        joints={"j": holder},
        points={"tool": {"body": "m", "at": (0, 0, 0)}},
    )
    true = model.changed({"joints.j.stiffness": (11e6, 6e6, 2e8)})
    fb.response(true, frequencies=np.arange(100, 2000, 4.0), count=10).export(path := tmp_path / "tap.csv")
    fitted = fb.fit(model, ["joints.j.stiffness[0]", "joints.j.stiffness[1]"], path).model
    assert fitted.joints["j"].stiffness[:2] == pytest.approx((11e6, 6e6), rel=0.01)
