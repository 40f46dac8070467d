"""Equilibrium, reciprocity and rigid motion."""

import numpy as np
import pytest
from machines import BEARINGS, assert_close, assert_same, random_machine, stack, table

import fembearing as fb
from fembearing.model.machine import offsets

G = 9.80665


def residual(model, result, case_name, body):
    """The wrench about the origin of everything that acts on a body, and the size of its largest term."""
    case, moved, gravity = model.cases[case_name], offsets(model), G * np.array(model.gravity)
    acting = []  # place, force, moment
    for load in case.loads:
        point = model.points[load.point]
        if point.body == body:
            acting.append((point.at + moved[body], load.force, load.moment or (0, 0, 0)))
    weights = [(result.centre_of_mass[body], result.mass[body])]
    weights += [(point.at + moved[body], point.mass) for point in model.points.values() if point.body == body]
    for name, axis in model.axes.items():
        sign = (axis.moving == body) - (axis.fixed == body)
        places = {f"{name}.block{i + 1}": at for i, at in enumerate(axis.guide.at)} | {f"{name}.drive": axis.drive.at}
        for link, at in places.items():
            own = result.cases[case_name].links[link]
            acting.append((at + moved[axis.moving], sign * own.force, sign * own.moment))
        if axis.moving == body:
            below = np.array(axis.normal) * axis.guide.block.height / 2
            weights += [(at + moved[body] - below, axis.guide.block.mass) for at in axis.guide.at]
    acting += [(at, mass * gravity * case.weight, (0, 0, 0)) for at, mass in weights]
    terms = np.array([[*force, *(np.cross(at, force) + moment)] for at, force, moment in acting])
    return np.abs(terms.sum(axis=0)).max(), np.abs(terms).max()


@pytest.mark.parametrize("bearings", BEARINGS)
@pytest.mark.parametrize("seed", range(8))
def test_any_rigid_layout_is_in_equilibrium(seed, bearings):
    model = random_machine(seed)
    result = fb.solve(model, bearings=bearings)
    left, size = residual(model, result, "c", "b")
    assert left < 1e-9 * size
    for name, link in result.cases["c"].links.items():
        if "block" in name:
            assert abs(link.force @ model.axes["a"].travel) < 1e-9 * size


@pytest.mark.parametrize("bearings", BEARINGS)
def test_each_body_of_a_meshed_stack_is_in_equilibrium(bearings):
    model = stack(x=0.11, y=-0.05)
    result = fb.solve(model, bearings=bearings, modes=0)
    for case in model.cases:
        for body in model.bodies:
            left, size = residual(model, result, case, body)
            assert left < 1e-7 * size


@pytest.mark.parametrize("bearings", BEARINGS)
def test_reciprocity_between_two_points(bearings):
    rng = np.random.default_rng(1)
    first, second = rng.normal(size=(2, 6))
    model = table().changed(
        {
            "points.edge": {"body": "table", "at": (-0.28, 0.1, 0.05)},
            "cases": {
                point: {"loads": [{"point": point, "force": load[:3], "moment": load[3:]}]}
                for point, load in (("tool", first), ("edge", second))
            },
        }
    )
    cases = fb.solve(model, bearings=bearings, modes=0).cases
    at_edge, at_tool = cases["tool"].points["edge"], cases["edge"].points["tool"]
    work = second @ [*at_edge.displacement, *at_edge.rotation]
    assert work == pytest.approx(first @ [*at_tool.displacement, *at_tool.rotation], rel=1e-8, abs=0)


@pytest.mark.parametrize("bearings", BEARINGS)
def test_stiff_stuff_is_the_rigid_body(bearings):
    for model in (table(), stack(x=-0.13, y=0.2)):
        rigid = fb.solve(model, rigid=True, bearings=bearings)
        assert_same(fb.solve(model, bearings=bearings, stiffen=1e4), rigid, 5e-3)


def test_very_stiff_stuff_loses_no_digits():
    assert_same(fb.solve(table(), stiffen=1e11), fb.solve(table(), rigid=True), 1e-8)


def test_stiffen_equals_a_stiffer_material():
    stiffer = table().changed({"bodies.table.material.modulus": "630 GPa"})
    assert_same(fb.solve(table(), stiffen=3), fb.solve(stiffer), 1e-7)


@pytest.mark.parametrize("options", [{"rigid": True}, {}])
def test_with_solids_the_drive_alone_resists_travel(options):
    model = table().changed({"cases.cutting.loads": [{"point": "tool", "force": (1000, 0, 0)}]})
    result = fb.solve(model, bearings="solid", modes=0, **options)
    drive = result.cases["cutting"].links["x.drive"]
    assert_close(drive.force, (-1000, 0, 0), 1e-8)
    assert drive.deflection[0] == pytest.approx(1000 / 250e6, rel=1e-8, abs=0)
    assert not result.link_stiffness["x.block1"][0].any()


def test_position_on_the_ground_moves_the_body_and_changes_nothing_else():
    home, moved = fb.solve(table()), fb.solve(table().changed({"axes.x.position": 0.3}))
    assert_same(moved, home, 1e-7)
    assert_close(moved.centre_of_mass["table"] - home.centre_of_mass["table"], (0.3, 0, 0), 1e-12)
    assert_close(moved.centre_of_stiffness["x"], (0.3, 0, 0), 1e-12)


def test_a_stack_at_a_position_equals_one_drawn_there():
    model = stack(x=0.1)
    shift = np.array([0.1, 0, 0])
    drawn = model.changed(
        {
            "axes.x.position": 0,
            "bodies.table.translate": model.bodies["table"].translate + shift,
            "axes.x.guide.at": model.axes["x"].guide.at + shift,
            "axes.x.drive.at": model.axes["x"].drive.at + shift,
            "points.work.at": model.points["work"].at + shift,
        }
    )
    assert_same(fb.solve(model, rigid=True), fb.solve(drawn, rigid=True), 1e-9)
