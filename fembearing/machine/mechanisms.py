"""Motions that nothing holds: refusing the loads that would drive them, in words that name the place."""

from __future__ import annotations

import numpy as np

from .. import wording
from ..arrays import Bools, Floats
from ..errors import InputError
from .machine import Machine
from .ports import Terms

DRIVEN = 1e-6
"""The part of a case's loads that may act along a free motion: what rounding in typed coordinates leaves."""


def check_held(machine: Machine, loads: Floats, keys: list[str]) -> None:
    """Refuse the first column of loads that would set a body moving."""
    system = machine.system
    if not system.free.size:
        return
    driving = system.free.T @ (system.scale[:, None] * system.resultants(loads))
    for column, key in enumerate(keys):
        size = sum(
            np.abs(body.form.rigid_motions * system.scale[:6]).T @ np.abs(loads[machine.spans[name], column])
            for name, body in machine.bodies.items()
        )
        if np.linalg.norm(driving[:, column]) > DRIVEN * np.linalg.norm(size):
            raise refusal(machine, system.free @ driving[:, column], key)


def refusal(machine: Machine, scaled: Floats, key: str) -> InputError:
    """The error for a load that drives the free motion ``scaled``, which is in units of the system's scale."""
    body, motion, remedy = describe(machine, scaled)
    return InputError(key, f"the body {body!r} is free to {motion}, and this load would move it", remedy)


def held_directions(machine: Machine, terms: Terms) -> Bools:
    """For x, y and z, whether no free motion displaces a probe that way."""
    if not machine.system.free.size:
        return np.ones(3, dtype=bool)
    free = machine.system.scale[:, None] * machine.system.free
    moved = (
        factor @ port.rigid(machine.bodies[port.body].form.inertia.centre) @ free[machine.motions_of(port.body)]
        for port, factor in terms
    )
    return np.asarray(np.abs(sum(moved, np.zeros((6, 1)))[:3]).max(axis=1) < DRIVEN)


def describe(machine: Machine, scaled: Floats) -> tuple[str, str, str]:
    """For a free motion in units of the system's scale: the body at fault, how it moves, and what would hold it."""
    motion = machine.system.scale * scaled

    def motion_at(body: str, place: Floats) -> Floats:
        if body not in machine.bodies:
            return np.zeros(6)
        translation, rotation = np.split(motion[machine.motions_of(body)], 2)
        arm = place - machine.network.offsets[body] - machine.bodies[body].form.inertia.centre
        return np.concatenate([translation + np.cross(rotation, arm), rotation * machine.length])

    slips = {}
    for name in machine.model.bodies:
        body = machine.bodies[name]
        centre, axis = body.form.inertia.centre + machine.network.offsets[name], machine.axis_of(name)
        joined = next((joint.to for joint in machine.model.joints.values() if joint.body == name), "")
        base = joined if axis is None else machine.model.axes[axis].fixed
        slips[name] = motion_at(name, centre) - motion_at(base, centre)
    name = max(slips, key=lambda name: float(np.linalg.norm(slips[name])))
    slide, turn = np.split(slips[name], 2)
    if (axis := machine.axis_of(name)) is None:
        if not (joints := [each for each, joint in machine.model.joints.items() if joint.body == name]):
            return name, "move in any direction: nothing holds it", 'Give it a joint or an axis to "ground"'
        turning = np.linalg.norm(turn) > DRIVEN * np.linalg.norm(slide)
        words = f"turn about {wording.direction(turn)}" if turning else f"slide along {wording.direction(slide)}"
        return name, words, f"Give joints.{joints[0]} a stiffness that way (a bearing needs drive_stiffness or preload)"
    travel, lateral, normal = machine.frame_of(name)
    driveless = machine.model.axes[axis].drive is None and abs(slide @ travel) > DRIVEN * np.linalg.norm(slips[name])
    if driveless:
        return name, f"slide along {wording.direction(travel)}, its travel", f"Give axes.{axis} a drive"
    if np.linalg.norm(turn) <= DRIVEN * np.linalg.norm(slide):
        return name, f"slide along {wording.direction(slide)}", f"Give axes.{axis} a guide that holds it that way"
    word = ("roll", "pitch", "yaw")[int(np.abs(np.array([travel, lateral, normal]) @ turn).argmax())]
    remedy = f"Add blocks out of line, state the block's {word}_rating or {word}_stiffness, or use four-springs"
    return name, f"{word} (turn about {wording.direction(turn)})", remedy
