"""Checks on a ballscrew, its supports and its motor."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ...model.axis import Axis, drives_of
from ...model.bearing_model import Service
from ...model.screw import Screw
from ...parts import friction, life
from ..bearing import running_torque
from ..links.ports import Link
from ..links.sets import assembled
from ..results import ScrewResult
from .blocks import least_safety, mean_speed, required_distance
from .cycle import Loads, Phase
from .rows import Row, advice, at_least, at_most

_BUCKLING, _WHIRL = 0.5, 0.8
"""The parts of the physical limits that may be used (THK)."""
_RATED_TURNS = 1e6


@dataclass(frozen=True, eq=False)
class ScrewSizing:
    """Lives are metres of travel, and ``running_life`` is seconds. ``mean_load`` (N) is that of the worse direction.

    ``buckling_load`` (N) and ``critical_speed`` (rad/s) are physical: the safety factors are in the checks' limits.
    ``thrusts`` (N) and ``torques`` (N m) are the motor's in each phase. ``load_inertia`` (kg m²) is without the motor.
    """

    life: float | None
    running_life: float | None
    life_unlimited: bool
    static_safety: float | None
    peak_load: float
    mean_load: float | None
    buckling_load: float
    critical_speed: float
    speed: float | None
    peak_torque: float | None
    rms_torque: float | None
    load_inertia: float
    inertia_ratio: float | None
    support_life: float | None
    thrusts: Floats
    torques: Floats


def check_screw(
    link: Link, axis: Axis, made: ScrewResult, mass: float, loads: Loads, notes: list[str]
) -> tuple[ScrewSizing, list[Row]]:
    """``mass`` is all that the axis moves."""
    screw: Screw = link.part.screw
    name, duty, arm, drives = link.name, axis.duty, screw.lead / math.tau, len(drives_of(axis))
    phases, forces = loads.phases.get(link.owner, []), loads.wrenches[name][0]
    inertia = screw._inertia + mass / drives * arm**2
    thrusts: Floats = np.zeros(0)
    torques: Floats = np.zeros(0)
    distance = mean = support_life = speed = peak_torque = rms = None
    if duty is not None:
        columns, steady = (
            table[link.owner][:, table[link.owner].shape[1] // 2] for table in (loads.columns, loads.steady)
        )
        pressing = sum(
            np.abs(own[1:3, steady]).sum(axis=0)
            for other, own in loads.wrenches.items()
            if other.startswith(f"{link.owner}.block")
        )
        drag = np.sign([phase.distance for phase in phases]) * (duty.resistance + duty.friction * pressing) / drives
        thrusts, weights = forces[columns] + drag, [abs(phase.distance) for phase in phases]
        factor = life.reliability_factor(duty.reliability, duty.reliability_basis) * _RATED_TURNS * screw.lead
        # Each direction of thrust has its own flank of the thread. A preload keeps both at work.
        on_flanks = (np.maximum(way * thrusts, 0) for way in (1, -1))
        mean = max(life.mean_load(life.with_preload(own, screw.nut_preload), weights, 3) for own in on_flanks)
        if screw.dynamic_rating:
            distance = factor * life.rating_life(screw.dynamic_rating, (duty.service_factor or 1) * mean, 3)
        if rating := screw.support.dynamic_rating or (screw.support.bearing and screw.support.bearing.dynamic_rating):
            exponent = 10 / 3 if screw.support.bearing and screw.support.bearing.type == "tapered" else 3
            worst = life.mean_load(_row_loads(screw, np.abs(thrusts) + abs(made.tension)), weights, exponent)
            support_life = factor * life.rating_life(rating, (duty.service_factor or 1) * worst, exponent)
        speed = max(abs(phase.speed) for phase in phases) / arm
        torques = _torques(screw, phases, forces[steady] + drag, inertia, _drag_torque(screw, made, speed, name, notes))
        peak_torque, rms = float(np.abs(torques).max()), life.mean_load(torques, [phase.time for phase in phases], 2)
        if screw.motor_inertia is None:
            notes.append(f"{name}: the torques leave out the motor's own inertia. Give motor_inertia.")
    peak = float(np.abs([*forces[loads.real], *thrusts]).max())
    safety = None
    if screw.static_rating is not None:
        safety = screw.static_rating / peak if peak > 1e-9 * screw.static_rating else math.inf
    running, wanted = distance and distance / mean_speed(phases), required_distance(duty, phases)
    ratio = inertia / screw.motor_inertia if screw.motor_inertia else None
    dn = speed and 1e3 * (screw.pitch_diameter or screw.root_diameter) * speed * 30 / math.pi

    def needs(key: str) -> str:
        return "a duty" if duty is None else key

    rows = [
        at_least(name, "static safety", safety, least_safety(duty), "", "static_rating"),
        at_least(name, "life", distance, wanted, "m", needs("dynamic_rating")),
        *([at_least(name, "running life", running, duty.required_life, "s")] if running and duty else []),
        at_most(name, "thrust against buckling", peak + max(0, -made.tension), _BUCKLING * made.buckling_load, "N"),
        at_most(name, "speed against whirl", speed, _WHIRL * made.critical_speed, "rad/s", "a duty"),
        at_most(name, "DN", dn, screw.dn_limit, "mm rpm", needs("dn_limit")),
        at_least(name, "supports' life", support_life, wanted, "m", needs("support.dynamic_rating")),
        at_most(name, "peak torque", peak_torque, screw.motor_peak_torque, "N m", needs("motor_peak_torque")),
        at_most(name, "RMS torque", rms, screw.motor_rated_torque, "N m", needs("motor_rated_torque")),
        at_most(name, "motor speed", speed, screw.motor_speed, "rad/s", needs("motor_speed")),
        at_most(name, "inertia ratio", ratio, screw.inertia_ratio, "", "inertia_ratio" if ratio else "motor_inertia"),
    ]
    lift_off = made.support_lift_off or life.LIFT_OFF * (made.support_preload or math.inf)
    if peak + abs(made.tension) > lift_off:
        rows.append(
            advice(name, "load on the supports' preload", peak + abs(made.tension), lift_off, "N", "a row unloads")
        )
    figures = made.buckling_load, made.critical_speed, speed, peak_torque, rms, inertia, ratio, support_life
    return ScrewSizing(distance, running, distance == math.inf, safety, peak, mean, *figures, thrusts, torques), rows


def _row_loads(screw: Screw, thrusts: Floats) -> Floats:
    """On the most loaded row of a support that takes the whole thrust, as it does with the nut beside it."""
    if screw.support.bearing is None:
        return life.with_preload(thrusts, screw.support.preload)
    made = assembled(screw.support)
    return np.array(
        [
            max(np.abs(made.row_wrenches(made.under_thrust(way * each))[:, 2]).max() for way in (1, -1))
            for each in thrusts
        ]
    )


def _drag_torque(screw: Screw, made: ScrewResult, speed: float, name: str, notes: list[str]) -> float:
    """Of the nut, the supports and all else, whatever the load."""
    nut = screw.nut_torque
    if nut is None and screw.nut_preload:
        nut = friction.nut_preload(screw.nut_preload, screw.lead, screw.pitch_diameter or screw.root_diameter)
    support = screw.support.torque
    if support is None and screw.support.bearing is not None:
        rows, service = assembled(screw.support), Service(viscosity=27e-6)
        wrenches = rows.row_wrenches(rows.under_thrust(made.tension))
        support = sum(running_torque(screw.support.bearing, rows.geometry, own, speed, service, []) for own in wrenches)
        notes.append(f"{name}: each support's torque, {support:.2g} N m, is an estimate for a grease of 27 cSt.")
    return (nut or 0) + (support or 0) * len(screw._shaft.thrust_ends) + screw.drag_torque


def _torques(screw: Screw, phases: list[Phase], steady: Floats, inertia: float, drag: float) -> Floats:
    """The efficiency acts on the steady thrust and not on the inertia, as in the makers' catalogues."""
    way, arm = np.sign([phase.distance for phase in phases]), screw.lead / math.tau
    driven = steady * arm * np.where(steady * way > 0, 1 / screw.efficiency, screw.efficiency)
    return (
        driven + way * drag + (inertia + (screw.motor_inertia or 0)) * np.array([p.acceleration for p in phases]) / arm
    )
