"""Checks on a motor, with its gearbox and coupling."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats
from ...machine.ports import Link
from ...model.drive import Chain, Drive
from ...model.motor import Motor
from ...units import RPM
from . import workload
from .duty import mean_speed
from .envelope import PartLoads
from .rows import Row, advice, at_least, at_most, figure
from .workload import Effort, Workload

_USUAL_RATIO = 10.0
"""Of the load's inertia to the motor's. With no stated limit, one above this gets advice."""


@dataclass(frozen=True, eq=False)
class DriveSizing:
    """Forces along the travel (N): the peak in any state, the RMS over a duty, and the ``thrusts`` in each phase.

    ``error_force`` is the most that rail errors and warmth add to the friction of the whole axis. If the axis jams, the
    peak and the RMS are infinite. ``falls`` says whether its axis runs away with the power off, if it could.
    """

    peak_force: float
    rms_force: float | None
    error_force: float
    thrusts: Floats
    falls: bool | None


@dataclass(frozen=True, eq=False)
class TurningSizing(DriveSizing):
    """At the motor's shaft: its highest ``speed`` (rad/s), and its peak, RMS and each phase's ``torques`` (N m).

    ``load_inertia`` (kg m²) is without the motor. ``stall_margin`` is a stepper's torque over what it needs.
    """

    speed: float | None
    peak_torque: float
    rms_torque: float | None
    load_inertia: float
    inertia_ratio: float | None
    stall_margin: float | None
    torques: Floats


def check_turning(
    link: Link, sizing: DriveSizing, drag: float, loads: PartLoads, notes: list[str]
) -> tuple[TurningSizing, list[Row]]:
    """``drag`` (N m) acts on the output."""
    name, drive, chain = link.name, link.part, link.part._chain
    motor, prefix = chain.motor, "motor_" if drive.screw and not drive.motor else "motor."
    at_output, at_motor = workload.torques(link, chain, drag, loads)
    torque, top = workload.demand(at_motor, loads), _top_speed(loads)
    if not top and (motor.holding_torque or drive._kind == "sliding screw"):
        at_motor = workload.torques(link, chain, drag, loads, lifting=True)[1]
        lifting = workload.demand(at_motor, loads)
        torque = torque._replace(peak=lifting.peak, where=lifting.where)
        notes.append("With no duty, its peak torque is that which moves the axis slowly against each load.")
    speed = top and top / chain.motor_arm
    load_inertia = chain.motor_inertia - (motor.inertia or 0) + chain.output_inertia / chain.ratio**2
    load_inertia += loads.inertia(name) * chain.motor_arm**2
    ratio = load_inertia / motor.inertia if motor.inertia else None
    if motor.holding_torque:
        rows = list(_stepper_rows(name, chain, at_motor, torque, speed, loads, notes))
    else:
        rows = list(_servo_rows(name, motor, "torque", prefix, torque, _mean_speed(loads) / chain.motor_arm))
        rows += _speed_rows(name, motor, at_motor, chain.motor_arm, prefix, loads, notes)
    rows += _lifting_rows(link, drag, torque, loads)
    rows.append(_inertia_row(name, drive, ratio, prefix))
    running = _mean_speed(loads, dwells=False) / chain.motor_arm
    rows += _transmission_rows(name, drive, workload.demand(at_output, loads), speed, running or None)
    notes += _left_out(drive, chain, prefix) if top else ()
    turning = TurningSizing(
        **vars(sizing),
        speed=speed,
        peak_torque=torque.peak,
        rms_torque=torque.rms,
        load_inertia=load_inertia,
        inertia_ratio=ratio,
        stall_margin=rows[0].value if motor.holding_torque else None,
        torques=torque.phases,
    )
    return turning, rows


def check_linear_motor(link: Link, force: Workload, loads: PartLoads, notes: list[str]) -> list[Row]:
    name, motor = link.name, link.part.motor
    rows = list(_servo_rows(name, motor, "force", "motor.", force, _mean_speed(loads)))
    rows += _speed_rows(name, motor, lambda each: each.wrenches[name][0], 1.0, "motor.", loads, notes)
    return rows


def _top_speed(loads: PartLoads) -> float | None:
    assert loads.carriage is not None
    return max((abs(phase.speed) for phase in loads.carriage.phases), default=None)


def _mean_speed(loads: PartLoads, dwells: bool = True) -> float:
    """Along the travel, over its duty. Zero if it has none."""
    assert loads.carriage is not None
    phases = [phase for phase in loads.carriage.phases if dwells or phase.distance]
    return mean_speed(phases) if phases else 0.0


def _lifting_rows(link: Link, drag: float, torque: Workload, loads: PartLoads) -> Iterator[Row]:
    """An axis whose duty runs only one way must come back, against its weight."""
    assert loads.carriage is not None
    if len({phase.distance > 0 for phase in loads.carriage.phases if phase.distance}) != 1:
        return
    chain, motor = link.part._chain, link.part._chain.motor
    lifting = workload.demand(workload.torques(link, chain, drag, loads, lifting=True)[1], loads).holding[None]
    if lifting > torque.peak:
        most = motor.holding_torque / motor.stall_margin if motor.holding_torque else motor._peak
        row = at_most(link.name, "peak torque to return", lifting, most, "N m", "the motor's peak torque")
        yield row.at("lifting it slowly, which its duty leaves out")


def _servo_rows(name: str, motor: Motor, effort: str, prefix: str, load: Workload, speed: float) -> Iterator[Row]:
    """``effort`` is "torque" or "force", ``prefix`` starts the motor's keys, and ``speed`` is its mean."""
    peak, rated = motor._peak, getattr(motor, f"rated_{effort}")
    unit, holding = "N m" if effort == "torque" else "N", load.holding
    yield at_most(name, f"peak {effort}", load.peak, peak, unit, f"{prefix}peak_{effort}").at(load.where)
    needs = "a duty" if load.rms is None else f"{prefix}rated_{effort}"
    derating = min(1, motor.rated_speed / speed) if motor.rated_speed and speed else 1
    yield at_most(name, f"RMS {effort}", load.rms, rated and derating * rated, unit, needs)
    if rated and motor.rated_speed and speed:
        row = at_most(name, "mean motor speed", speed, motor.rated_speed, "m/s" if motor._is_linear else "rad/s")
        note = f"above the rated speed: the limit of its RMS {effort} is estimated from the rated power"
        yield row if derating == 1 else advice(name, row.check, speed, motor.rated_speed, row.unit, note)
    if rated and holding[None] > 1e-6 * rated:
        yield at_most(name, f"holding {effort}", holding[None], rated, unit).at("standing, with no case")
    case = max(holding, key=holding.__getitem__)
    if rated and case is not None and holding[None] <= rated < holding[case]:
        note = f"above the rated {effort}: the motor can hold it only briefly"
        yield advice(name, f"holding {effort}", holding[case], rated, unit, note).at(f"case {case}")


def _speed_rows(
    name: str, motor: Motor, effort: Effort, arm: float, prefix: str, loads: PartLoads, notes: list[str]
) -> Iterator[Row]:
    top, (word, unit) = _top_speed(loads), ("force", "m/s") if motor._is_linear else ("torque", "rad/s")
    limit = motor.speed or (motor.curve[-1][0] if motor.curve else None)
    yield at_most(name, "motor speed", top and top / arm, limit, unit, f"{prefix}speed" if top else "a duty")
    if motor.curve:
        margin, where = _margin_at_speed(motor, effort, arm, loads)
        yield at_least(name, f"{word} margin at speed", margin, 1.0, "").at(where)
    elif top and (motor.peak_torque or motor.peak_force):
        notes.append(f"The motor has no curve, so the check of its peak {word} rests on the {word} at standstill.")


def _stepper_rows(
    name: str, chain: Chain, effort: Effort, torque: Workload, speed: float | None, loads: PartLoads, notes: list[str]
) -> Iterator[Row]:
    motor = chain.motor
    margin, where = _margin_at_speed(motor, effort, chain.motor_arm, loads)
    row = at_least(name, "margin against stalling", margin, motor.stall_margin, "").at(where)
    if speed and not motor.curve:
        row = replace(row, note="it rests on the standstill torque")
        notes.append(
            "The stepper has no curve, so its margin against stalling rests on the standstill torque. "
            f"At {speed / RPM:.0f} rpm it has less, and may have far less: give motor.curve."
        )
    yield row
    yield figure(name, "peak torque", torque.peak, "N m").at(torque.where)
    if torque.rms is not None:
        yield figure(name, "RMS torque", torque.rms, "N m")
    if speed:
        limit = motor.speed or (motor.curve[-1][0] if motor.curve else None)
        yield (
            at_most(name, "motor speed", speed, limit, "rad/s")
            if limit
            else figure(name, "motor speed", speed, "rad/s")
        )


def _margin_at_speed(motor: Motor, effort: Effort, arm: float, loads: PartLoads) -> tuple[float, str]:
    """The least of what the motor gives over what it must, and where. A ramp passes every speed up to its highest."""
    speeds, given = np.array(motor.curve or [(0.0, motor.holding_torque)]).T
    given = np.minimum.accumulate(given)
    usages = []
    for each, travel in workload.loads_at_speed(loads):
        available = np.interp(travel / arm, speeds, given, right=0.0 if motor.curve else None)
        available = np.where(travel, available, motor.holding_torque or available)
        usages.append(np.abs(effort(each)) / np.maximum(available, 1e-300))
    worst = math.inf if loads.jams else max(float(each.max()) for each in usages)
    where = loads.where(np.minimum(usages[0], 1e100))
    if usages[0].max() < 0.999 * worst < math.inf and loads.carriage:
        where = f"in move {loads.carriage.phases[int(usages[-1].argmax())].move + 1}"
    return (0.0 if worst > 1e100 else 1 / worst if worst > 1e-9 else math.inf), where


def _inertia_row(name: str, drive: Drive, ratio: float | None, prefix: str) -> Row:
    chain = drive._chain
    assert chain is not None
    if ratio is None or chain.motor.inertia_ratio or not drive.motor:
        needs = "inertia_ratio" if ratio else f"{prefix}inertia"
        return at_most(name, "inertia ratio", ratio, chain.motor.inertia_ratio, "", needs)
    if ratio > _USUAL_RATIO:
        note = "above the usual limit: check the motor's own, and state it as motor.inertia_ratio"
        return advice(name, "inertia ratio", ratio, _USUAL_RATIO, "", note)
    return figure(name, "inertia ratio", ratio, "")


def _transmission_rows(
    name: str, drive: Drive, output: Workload, speed: float | None, mean: float | None
) -> Iterator[Row]:
    """For each limit that the gearbox or the coupling has. The highest and the ``mean`` speed are the motor's."""
    gearbox, coupling = drive.gearbox, drive.coupling
    checks = []
    if gearbox:
        checks += [
            ("gearbox's peak torque", output.peak, gearbox.peak_torque or gearbox.rated_torque, "N m"),
            ("gearbox's RMS torque", output.rms, gearbox.rated_torque, "N m"),
            ("gearbox's speed", speed, gearbox.speed, "rad/s"),
            ("gearbox's mean speed", mean, gearbox.rated_speed, "rad/s"),
        ]
    if coupling:
        checks += [
            ("coupling's torque", output.peak, coupling.rated_torque, "N m"),
            ("coupling's speed", speed and speed / (gearbox.ratio if gearbox else 1), coupling.speed, "rad/s"),
        ]
    return (at_most(name, check, value, limit, unit, "a duty") for check, value, limit, unit in checks if limit)


def _left_out(drive: Drive, chain: Chain, prefix: str) -> Iterator[str]:
    """Of the torques."""
    if chain.motor.inertia is None:
        yield f"The torques leave out the motor's own inertia. Give {prefix}inertia."
    parts = {name: part for name in ("belt", "rack", "gearbox", "coupling") if (part := getattr(drive, name))}
    lacking = [
        f"{name}.{key}"
        for name, part in parts.items()
        for key in ("efficiency", "inertia")
        if getattr(part, key, 1) is None
    ]
    if lacking:
        yield f"The torques leave out what is not stated: {', '.join(lacking)}."
